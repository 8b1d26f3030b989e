"""Whether the values of a sweep belong on a logarithmic axis."""

import itertools
from collections.abc import Sequence

import numpy as np

from ctm_tui.arrays import Floats

_MOST_TO_SEARCH = 50


def spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) >= 20 * min(values)


def is_logarithmic(axis: Sequence[float]) -> bool:
    """Also if it was widened by a few values of another spacing."""
    values = np.unique(axis)
    if values[0] <= 0 or values.size < 2:
        return False
    if spans_decades(axis) or _is_geometric(values):
        return True
    return values.size <= _MOST_TO_SEARCH and _longest_even_run(np.log(values)) > max(
        3, values.size / 2, _longest_even_run(values)
    )


def _is_geometric(values: Floats) -> bool:
    """To within the rounding of its values."""
    off, off_linear = (
        np.abs(values - space(values[0], values[-1], values.size))
        for space in (np.geomspace, np.linspace)
    )
    rounding = 0.5 if values.dtype.kind == "i" else 1e-3 * values
    return bool((off <= rounding).all() and off.sum() < off_linear.sum() - 1e-12 * values[-1])


def _longest_even_run(values: Floats) -> int:
    def length(first: float, second: float) -> int:
        steps = (values[values >= first] - first) / (second - first)
        whole = np.unique(np.rint(steps[np.abs(steps - np.rint(steps)) < 1e-3]))
        return int((whole == np.arange(whole.size)).sum())

    return max(itertools.starmap(length, itertools.combinations(values, 2)))
