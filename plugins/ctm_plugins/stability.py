"""Whether a fitted number holds when its window, or the order of its fit, is changed.

`samples` has one row for each realization, and each fit takes the mean of those rows to one number.
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui import Value, fits

Floats = NDArray[np.float64]
Samples = Floats | Sequence[Floats]
Fit = Callable[[Floats], float]

# How often the scatter alone may pass for a real difference.
_FALSE_ALARMS = 0.005
# The jackknife leaves out at most this many groups, which limits how well it knows an error.
_JACKKNIFE_GROUPS = 32
_MANY_SAMPLES = 30  # from which Student's factor is under 1.05
_WITHIN_TWO_ERRORS = 0.97725  # the share of a Gaussian below two standard deviations


def scatter_of(value: Value) -> float:
    """Its error, or zero where one realization leaves it none."""
    return value.error if value.error is not None and math.isfinite(value.error) else 0.0


def with_errors(value: Value, *errors: float) -> Value:
    """With further errors added in quadrature. One that is NaN is passed over."""
    known = [error for error in errors if math.isfinite(error)]
    if not known:
        return value
    wider = copy.copy(value)
    wider.error = math.hypot(scatter_of(value), *known)
    return wider


def allowance(realizations: int) -> float:
    """How many of its own errors a difference must exceed to be real: more, for few samples."""
    from scipy.special import stdtrit

    if realizations < 2:
        return math.inf
    freedom = min(realizations, _JACKKNIFE_GROUPS) - 1
    return float(stdtrit(freedom, 1 - _FALSE_ALARMS / 2))


def for_few(value: Value, samples: int) -> Value:
    """With its error widened by Student's factor, so that two errors still hold 95% of the runs."""
    if not (value.error and 2 <= samples < _MANY_SAMPLES):
        return value
    from scipy.special import stdtrit

    wider = copy.copy(value)
    wider.error = value.error * float(stdtrit(samples - 1, _WITHIN_TWO_ERRORS)) / 2
    return wider


def for_few_samples(values: Mapping[str, Value], samples: int) -> dict[str, Value]:
    """`for_few`, of each result."""
    return {name: for_few(value, samples) for name, value in values.items()}


class Shift(NamedTuple):
    """How far a second fit lies from the first.

    Attributes:
        size: The second, less the first.
        error: The jackknife error of that difference, in which their common scatter cancels.
        is_real: Whether the scatter cannot explain it. One realization never shows that.
    """

    size: float
    error: float
    is_real: bool

    @property
    def beyond_scatter(self) -> float:
        """What is left of its size once two errors are taken off in quadrature, or else zero."""
        excess = self.size**2 - (2 * self.error) ** 2
        return math.sqrt(excess) if self.error > 0 and excess > 0 else 0.0


def shift(samples: Samples, first: Fit, second: Fit) -> Shift:
    """Compares two windows, or two orders, on the same realizations."""
    difference = fits.estimate(samples, lambda mean: second(mean) - first(mean))
    size, error = difference.value, scatter_of(difference)
    return Shift(size, error, error > 0 and abs(size) > allowance(len(samples)) * error)


def window_error(best: float, others: ArrayLike) -> float:
    """The root mean square distance of other windows' results. NaN if none of them has one."""
    distances = np.asarray(others, dtype=np.float64) - best
    distances = distances[np.isfinite(distances)]
    return math.sqrt(np.mean(distances**2)) if distances.size else math.nan
