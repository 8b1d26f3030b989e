"""Error bars from the spread between realizations. Orbits of one realization are correlated."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, real

_GROUPS = 32


def mean_and_error(samples: ArrayLike) -> tuple[Floats, Floats]:
    """The mean along the first axis and its standard error, which is NaN for a single sample."""
    values = real(samples)
    mean = values.mean(axis=0)
    if len(values) < 2:
        return mean, mean * np.nan
    return mean, values.std(axis=0, ddof=1) / np.sqrt(len(values))


def jackknife(samples: ArrayLike, estimate: Callable[[Floats], ArrayLike]) -> tuple[Floats, Floats]:
    """`estimate` of the mean along the first axis, with its error by leaving out groups."""
    values = real(samples)
    total = values.sum(axis=0)
    best = np.asarray(estimate(total / len(values)), dtype=np.float64)
    if len(values) < 2:
        return best, best * np.nan
    groups = np.array_split(values, min(len(values), _GROUPS))
    others = [estimate((total - g.sum(axis=0)) / (len(values) - len(g))) for g in groups]
    return best, np.sqrt((len(groups) - 1) * np.var(np.array(others), axis=0))
