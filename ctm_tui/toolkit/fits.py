"""Fits with named results. Errors are by jackknife over the first axis, the realizations."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.analysis.report import Value
from ctm_tui.analysis.statistics import jackknife, mean_and_error
from ctm_tui.maps import theory
from ctm_tui.maps.arrays import Floats, real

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
    does not fall off within the range of n has no length.
    """
    distance, rows = np.abs(real(n)), real(densities)

    def profile(mean: Floats) -> Floats:
        return mean if typical else np.log(mean + _TINY)

    def fit(mean: Floats) -> Line:
        return line(distance, profile(mean), np.exp(profile(mean)))

    def length(mean: Floats) -> float:
        slope = fit(mean).slope
        return -2 / slope if slope * distance.max() < -2 else math.nan

    samples = np.log(rows + _TINY) if typical else rows
    found, average = estimate(samples, length), samples.mean(axis=0)
    best = fit(average) if math.isfinite(found.value) else Line(math.nan, math.nan)
    return Exponential(found, profile(average), best)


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
    """

    def constants(mean: Floats) -> Floats:
        A, B = _two_scale_constants(mean)
        return np.array([A, B, A / B, derive(A, B)])

    A, B, ratio, derived = map(Value, *jackknife(variances, constants))
    clear = [(A.value, A.error), (B.value, B.error), (abs(1 - ratio.value), ratio.error)]
    if all(error is not None and size > 2 * error for size, error in clear):
        return TwoScale(A, B, ratio, derived)
    return TwoScale(Value(math.nan), Value(math.nan), Value(math.nan), derived)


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
