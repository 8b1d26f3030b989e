"""Takes the rounding errors out of computed values: 0.3, not 0.30000000000000004."""

import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

_DIGITS = 10  # a longer decimal is not what anybody meant
_LARGEST_DENOMINATOR = 10_000
_LOG_RANGE_ERROR = 2e-14  # relative


def as_meant(values: Sequence[float]) -> list[float]:
    """Each as the decimal, fraction or fraction of pi that it misses only by rounding, if any."""
    if len(values) < 2 or not all(abs(value) <= 1e300 for value in values):
        return list(values)
    # In an even range the errors are those of its largest value, and np.arange adds them up.
    error = sys.float_info.epsilon * max(map(abs, values)) * (len(values) + 4)
    even = len(values) > 2 and np.ptp(np.diff(values)) <= error
    ordered = sorted(set(values))
    gaps = np.diff([-math.inf, *ordered, math.inf])
    nearest = dict(zip(ordered, np.minimum(gaps[:-1], gaps[1:]).tolist(), strict=True))
    zeros, meant = rounded_zeros(values), []
    for value in values:
        tolerance = error if even else _LOG_RANGE_ERROR * abs(value)
        # Values that lie very close together were put there on purpose.
        tolerance = min(tolerance, 1e-6 * nearest[value], 1e-8 * abs(value))
        close = (simple for simple in _simple_numbers(value) if abs(simple - value) <= tolerance)
        meant.append(0.0 if value in zeros else next(close, value))
    return meant


def rounded_zeros(values: Sequence[float]) -> set[float]:
    """Those that stand for 0. A typed 1e-17 does not, nor does the low end of a log range."""
    limit = 1e-12 * max(map(abs, values), default=0)
    tiny = {value for value in values if 0 < abs(value) < limit}
    step = min((abs(value) for value in values if abs(value) >= limit), default=0)
    if any(abs(value) > 1e-8 * step or float(f"{value:.6g}") == value for value in tiny):
        return {0.0}
    return {0.0, *tiny}


def _simple_numbers(value: float) -> Iterator[float]:
    yield float(f"{value:.6g}")
    for unit in (1.0, math.pi):
        ratio = Fraction(value / unit).limit_denominator(_LARGEST_DENOMINATOR)
        if abs(ratio.numerator) <= 10 * _LARGEST_DENOMINATOR:
            yield ratio.numerator * unit / ratio.denominator
    yield float(f"{value:.{_DIGITS}g}")
