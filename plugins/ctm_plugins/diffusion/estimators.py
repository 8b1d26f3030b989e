"""What is estimated from the variances, and when it should be doubted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_plugins.diffusion.params import TWO_SCALE_PERIODS, DiffusionParams
from ctm_tui import Caution, Law, Task, Value, fits, furthest

_FEWEST_REALIZATIONS = 10  # an error bar from n samples is itself uncertain by 1/√(2n - 2): 24%
# A drift counts if chance gives it in under one run of 2000, and if it is large enough to matter.
_DRIFT_IN_ERRORS, _DRIFT_IN_D = 3.5, 0.12
# Diffusion makes Dt equal to the variance. Below this share, most of that is an early plateau.
_LEAST_GROWTH = 0.5


class Variances:
    """⟨δp²⟩ at the times `t`, and ⟨δθ²⟩ at the first of them, with a row for each realization."""

    def __init__(self, params: DiffusionParams, tasks: Sequence[Task]) -> None:
        self.params, self.tasks, self.t = params, furthest(tasks), np.array(params.times)
        self.dp2 = params.gather(self.tasks, "dp2")
        self.dtheta2 = params.gather(self.tasks, "dtheta2")
        self.window = np.isin(self.t, params.window) & np.isfinite(self.dp2[0])

    def line(self, dp2: Floats, part: slice = slice(None)) -> fits.Line:
        return fits.line(self.t[self.window][part], dp2[self.window][part])


def diffusion_constant(sample: Variances) -> Value:
    """A variance that does not grow has none."""
    D = fits.estimate(sample.dp2, lambda dp2: sample.line(dp2).slope)
    return D if D.value > 0 else Value(math.nan)


def two_scale(sample: Variances) -> fits.TwoScale:
    """The typical map's, over the first hundred periods. Equal phases have no second scale."""
    params = sample.params
    if not params.laws.typical or params.regime.phases == "equal":
        return fits.TwoScale(*[Value(math.nan)] * 4)
    whole = (sample.t % params.T == 0) & (sample.t <= TWO_SCALE_PERIODS * params.T)
    return fits.two_scale(sample.dp2[:, whole] / (params.D0 * params.T))


def kurtosis(sample: Variances) -> Value:
    note = "⟨δp⁴⟩/⟨δp²⟩² at the end; 3 for a Gaussian"
    if not all("dp4" in task.state for task in sample.tasks):
        return Value(math.nan, note=note)
    moments = np.column_stack([sample.dp2[:, -1], sample.params.gather(sample.tasks, "dp4")])
    return fits.estimate(moments, lambda mean: mean[1] / mean[0] ** 2, note)


def exact_dtheta2(params: DiffusionParams, t: Floats) -> Floats:
    """Of the typical map for t ≤ T, averaged over random phases."""
    return params.D0 * t * (t + 1) * (2 * t + 1) / 6


def dephasing_time(sample: Variances) -> Value:
    t = np.array(sample.params.early, dtype=float)
    exact = exact_dtheta2(sample.params, t)
    found = _first_period_time(sample, sample.dtheta2, exact, 1, "until ⟨δθ²⟩ = 1")
    return found if sample.params.laws.typical else Law().beside(found)


def crossing_time(sample: Variances) -> Value:
    t, spacing = np.array(sample.params.early), TURN / sample.params.T
    note = "until δp is the 2π/T between resonances"
    return _first_period_time(
        sample, sample.dp2[:, : t.size], sample.params.D0 * t, spacing**2, note
    )


def _first_period_time(
    sample: Variances, curves: Floats, exact: Floats, level: float, note: str
) -> Value:
    t = sample.params.early
    if sample.params.regime.phases != "random":
        return Value(math.nan, note=note)
    found = fits.estimate(curves, lambda mean: fits.crossing(t, mean, level), note)
    return Law(fits.crossing(t, exact, level)).beside(found)


def _has_plateau(sample: Variances, D: Value) -> bool:
    """It stands in for the borders in x, which only the typical map has."""
    return bool(D.value * sample.params.kicks < _LEAST_GROWTH * sample.dp2[:, -1].mean())


def doubts(sample: Variances, D: Value) -> Iterator[Caution]:
    params = sample.params
    if len(sample.dp2) < _FEWEST_REALIZATIONS:
        cause = "Error bars come from the spread between realizations."
        yield Caution("few-realizations", cause, realizations=20)
    elif params.not_diffusive or not sample.tasks[0].done:
        return
    elif math.isnan(D.value):
        yield Caution(
            "confined",
            "The variance does not grow, so there is no D: barriers may confine the orbits.",
        )
    elif not params.laws.typical and _has_plateau(sample, D):
        yield Caution(
            "plateau",
            "Most of the variance came early, so the slope may be a transient: barriers may confine"
            " the orbits.",
        )
    elif (half := int(sample.window.sum()) // 2) >= 4:
        early, late = slice(half), slice(half, None)
        change = fits.estimate(
            sample.dp2, lambda dp2: sample.line(dp2, late).slope - sample.line(dp2, early).slope
        )
        notable = max(_DRIFT_IN_ERRORS * (change.error or 0), _DRIFT_IN_D * D.value)
        if change.value > notable:
            yield Caution(
                "superdiffusive",
                f"The slope rises by {change.value / D.value:.0%} across the window, so the"
                " spreading is faster than diffusive: D grows with periods.",
            )
        elif change.value < -notable:
            yield Caution(
                "drift",
                "The variance is not linear in t: its slope drifts by"
                f" {change.value / D.value:+.0%} across the window.",
                periods=10 * params.periods,
            )
