"""Fits that more than one analysis makes."""

import numpy as np
from numpy.typing import ArrayLike

from ctm_plugins._orbits import Floats
from ctm_tui import theory

TWO_SCALE_PERIODS = 100


def line(x: ArrayLike, y: ArrayLike, weights: ArrayLike = 1.0) -> tuple[float, float]:
    """Slope and intercept by least squares, with `weights` on the squared residuals."""
    xs, ys, w = np.broadcast_arrays(*(np.asarray(a, dtype=np.float64) for a in (x, y, weights)))
    if xs.size < 2:
        return np.nan, np.nan
    x_mean, y_mean = (w * xs).sum() / w.sum(), (w * ys).sum() / w.sum()
    slope = (w * (xs - x_mean) * (ys - y_mean)).sum() / (w * (xs - x_mean) ** 2).sum()
    return slope, y_mean - slope * x_mean


def two_scale(variance: Floats) -> Floats:
    """A and B of s (1 + As) / (1 + Bs), by unweighted least squares.

    `variance` is ⟨δp²⟩ / (D0 T) after s = 1, 2 … periods. The law is linear in A, so only B is
    searched for, on ever finer grids. Both are NaN if the best B lies at an end of the search.
    """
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
