"""The times at which the orbits are looked at."""

from functools import lru_cache

import numpy as np

import ctm_tui as ctm
from ctm_plugins.orbit_runs import OrbitKeys

Setup = ctm.Setup[OrbitKeys]

_TWO_SCALE_PERIODS = 100


class Schedule:
    """All times are in kicks.

    Attributes:
        early: Those within the first period.
        first_periods: The end of each period of the two-scale fit.
        window: The evenly spaced times of the fit for D.
        times: All of these, and some between them.
    """

    def __init__(self, T: int, periods: int) -> None:
        self.kicks = periods * T
        self.early = sorted({round(t) for t in np.geomspace(1, T, 12)})
        self.first_periods = range(T, T * min(periods, _TWO_SCALE_PERIODS) + 1, T)
        self.window = sorted({T * max(1, round(periods * i / 100)) for i in range(10, 101)})
        bridge = (T * round(s) for s in np.geomspace(len(self.first_periods), periods, 20))
        self.times = sorted({*self.early, *self.first_periods, *bridge, *self.window})


_remembered = lru_cache(64)(Schedule)  # making one takes as long as a small task


def schedule_of(setup: Setup) -> Schedule:
    return _remembered(setup.system.keys.T, setup.keys.periods)
