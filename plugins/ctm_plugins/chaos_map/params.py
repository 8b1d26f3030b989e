"""The parameters, and the starts. A task is one tile of one realization's grid."""

import math
from typing import Literal

import numpy as np

from ctm_plugins import Floats, needs
from ctm_tui import Caution, Field, ModelParams, Task, WindowParams, theory

TILE = 4096
# Chaos shows once λt passes 2 ln t. In so many periods that is a λ of 0.04 for each.
_FEWEST_PERIODS = 300


class ChaosMapParams(ModelParams, WindowParams):
    k: float = 0.05
    indicator: Literal["lyapunov", "sali", "birkhoff", "rotation"] = Field(
        "lyapunov", description="lyapunov, sali, birkhoff or rotation"
    )
    grid: int = Field(256, ge=2, le=4096, description="starts along each side")
    periods: int = Field(1000, ge=20, le=10**8, description="length of each orbit, in periods")

    def complete(self) -> None:
        super().complete()
        if not self.by_stretching:
            needs.period(self, f"indicator={self.indicator}")

    @property
    def tiles(self) -> int:
        return math.ceil(self.grid**2 / TILE)

    @property
    def kicks(self) -> int:
        return self.periods * self.T

    @property
    def earlier(self) -> int:
        """The periods after which the fraction is taken too, to see whether it drifts."""
        return self.periods // 2

    @property
    def by_stretching(self) -> bool:
        return self.indicator in ("lyapunov", "sali")

    def starts(self, task: Task) -> tuple[Floats, Floats]:
        """One in each cell, row by row. Whole rows at one p would lock onto the resonances."""
        realization, tile = divmod(task.index, self.tiles)
        cells = np.arange(tile * TILE, min((tile + 1) * TILE, self.grid**2))
        row, column = np.divmod(cells, self.grid)
        across, up = task.rng().random(2) if realization else (0.5, 0.5)
        theta = column + (across + row * math.sqrt(2)) % 1
        p = row + (up + column * theory.GOLDEN) % 1
        ends = [0, self.grid]
        return np.interp(theta, ends, self.theta_range), np.interp(p, ends, self.p_range)

    @property
    def more_periods(self) -> int:
        """What every warning about the run's length asks for."""
        return max(1000, 4 * self.periods)

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if self.periods < _FEWEST_PERIODS:
            cause = "So few periods miss weak chaos."
            warnings.append(Caution("few-periods", cause, periods=self.more_periods))
        return warnings
