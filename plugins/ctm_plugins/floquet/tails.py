"""The localization length, from the tail of the mean ln|φ_n|² about the eigenstates' peaks."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctm_plugins import Floats, Ints, stability
from ctm_tui import Value, fits

# The fit leaves out the peak, and stays well above the rounding floor near -65.
_BELOW_PEAK, _LOWEST = 4.0, -40.0
_FEWEST_DISTANCES = 3
_MOST_BEND = 0.25  # the difference between the lengths of the two halves, as a share of ℓ


class Tail(NamedTuple):
    """`curve` is the fitted line at the momenta that it was fitted to, and NaN elsewhere. If the
    tail is no straight line, `bent` has the lengths of its near and its far half.
    """

    length: Value
    curve: Floats
    bent: tuple[float, float] | None = None


def no_tail(n: Ints) -> Tail:
    return Tail(Value(math.nan), np.full(n.size, np.nan))


def falls_off(n: Ints, profile: Floats) -> bool:
    """The states leave the far half of the basis nearly empty."""
    far = np.abs(n) > 0.5 * np.abs(n).max()
    return bool(profile[far].max(initial=-np.inf) < profile.max() - 2 * _BELOW_PEAK)


def fitted_tail(n: Ints, profiles: Floats) -> Tail:
    """`profiles` has a row for each realization."""
    profile, distance = profiles.mean(axis=0), np.abs(n)
    fitted = (profile < profile.max() - _BELOW_PEAK) & (profile > _LOWEST)
    fitted &= distance < 0.8 * distance.max()
    distances = np.unique(distance[fitted])
    if not falls_off(n, profile) or distances.size < _FEWEST_DISTANCES:
        return no_tail(n)

    def length_in(window: NDArray[np.bool_], mean: Floats) -> float:
        return -2 / fits.line(distance[window], mean[window]).slope

    middle = distances[distances.size // 2]
    near = partial(length_in, fitted & (distance <= middle))
    far = partial(length_in, fitted & (distance >= middle))
    halves = near(profile), far(profile)
    length = stability.for_few(fits.estimate(profiles, partial(length_in, fitted)), len(profiles))
    if len(profiles) > 1:  # the unknown scatter of a single one may be far larger
        length = stability.with_errors(length, stability.window_error(length.value, halves))
    bent = abs(halves[1] - halves[0]) > _MOST_BEND * length.value
    if bent and len(profiles) > 1:
        change = stability.shift(profiles, near, far)
        bent = change.is_real or not change.error
    line = fits.line(distance[fitted], profile[fitted])
    return Tail(length, np.where(fitted, line.at(distance), np.nan), halves if bent else None)
