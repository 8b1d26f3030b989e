"""Error bars from the spread between realizations. Orbits of one realization are correlated.

Curves may differ in length, as those of unfinished tasks do. Each point is then averaged over the
curves that reach it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real

_GROUPS = 32


def mean_and_error(samples: ArrayLike) -> tuple[Floats, Floats]:
    """The mean along the first axis and its standard error, which is NaN for a single sample."""
    values, present = _stacked(samples)
    if present is None:
        mean = values.mean(axis=0)
        if len(values) < 2:
            return mean, mean * np.nan
        return mean, values.std(axis=0, ddof=1) / np.sqrt(len(values))
    count = present.sum(axis=0)
    mean = values.sum(axis=0) / count
    squares = (present * (values - mean) ** 2).sum(axis=0)
    return mean, np.sqrt(squares / np.where(count > 1, count * (count - 1), np.nan))


def jackknife(samples: ArrayLike, estimate: Callable[[Floats], ArrayLike]) -> tuple[Floats, Floats]:
    """`estimate` of the mean along the first axis, with its error by leaving out groups."""
    values, present = _stacked(samples)
    present = np.ones(len(values)) if present is None else present
    total, count = values.sum(axis=0), present.sum(axis=0)
    best = np.asarray(estimate(total / count), dtype=np.float64)
    if len(values) < 2:
        return best, best * np.nan
    groups = min(len(values), _GROUPS)
    others = []
    for group, its in zip(
        np.array_split(values, groups), np.array_split(present, groups), strict=True
    ):
        left = count - its.sum(axis=0)
        others.append(estimate((total - group.sum(axis=0)) / np.where(left > 0, left, np.nan)))
    return best, np.sqrt((groups - 1) * np.var(np.array(others), axis=0))


def _stacked(samples: ArrayLike) -> tuple[Floats, Floats | None]:
    """Short curves are filled up with zeros. Then the second array is 1 where there is a value."""
    if not isinstance(samples, list | tuple) or len({np.shape(row)[:1] for row in samples}) < 2:
        return real(samples), None
    rows = [real(row) for row in samples]
    values, present = np.zeros((2, len(rows), *max(rows, key=len).shape))
    for index, row in enumerate(rows):
        if len(row):
            values[index, : len(row)], present[index, : len(row)] = row, 1
    return values, present
