"""The times at which the two states are compared, in kicks."""

import numpy as np

from ctm_plugins import Ints

_MOST_EARLY_TIMES = 24


def early_times(T: int) -> Ints:
    """Those up to the end of the first period."""
    return np.unique(np.rint(np.geomspace(1, T, _MOST_EARLY_TIMES)).astype(np.int64))


def all_times(T: int, periods: int) -> Ints:
    """Those, and the end of every later period."""
    return np.append(early_times(T), T * np.arange(2, periods + 1))
