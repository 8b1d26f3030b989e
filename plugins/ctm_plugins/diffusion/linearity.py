"""Whether the run itself is diffusive: a steady slope, and no orbits that fly ahead of the rest."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ctm_plugins import Floats, stability
from ctm_tui import Caution, fits

_FEWEST_TIMES = 8
# A drift counts if chance gives it in under one run of 2000, and if it is large enough to matter.
_DRIFT_IN_ERRORS, NOTABLE_DRIFT = 3.5, 0.16
# Diffusion makes Dt equal to the variance. Below this share, most of that is an early plateau.
_LEAST_GROWTH = 0.5
_FLIGHT_WIDTHS = 5  # a Gaussian has 6e-7 of its weight further out, and 2e-5 of its variance
_MEDIAN_SQUARE = 0.455  # of a Gaussian of unit variance
_NOTABLE_FLIGHTS = 0.03  # of the variance. They add a quarter to D in a run ten times as long.


class Linearity(NamedTuple):
    """How far a run is from diffusion.

    Attributes:
        D: The slope over the whole window.
        drift: The slope over the late part of the window, less that over the early part.
        flights: The share of the variance that orbits far ahead of the rest hold at the end.
        growth: Dt over the variance at the end.
    """

    D: float
    drift: stability.Shift
    flights: float
    growth: float

    @property
    def errors(self) -> tuple[float, float]:
        """Of D. Either part of the window has a slope half of the drift away from it. The variance
        of flights grows as t², so they have twice their share in the slope.
        """
        return self.drift.beyond_scatter / 2, 2 * self.flights * self.D

    @property
    def may_fall(self) -> bool:
        """The run cannot rule out a notable fall of the slope."""
        return not self.drift.size - 2 * self.drift.error > -NOTABLE_DRIFT * self.D

    def warnings(self, periods: int) -> Iterator[Caution]:
        """The one that best explains the run, if it is not diffusive."""
        change = self.drift.size / self.D
        drifts = abs(change) > max(NOTABLE_DRIFT, _DRIFT_IN_ERRORS * self.drift.error / self.D)
        if math.isnan(self.D):
            yield Caution(
                "confined",
                "The variance does not grow, so there is no D: barriers may confine the orbits.",
            )
        elif self.flights > _NOTABLE_FLIGHTS:
            yield Caution(
                "accelerator-modes",
                f"A few orbits fly far ahead of the rest and hold {self.flights:.0%} of the"
                " variance. Accelerator modes make the spreading faster than diffusive: D grows"
                " with periods.",
            )
        elif self.growth < _LEAST_GROWTH:
            yield Caution(
                "plateau",
                "Most of the variance came early, so the slope may be a transient: barriers may"
                " confine the orbits.",
            )
        elif drifts and self.drift.is_real and change > 0:
            yield Caution(
                "superdiffusive",
                f"The slope rises by {change:.0%} across the window, so the spreading is faster"
                " than diffusive: D grows with periods.",
            )
        elif drifts and self.drift.is_real:
            yield Caution(
                "drift",
                f"The variance is not linear in t: its slope drifts by {change:+.0%} across the"
                " window.",
                periods=10 * periods,
            )


def drift(t: Floats, variances: Floats) -> stability.Shift:
    """The window is halved in ln t, which gives both slopes about the same scatter."""
    if t.size < _FEWEST_TIMES:
        return stability.Shift(math.nan, math.nan, is_real=False)
    early = t <= math.sqrt(t[0] * t[-1])
    return stability.shift(
        variances,
        lambda mean: fits.line(t[early], mean[early]).slope,
        lambda mean: fits.line(t[~early], mean[~early]).slope,
    )


def share_of_flights(squares: Floats, uncorrelated: float) -> float:
    """Of the sum of every orbit's δp², the share that lies far outside a Gaussian.

    That Gaussian has the orbits' median, which flights do not move. It is no narrower than the
    variance of `uncorrelated` kicks, or among regular orbits all chaotic ones would seem to fly.
    """
    if not squares.any():
        return 0.0
    variance = max(uncorrelated, float(np.median(squares)) / _MEDIAN_SQUARE)
    return float(squares[squares > _FLIGHT_WIDTHS**2 * variance].sum() / squares.sum())
