"""The charts of one point."""

import math

import numpy as np

from ctm_plugins.anderson.estimators import (
    CRITICAL_POWER,
    DIFFUSIVE_SLOPE,
    LOCALIZED_SLOPE,
    Curves,
    Lambda,
)
from ctm_tui import Axis, Chart, Series, mean_and_error

LAMBDA = r"$\Lambda = \langle n^2\rangle/t^{2/3}$"
_LOWEST = 1e-8


def spreading(curves: Curves) -> Chart:
    t, (n2, error) = curves.t, mean_and_error(curves.n2)
    critical = n2[-1] * (t / t[-1]) ** CRITICAL_POWER
    series = [
        Series(t, n2, "measured", "points", error=error),
        Series(t, critical, r"$\propto t^{2/3}$", "dashed"),
    ]
    return Chart(
        "Spreading", Axis("$t$", log=True), Axis(r"$\langle n^2\rangle$", log=True), series
    )


def scaled(curves: Curves) -> Chart:
    """With the slopes of the two phases, from where the late slope is fitted."""
    mean, error = mean_and_error(Lambda(curves.t, curves.n2))
    series = [Series(curves.t, mean, "measured", "points", error=error)]
    t, start = curves.t[curves.late], mean[curves.late][0]
    for label, slope in ("diffusive", DIFFUSIVE_SLOPE), ("localized", LOCALIZED_SLOPE):
        series.append(Series(t, start * (t / t[0]) ** slope, label, "dashed"))
    return Chart("Lambda", Axis("$t$", log=True), Axis(LAMBDA, log=True), series)


def distribution(curves: Curves, floor: float) -> Chart:
    """Beside the shapes of the two phases, with the same ⟨n²⟩."""
    P, lowest = curves.density, max(_LOWEST, floor)
    n = np.arange(P.size) - P.size // 2
    shown = np.abs(n) <= max(1, np.abs(n[lowest < P]).max())
    n, shapes = n[shown], {f"$t = {curves.t[-1]:.0f}$": P[shown]}
    if (n2 := curves.n2[:, -1].mean()) > 1:  # a narrower state has no shape to speak of
        shapes["Gaussian"] = np.exp(-(n**2) / (2 * n2)) / math.sqrt(2 * math.pi * n2)
        shapes["exponential"] = np.exp(-np.abs(n) * math.sqrt(2 / n2)) / math.sqrt(2 * n2)
    series = [
        Series(n, np.where(lowest < y, y, np.nan), label, "dashed" if rank else "line")
        for rank, (label, y) in enumerate(shapes.items())
    ]
    return Chart("Distribution", Axis("$n$"), Axis("$P(n)$", log=True), series)
