"""Quasi-momenta that are spread evenly, and averages over them.

At a resonance a narrow range of β carries the mean, and independent draws mostly miss it.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ctm_plugins import Floats
from ctm_plugins.uncertainty import allowing_for_skew, skewed_mean
from ctm_tui import Task, Value, jackknife, mean_and_error

OfMean = Callable[[Floats], ArrayLike]

# In sites. The β of a cloud that is as wide as this, or wider, is uniform to 5e-9.
WIDE_CLOUD = 1.0
_NO_TASK = 2**31  # an index whose random numbers no realization uses
_BITS = 32
_GROUPS = 32


def position(seed: int, realization: int) -> float:
    """Uniform in [0, 1). The first 2^m of them are a regular grid, which the seed shifts.

    This is van der Corput's sequence: each new point halves one of the widest gaps.
    """
    mirrored: float = int(f"{realization:0{_BITS}b}"[::-1], 2) / 2**_BITS
    return (mirrored + _shift(seed)) % 1


@lru_cache(64)
def _shift(seed: int) -> float:
    return Task(_NO_TASK, seed).rng().random()


def in_cloud(place: float, independent: float, mean: float, width: float) -> float:
    """The p/ħ of a Gaussian cloud at the `position` `place`, given an `independent` draw of it."""
    if width < WIDE_CLOUD:
        return NormalDist(mean, width).inv_cdf(max(place, 2.0**-54))
    # The nearest momentum with β = place. Moving there adds a variance of 1/12, so take that off.
    narrowed = mean + (independent - mean) * math.sqrt(1 - 1 / (12 * width**2))
    return round(narrowed - place) + place


class Average:
    """Over independent samples, which are the rows of each array."""

    def curve(self, rows: Floats) -> tuple[Floats, Floats]:
        return mean_and_error(rows)

    def function(self, rows: Floats, of_mean: OfMean) -> tuple[Floats, Floats]:
        return jackknife(rows, of_mean)

    def value(self, samples: Floats, note: str = "") -> Value:
        return skewed_mean(samples, note)

    def ratio(self, above: Floats, below: Floats) -> Value:
        """Of two means."""
        pairs = np.column_stack([above, below])
        found = Value(*self.function(pairs, lambda mean: mean[0] / mean[1]))
        return allowing_for_skew(found, above - found.value * below)


class StratifiedAverage(Average):
    """The trapezoid rule over three or more `positions`, which lie on a circle.

    The scatter of such a sample says nothing of its error. That comes from how far each row lies
    from the line through its two neighbours (Gasser's estimate of a residual variance). It is right
    for noise, and errs on the safe side for a smooth curve.
    """

    def __init__(self, positions: Floats) -> None:
        self._order = np.argsort(positions)
        ordered = positions[self._order]
        gap_before = (ordered - np.roll(ordered, 1)) % 1
        gap_after = np.roll(gap_before, -1)
        self._weights = (gap_before + gap_after) / 2
        self._share_before = gap_after / (gap_before + gap_after)

    def curve(self, rows: Floats) -> tuple[Floats, Floats]:
        mean, deviations = self._mean_and_deviations(rows)
        return mean, np.sqrt(np.sum(deviations**2, axis=0))

    def function(self, rows: Floats, of_mean: OfMean) -> tuple[Floats, Floats]:
        mean, deviations = self._mean_and_deviations(rows)
        best = np.asarray(of_mean(mean), np.float64)
        # Neighbours go to different groups, since their deviations would cancel.
        groups = [deviations[first::_GROUPS].sum(axis=0) for first in range(_GROUPS)]
        changes = np.array([of_mean(mean + group) for group in groups]) - best
        return best, np.sqrt(np.sum(changes**2, axis=0))

    def value(self, samples: Floats, note: str = "") -> Value:
        return Value(*self.curve(samples), note=note)

    def _mean_and_deviations(self, rows: Floats) -> tuple[Floats, Floats]:
        """The squares of the deviations add up to the variance of the mean."""
        values = rows[self._order].T
        before, after = self._share_before, 1 - self._share_before
        line = before * np.roll(values, 1, axis=-1) + after * np.roll(values, -1, axis=-1)
        residuals = (values - line) / np.sqrt(1 + before**2 + after**2)
        return (self._weights * values).sum(axis=-1).T, (self._weights * residuals).T
