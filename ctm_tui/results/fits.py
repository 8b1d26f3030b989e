"""Fits with named results. Errors are by jackknife over the first axis, the realizations."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real
from ctm_tui.results import theory
from ctm_tui.results.report import Value
from ctm_tui.results.statistics import jackknife, mean_and_error

__all__ = [
    "Exponential",
    "Line",
    "TwoScale",
    "crossing",
    "estimate",
    "exponential",
    "line",
    "mean",
    "two_scale",
]

_TINY = 1e-300
# In ln ℓ, between two weightings. A localized profile's central peak gives 0.15, a Gaussian 0.35.
_NOT_EXPONENTIAL = 0.25
_MISFIT, _MISFIT_IN_ERRORS = 0.05, 3  # root mean squares, of the residuals over the curve


def mean(samples: ArrayLike, note: str = "") -> Value:
    """The mean over realizations, with its standard error."""
    return Value(*mean_and_error(samples), note=note)


def estimate(samples: ArrayLike, of_mean: Callable[[Floats], ArrayLike], note: str = "") -> Value:
    """A function of the mean over realizations."""
    return Value(*jackknife(samples, of_mean), note=note)


class Line(NamedTuple):
    """A straight line.

    Attributes:
        slope: Its rise for a unit of x.
        intercept: Its value at x = 0.
    """

    slope: float
    intercept: float

    def at(self, x: ArrayLike) -> Floats:
        """Its values at x."""
        return self.intercept + self.slope * real(x)


def line(x: ArrayLike, y: ArrayLike, weights: ArrayLike = 1.0) -> Line:
    """By least squares, with `weights` on the squared residuals. NaN for fewer than two points."""
    xs, ys, w = np.broadcast_arrays(*map(real, (x, y, weights)))
    if xs.size < 2:
        return Line(math.nan, math.nan)
    x_mean, y_mean = (w * xs).sum() / w.sum(), (w * ys).sum() / w.sum()
    slope = (w * (xs - x_mean) * (ys - y_mean)).sum() / (w * (xs - x_mean) ** 2).sum()
    return Line(slope, y_mean - slope * x_mean)


def crossing(x: ArrayLike, y: ArrayLike, level: float) -> float:
    """Where y first rises to `level`, between two positive samples, as a power law joins them."""
    xs, ys = real(x), real(y)
    after = int(np.argmax(ys >= level))
    if not after or not ys[after - 1] > 0:
        return math.nan
    pair = slice(after - 1, after + 1)
    return math.exp(np.interp(math.log(level), np.log(ys[pair]), np.log(xs[pair])))


class Exponential(NamedTuple):
    """The fit of a localized profile.

    Attributes:
        length: The localization length ℓ.
        profile: The ln|ψ_n|² that was fitted.
        line: Its fit against |n|.
    """

    length: Value
    profile: Floats
    line: Line


def exponential(n: ArrayLike, densities: ArrayLike, *, typical: bool = False) -> Exponential:
    """ln|ψ_n|² = c - 2|n|/ℓ, each squared residual weighted by the profile's own |ψ_n|².

    The profile is the logarithm of the mean or, if `typical`, the mean of the logarithm. One that
    does not fall off within the range of n has no length. If weights that reach twice as far give
    quite another length, the profile is no exponential: the note says so, and the error holds the
    difference.
    """
    distance, rows = np.abs(real(n)), real(densities)

    def profile(mean: Floats) -> Floats:
        return mean if typical else np.log(mean + _TINY)

    def fit(mean: Floats, reach: float = 1) -> Line:
        return line(distance, profile(mean), np.exp(profile(mean) / reach))

    def length(mean: Floats) -> float:
        slope = fit(mean).slope
        return -2 / slope if slope * distance.max() < -2 else math.nan

    samples = np.log(rows + _TINY) if typical else rows
    found, average = estimate(samples, length), samples.mean(axis=0)
    if not math.isfinite(found.value):
        return Exponential(found, profile(average), Line(math.nan, math.nan))
    best = fit(average)
    steeper = fit(average, reach=2).slope / best.slope
    if not (steeper > 0 and abs(math.log(steeper)) < _NOT_EXPONENTIAL):
        found = _widened(found, found.value * (1 / steeper - 1) if steeper > 0 else found.value)
        found.note = "the profile is no exponential, so this depends on the range of the fit"
    return Exponential(found, profile(average), best)


def _widened(value: Value, error: float) -> Value:
    """One realization still has no error, since its scatter is not known."""
    if value.error is None or not math.isfinite(error):
        return value
    return Value(value.value, math.hypot(value.error, error), note=value.note)


class TwoScale(NamedTuple):
    """The fit of diffusion on two time scales.

    Attributes:
        A: The constant in the numerator. It is NaN unless the data determine both A and B.
        B: The constant in the denominator.
        ratio: A/B.
        derived: What `derive` makes of A and B.
    """

    A: Value
    B: Value
    ratio: Value
    derived: Value


def two_scale(
    variances: ArrayLike, derive: Callable[[float, float], ArrayLike] = lambda A, B: math.nan
) -> TwoScale:
    """s (1 + As)/(1 + Bs), unweighted, to ⟨δp²⟩/(D0 T) after s = 1, 2 … periods.

    `derived` is `derive(A, B)`, which the data may determine where they leave A and B free.
    The errors include half of the change in a fit to the first half of the periods. If the curve
    misses the data by more than 5% and three of their errors, all four results are NaN.
    """

    def constants(mean: Floats) -> Floats:
        A, B = _two_scale_constants(mean)
        return np.array([A, B, A / B, derive(A, B)])

    found = [Value(*pair) for pair in zip(*jackknife(variances, constants), strict=True)]
    A, B, ratio, _ = found
    variance, error = mean_and_error(variances)
    if _two_scale_misses(variance, error, A.value, B.value):
        return TwoScale(*(Value(math.nan) for _ in range(4)))
    of_first_half = constants(variance[: (variance.size + 1) // 2])
    fit = TwoScale(
        *(
            _widened(value, (other - value.value) / 2)
            for value, other in zip(found, of_first_half, strict=True)
        )
    )
    clear = [(A.value, A.error), (B.value, B.error), (abs(1 - ratio.value), ratio.error)]
    if all(error is not None and size > 2 * error for size, error in clear):
        return fit
    return TwoScale(Value(math.nan), Value(math.nan), Value(math.nan), fit.derived)


def _two_scale_misses(variance: Floats, error: Floats, A: float, B: float) -> bool:
    s = np.arange(1.0, variance.size + 1)
    misfit = np.linalg.norm(variance - theory.two_scale_variance(s, 1, 1, A, B))
    beyond_scatter = misfit > _MISFIT_IN_ERRORS * np.linalg.norm(error)
    return bool(beyond_scatter and misfit > _MISFIT * np.linalg.norm(variance))


def _two_scale_constants(variance: Floats) -> Floats:
    """The law is linear in A, so only B is searched for, on ever finer grids."""
    s = np.arange(1.0, variance.size + 1)
    low, high = -4.0, 2.0
    for refinement in range(6):
        exponents = np.linspace(low, high, 25)
        base = theory.two_scale_variance(s, 1, 1, 0, 10 ** exponents[:, None])
        A = ((variance - base) * base * s).sum(axis=1) / ((base * s) ** 2).sum(axis=1)
        best = int(((variance - base * (1 + A[:, None] * s)) ** 2).sum(axis=1).argmin())
        if refinement == 0 and best in (0, exponents.size - 1):
            return np.full(2, np.nan)
        low, high = exponents[best] + np.array([-1, 1]) * (exponents[1] - exponents[0])
    return np.array([A[best], 10 ** exponents[best]])
