"""Keys that vary the map. They are classes of their own, so that no plugin gets them unasked."""

from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from ctm_tui.analysis.params import Choices, PhaseParams
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.kick import PerKick
from ctm_tui.maps.randomness import phase_noise, random_beta


class BetaParams(PhaseParams):
    """The quasi-momentum, for any quantum analysis."""

    beta: Annotated[float, Field(ge=-1, le=1)] | Literal["random"] = Field(
        0.0, description="quasi-momentum: a number, or random for each realization"
    )

    def beta_of(self, realization: int) -> float:
        """The quasi-momentum of one realization."""
        return random_beta(self.seed, realization) if self.beta == "random" else self.beta

    def _beta_of(self, realization: int) -> float:
        return self.beta_of(realization)

    def _choices(self) -> Choices:
        return super()._choices()._replace(beta=self.beta)


class SymmetryParams(PhaseParams):
    """A shape for the random phases, which sets the symmetry class."""

    symmetry: Literal["none", "mirror", "even"] = Field(
        "none", description="none, mirror (α[T-1-t] = -α[t]) or even (α[T-1-t] = α[t])"
    )

    def complete(self) -> None:
        super().complete()
        if self.symmetry != "none" and isinstance(self.phases, tuple):
            raise ValueError("symmetry shapes random phases; leave it out with given ones")

    def phases_of(self, realization: int) -> Floats:
        phases, half = super().phases_of(realization), self.T // 2
        if self.symmetry != "none":
            mirror = self.symmetry == "mirror"
            phases[self.T - half :] = phases[:half][::-1] * (-1 if mirror else 1)
            phases[half : self.T - half] *= not mirror  # a middle phase is its own image
        return phases

    def _choices(self) -> Choices:
        return super()._choices()._replace(symmetry=self.symmetry)


class NoiseParams(PhaseParams):
    """A jitter of the phase, fresh at every kick."""

    noise: float = Field(
        0, ge=0, le=100, description="standard deviation added to each kick's phase"
    )

    def jitter(self, realization: int, start: int, kicks: int) -> Floats:
        """What is added to the phases of so many kicks, from the time `start`."""
        return self.noise * phase_noise(self.seed, realization, start, kicks)

    def _noise_of(self, realization: int) -> PerKick | None:
        return partial(self.jitter, realization) if self.noise else None

    def _choices(self) -> Choices:
        return super()._choices()._replace(noise=self.noise)
