"""Parameters for ensembles of classical orbits."""

import math
from collections.abc import Sequence

import numpy as np
from pydantic import Field

from ctm_tui.analysis.contract import Cost, Task
from ctm_tui.analysis.params import Choices, MapParams
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.classical import TURN, ClassicalMap

_SECONDS_PER_KICK = 1e-9
_VECTOR = 32


class EnsembleParams(MapParams):
    """A few orbits for each of many realizations. A task runs a batch of them side by side."""

    orbits: int = Field(25, ge=1, le=10**6, description="uniform starts for each realization")
    periods: int = Field(100, ge=10, le=10**9, description="length of each orbit, in periods")

    @property
    def kicks(self) -> int:
        """The length of each orbit, in kicks."""
        return self.periods * self.T

    @property
    def batch(self) -> int:
        """How many realizations one task runs."""
        return _VECTOR if self.orbits < 4 * _VECTOR else 1

    @property
    def batches(self) -> int:
        """How many tasks the run has."""
        return math.ceil(self.realizations / self.batch)

    def batch_cost(self, work: float, kept: int) -> Cost:
        """The cost of one task.

        `work` is in units of a plain kick, and `kept` counts the numbers that a realization leaves.
        """
        return Cost(
            0.004 + work * _SECONDS_PER_KICK * self.batch * self.orbits * self.kicks,
            self.batch * 200 * self.orbits + 800 * self.T * len(self.harmonics),
            8 * self.batch * kept,
        )

    def batch_map(self, task: Task) -> ClassicalMap:
        """The classical map of a task's realizations, which lie along the orbits' last axis."""
        return self.classical_map(self.realizations_of(task))

    def realizations_of(self, task: Task) -> range:
        """The numbers of the realizations that a task runs."""
        return range(task.index * self.batch, (task.index + 1) * self.batch)

    def starts(self, task: Task) -> Floats:
        """θ and p, each with the shape (orbits, batch)."""
        low, high = np.reshape(self._choices().window, (2, 2)).T[..., None, None]
        return np.asarray(low + (high - low) * task.rng().random((2, self.orbits, self.batch)))

    def gather(self, tasks: Sequence[Task], name: str) -> Floats:
        """A row for each realization. The last batch was run whole, so its surplus is dropped."""
        return np.concatenate(
            [t.state[name][: self.realizations - t.index * self.batch] for t in tasks]
        )


class WindowParams(MapParams):
    """A rectangle of phase space."""

    window: tuple[float, ...] = Field(
        (0.0, TURN, 0.0, TURN), description="the view: θ from, θ to, p from, p to"
    )

    def complete(self) -> None:
        super().complete()
        if len(self.window) != 4:
            raise ValueError("window needs four numbers, as in [0,2pi,0,pi]")
        on_torus = self._choices().dynamics.fits_torus
        for name, (low, high) in ("θ", self.theta_range), ("p", self.p_range):
            if low >= high:
                raise ValueError("window needs two rising pairs, as in [0,2pi,0,pi]")
            if (name == "θ" or on_torus) and not (low >= 0 and high <= TURN + 1e-9):
                raise ValueError(f"window needs {name} between 0 and 2pi, as in [0,2pi,0,pi]")

    def _choices(self) -> Choices:
        return super()._choices()._replace(window=self.window)

    @property
    def theta_range(self) -> tuple[float, float]:
        """The two ends of the window in θ."""
        return self.window[0], self.window[1]

    @property
    def p_range(self) -> tuple[float, float]:
        """The two ends of the window in p."""
        return self.window[2], self.window[3]
