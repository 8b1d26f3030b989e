"""The parameters, and the times at which the growth is looked at."""

from functools import cached_property

import numpy as np

from ctm_tui import EnsembleParams, ModelParams


class LyapunovParams(ModelParams, EnsembleParams):
    k: float = 0.1
    T: int = 100
    realizations: int = 400
    periods: int = 1000

    @property
    def settled(self) -> int:
        return self.kicks // 10

    @cached_property
    def times(self) -> list[int]:
        return sorted({self.settled, *(round(t) for t in np.geomspace(4, self.kicks, 24))})
