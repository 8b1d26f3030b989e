"""The paper's fit to the centre of a profile, and whether its tails fall about as fast.

That fit defines the lengths. A real profile has a central peak and somewhat slower tails, so other
weights give other lengths, and `fits.exponential` would count that difference as an error.
"""

import math

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_tui import fits

# The tails are taken to lie between the distances beyond which these weights are left.
_INNER_WEIGHT, _OUTER_WEIGHT = 1e-2, 1e-6
# Their length over that of the fit. Localized profiles give 0.5 to 2, and a pulse's cliff 0.1.
_CLIFF, _SLOW = 0.3, 4
_NEAR_THE_EDGE = 0.9  # of the basis, which then cuts the tails off
_TINY = 1e-300


def central_fit(n: Ints, densities: Floats, *, typical: bool) -> fits.Exponential:
    """To the logarithm of the mean or, if `typical`, to the mean of the logarithm."""
    samples = np.log(densities + _TINY) if typical else densities

    def profile(mean: Floats) -> Floats:
        return mean if typical else np.log(mean + _TINY)

    def line(mean: Floats) -> fits.Line:
        return fits.line(np.abs(n), profile(mean), weights=np.exp(profile(mean)))

    def length(mean: Floats) -> float:
        slope = line(mean).slope
        falls_within_the_basis = slope * np.abs(n).max() < -2
        return -2 / slope if falls_within_the_basis else math.nan

    found, mean = fits.estimate(samples, length), samples.mean(axis=0)
    best = line(mean) if math.isfinite(found.value) else fits.Line(math.nan, math.nan)
    return fits.Exponential(found, profile(mean), best)


class Tails:
    """Of the profile `density` at the momenta n, whose centre has the fitted `length`.

    Attributes:
        begin: The |n| where they begin.
        end: The |n| where they end.
        length: The ℓ of the exponential that falls as fast between those. NaN if the basis ends
            first.
    """

    def __init__(self, n: Ints, density: Floats, length: float) -> None:
        beyond = np.bincount(np.abs(n), density)[::-1].cumsum()[::-1]
        depth = -np.log(beyond / beyond[0] + _TINY)
        levels = -np.log([_INNER_WEIGHT, _OUTER_WEIGHT])
        self.begin, self.end = np.interp(levels, depth, np.arange(depth.size))
        self.length = 2 * (self.end - self.begin) / (levels[1] - levels[0])
        if self.end > _NEAR_THE_EDGE * n.max():
            self.length = math.nan
        self.are_a_cliff = bool(self.length < _CLIFF * length)
        self.are_slow = bool(self.length > _SLOW * length)
