"""Whether a profile is an exponential at all: its tails must fall about as fast as its centre."""

import math

import numpy as np

from ctm_plugins import Floats, Ints

# The tails are taken to lie between the distances beyond which these weights are left.
_INNER_WEIGHT, _OUTER_WEIGHT = 1e-2, 1e-6
# Their length over that of the fit. Localized profiles give 0.5 to 2, and a pulse's cliff 0.1.
_CLIFF, _SLOW = 0.3, 4
_NEAR_THE_EDGE = 0.9  # of the basis, which then cuts the tails off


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
        depth = -np.log(beyond / beyond[0] + 1e-300)
        levels = -np.log([_INNER_WEIGHT, _OUTER_WEIGHT])
        self.begin, self.end = np.interp(levels, depth, np.arange(depth.size))
        self.length = 2 * (self.end - self.begin) / (levels[1] - levels[0])
        if self.end > _NEAR_THE_EDGE * n.max():
            self.length = math.nan
        self.are_a_cliff = bool(self.length < _CLIFF * length)
        self.are_slow = bool(self.length > _SLOW * length)
