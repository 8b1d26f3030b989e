"""The length of a run, and the times at which it is sampled."""

import math

import numpy as np

from ctm_plugins import Ints
from ctm_plugins.anderson.keys import Setup

_TIMES_PER_DECADE = 10


def periods_of(setup: Setup) -> int:
    return math.ceil(setup.keys.kicks / setup.system.keys.T)


def sampled_periods(setup: Setup) -> Ints:
    """Evenly spaced in ln t, and the same for a longer run. The last period is not added."""
    last = periods_of(setup)
    count = math.ceil(_TIMES_PER_DECADE * math.log10(last)) + 1
    periods = np.unique(np.rint(10 ** (np.arange(count) / _TIMES_PER_DECADE))).astype(np.int64)
    return periods[periods <= last]
