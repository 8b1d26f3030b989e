"""The parameters."""

import math

from ctm_tui import Field, Laws, SymmetryParams, WaveParams, quantum_doubts


class FloquetParams(SymmetryParams, WaveParams):
    T: int = 50
    realizations: int = 24
    states: int = Field(4, ge=0, le=16, description="eigenstates to keep for browsing")

    def complete(self) -> None:
        super().complete()
        if self.method == "banded":
            raise ValueError("floquet needs the whole operator, so its method is fft")

    @property
    def laws(self) -> Laws:
        return Laws(self)

    @property
    def on_torus(self) -> bool:
        """The basis holds whole cells of a resonance, so it closes without a seam."""
        resonance = self.laws.regime.resonance
        if not resonance:
            return False
        detuning = abs(self.hbar - 4 * math.pi * resonance) * self.N**2
        return detuning < 1e-6 and 2 * self.N % resonance.denominator == 0

    def warnings(self) -> list[str]:
        doubts = [d for d in quantum_doubts(self) if not (self.on_torus and d.kind == "resonance")]
        return [*super().warnings(), *doubts]
