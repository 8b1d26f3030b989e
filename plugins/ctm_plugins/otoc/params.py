"""The parameters, the sampled times and the size of the basis."""

import math
from typing import Annotated, Literal

from ctm_tui import Field, ModelLaws, StartParams, quantum_doubts

LARGEST_N = 2**22
_SPARSER_FROM = 10  # the step between samples is t/10, rounded down, and at least one kick
_WIDTHS = 16  # standard deviations of n that a basis has room for


class OtocParams(StartParams):
    k: float = 0.3
    T: int = 40
    Ntilde: int | None = 1000
    beta: Annotated[float, Field(ge=-1, le=1)] | Literal["random"] = "random"
    realizations: int = 400
    kicks: int = Field(40, ge=1, le=10**6, description="length of the run")

    def complete(self) -> None:
        if self.method == "banded":
            raise ValueError("otoc runs back from single kicks, so the method must be fft")
        if self.momentum is not None and not self.cloud and "beta" not in self.model_fields_set:
            self.beta = 0.0  # the momentum sets the quasi-momentum, so the default gives way
        super().complete()

    def warnings(self) -> list[str]:
        # The correlator makes no use of localization, which is all that a resonance upsets.
        return [*super().warnings(), *(d for d in quantum_doubts(self) if d.kind != "resonance")]

    @property
    def periods(self) -> int:
        return math.ceil(self.kicks / self.T)

    @property
    def times(self) -> list[int]:
        """In kicks. All but the last are those of any longer run too."""
        times = [1]
        while (t := times[-1]) < self.kicks:
            times.append(min(t + max(1, t // _SPARSER_FROM), self.kicks))
        return times

    @property
    def basis_grows(self) -> bool:
        return True

    def least_basis(self) -> float:
        """N only limits the basis, so it is generous. At a corner any N is used up."""
        if not self.regime.smooth:
            return self.likely_basis(self.kicks)
        there_and_back = ModelLaws(self).momenta_reached(2 * self.periods)
        generous = min(LARGEST_N, 2 * there_and_back + 4 * self.initial_width())
        return max(generous, self.likely_basis(self.kicks))

    def likely_basis(self, t: int) -> float:
        """For a state that diffuses for t kicks and as many back, unless it localizes first."""
        diffusive = _WIDTHS * math.sqrt(2 * t * self.D0) / self.hbar
        if self.laws.sizes_basis:
            diffusive = min(diffusive, 2 * self.laws.momenta_reached(2 * self.periods))
        return diffusive + 4 * self.initial_width()
