"""The parameters."""

import math

import numpy as np
from pydantic import PrivateAttr

from ctm_plugins import TURN, Complexes, Floats, Ints
from ctm_tui import Field, ModelParams, QuantumMap, SymmetryParams, WaveParams, quantum_doubts

ROUNDING = 1e-6  # radians
_LARGEST_GUESSED_N = 1024  # about a second to diagonalise


class FloquetParams(ModelParams, SymmetryParams, WaveParams):
    T: int = 50
    realizations: int = 24
    states: int = Field(4, ge=0, le=16, description="eigenstates to keep for browsing")
    _chosen_phases: Floats | None = PrivateAttr(None)

    def complete(self) -> None:
        super().complete()
        if self.regime.modulated:
            raise ValueError(
                f"floquet needs a period, but the strength of the model {self.model} changes from"
                " kick to kick; use spreading or localization"
            )
        if self.method == "banded":
            raise ValueError("floquet needs the whole operator, so its method is fft")

    def least_basis(self) -> float:
        laws = self.laws
        wanted = self.span * laws.localization_scale
        return wanted if laws.sizes_basis else min(wanted, _LARGEST_GUESSED_N)

    def phases_of(self, realization: int) -> Floats:
        chosen = self._chosen_phases
        return super().phases_of(realization) if chosen is None else chosen

    def map_with(self, phases: Floats, beta: float) -> QuantumMap:
        """The model's quantum map with these phases, by kick and harmonic, and this β."""
        copy = self.model_copy(update={"beta": beta})
        copy._chosen_phases = phases  # noqa: SLF001
        return copy.quantum_map(0)

    def free_factors(self, n: Ints, beta: float) -> Complexes:
        return np.exp(-1j * self.regime.energy(self.hbar * (n + beta)) / self.hbar)

    @property
    def on_torus(self) -> bool:
        """The basis holds whole cells of a resonance, so its two ends move alike."""
        regime = self.regime
        if not regime.quadratic:
            mismatch = math.remainder(self.hbar * self.N, TURN) * self.N
            return regime.fits_torus and abs(mismatch) < ROUNDING
        if not regime.resonance:
            return False
        detuning = abs(self.hbar - 2 * TURN * regime.resonance) * self.N**2
        return detuning < ROUNDING and 2 * self.N % regime.resonance.denominator == 0

    def warnings(self) -> list[str]:
        doubts = [d for d in quantum_doubts(self) if not (self.on_torus and d.kind == "resonance")]
        return [*super().warnings(), *doubts]
