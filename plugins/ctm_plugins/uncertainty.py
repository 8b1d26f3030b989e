"""Error bars where the scatter alone misleads: for skewed samples, and for a noisy crossing."""

import math
from dataclasses import replace

import numpy as np

from ctm_plugins import Floats
from ctm_tui import Value, fits


def _skewness_of_mean(samples: Floats) -> float:
    """Near 0 if many realizations share the scatter, and near ±1 if one holds all of it."""
    deviations = samples - samples.mean()
    if not (size := math.sqrt(np.sum(deviations**2))) > 0:
        return 0.0
    return float(np.sum((deviations / size) ** 3))


def allowing_for_skew(value: Value, samples: Floats) -> Value:
    """A sample that lacks its rare large members has too small a mean and too small a scatter.

    For the skewness g of a mean, the Edgeworth series widens two standard errors by about 1 + g².
    """
    if value.error is None:
        return value
    return replace(value, error=value.error * (1 + _skewness_of_mean(samples) ** 2))


def skewed_mean(samples: Floats, note: str = "") -> Value:
    """The mean over realizations, of which a few may be far larger than the rest."""
    return allowing_for_skew(fits.mean(samples, note), samples)


def first_crossing(t: Floats, curve: Floats, error: Floats, level: float, note: str) -> Value:
    """When the curve first rises to `level`.

    Two error bars span the times at which the edges of the curve's own band of two errors cross.
    A jackknife would miss that an earlier or a later wiggle could have been the first.
    """
    time = fits.crossing(t, curve, level)
    if math.isnan(time) or np.isnan(error).all():
        return Value(time, note=note)
    earliest = np.fmax(fits.crossing(t, curve + 2 * error, level), t[0])
    latest = np.fmin(fits.crossing(t, curve - 2 * error, level), t[-1])
    return Value(time, max(time - earliest, latest - time) / 2, note=note)
