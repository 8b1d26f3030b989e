"""The parameters, and the times at which the orbits are counted."""

from functools import cached_property

import numpy as np

from ctm_plugins import TURN, Ints, needs
from ctm_tui import Field, ModelParams, auto


class RecurrenceParams(ModelParams):
    k: float = 0.15
    realizations: int = 32
    orbits: int = Field(
        20_000, ge=1, le=10**7, description="starts in the window, for each realization"
    )
    periods: int = Field(30_000, ge=10, le=10**9, description="how long to wait, in periods")
    centre: float = Field(
        TURN / 4, ge=-TURN, le=TURN, description="momentum in the middle of the window"
    )
    width: float = Field(TURN / 10, gt=0, lt=TURN, description="width of the window in momentum")
    tail_end: int = auto(
        "the tail is fitted from a 30th of this to this, in periods; by default 100 × 2π/width",
        ge=1,
    )

    def complete(self) -> None:
        super().complete()
        needs.period(self, "a return time")
        needs.torus(self, "a return time")
        self.tail_end = self.tail_end or round(min(100 * TURN / self.width, 10**9))

    @cached_property
    def grid(self) -> Ints:
        """The times, in periods, at which the orbits still out or still in are counted."""
        return np.unique(np.rint(np.append(0, np.geomspace(1, self.periods, 60))).astype(np.int64))

    def derived(self) -> dict[str, float]:
        return {**super().derived(), "Kac": TURN / self.width}
