"""The parameters, and the path along which epsilon follows k."""

import math
from typing import ClassVar

import numpy as np

from ctm_plugins import Ints
from ctm_tui import Field, QuantumModelParams, quantum_doubts

QUASIPERIODIC = "quasiperiodic"
_USUAL_PATH = (5.5, 0.3, 7.5, 0.6)  # from localized to diffusive at ħ = 2.85
_TIMES_PER_DECADE = 10


class AndersonParams(QuantumModelParams):
    alternatives: ClassVar[tuple[tuple[str, str], ...]] = (
        *QuantumModelParams.alternatives,
        ("epsilon", "path"),
    )

    model: str = QUASIPERIODIC
    realizations: int = 200
    kicks: int = Field(3000, ge=1, le=10**8, description="length of the run")
    path: tuple[float, ...] = Field(
        _USUAL_PATH,
        description="[k1,ε1,k2,ε2]: unless it is given, epsilon follows k along this line",
    )

    def complete(self) -> None:
        self._follow_path()
        super().complete()
        if self.kicks % self.T:
            raise ValueError(
                f"kicks must be whole periods of T = {self.T}; try kicks={self.periods * self.T}"
            )

    @property
    def periods(self) -> int:
        return math.ceil(self.kicks / self.T)

    @property
    def sampled_periods(self) -> Ints:
        """Evenly spaced in ln t, and the same for a longer run. The last period is not added."""
        count = math.ceil(_TIMES_PER_DECADE * math.log10(self.periods)) + 1
        periods = np.unique(np.rint(10 ** (np.arange(count) / _TIMES_PER_DECADE))).astype(np.int64)
        return periods[periods <= self.periods]

    def warnings(self) -> list[str]:
        return [*super().warnings(), *quantum_doubts(self)]

    def _follow_path(self) -> None:
        given = self.model_fields_set
        if self.model != QUASIPERIODIC:
            if "path" in given and self.path not in ((), _USUAL_PATH):
                raise ValueError(f"path is for the model {QUASIPERIODIC}; leave it out")
            self.path = ()
        elif "epsilon" in given and "path" not in given:
            self.path = ()
        if not self.path:
            return
        on_path = self._epsilon_on_path()
        if "epsilon" in given and not math.isclose(dict(self)["epsilon"], on_path):
            raise ValueError("give epsilon or path, not both")
        setattr(self, "epsilon", on_path)  # noqa: B010 (the key is the model's)

    def _epsilon_on_path(self) -> float:
        """The line goes on past its two points, until epsilon is 0 or 1."""
        if len(self.path) != 4:
            raise ValueError("path needs k and epsilon at two points, as in [5.5,0.3,7.5,0.6]")
        k1, epsilon1, k2, epsilon2 = self.path
        if k1 == k2:
            raise ValueError("path needs two different k; at one k, sweep epsilon instead")
        if not (0 <= epsilon1 <= 1 and 0 <= epsilon2 <= 1):
            raise ValueError("path needs values of epsilon from 0 to 1, as in [5.5,0.3,7.5,0.6]")
        epsilon = epsilon1 + (epsilon2 - epsilon1) * (self._completed_k() - k1) / (k2 - k1)
        return round(min(1.0, max(0.0, epsilon)), 12)

    def _completed_k(self) -> float:
        """k may follow from x or from a laboratory's depth, but the model needs epsilon first."""
        if "k" in self.model_fields_set or not (self.x or self.depth):
            return self.k
        trial = self.model_copy()
        QuantumModelParams.complete(trial)
        return trial.k
