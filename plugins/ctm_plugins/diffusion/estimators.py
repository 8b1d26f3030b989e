"""What is estimated from the variances, and when it gets a warning."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats, stability
from ctm_plugins.diffusion import linearity
from ctm_plugins.diffusion.params import TWO_SCALE_PERIODS, DiffusionParams
from ctm_tui import Caution, Law, Task, Value, fits, furthest

_FEWEST_REALIZATIONS = 10  # an error bar from n samples is itself uncertain by 1/√(2n - 2): 24%


class Variances:
    """⟨δp²⟩ at the times `t`, and ⟨δθ²⟩ at the first of them, with a row for each realization."""

    def __init__(self, params: DiffusionParams, tasks: Sequence[Task]) -> None:
        self.params, self.tasks, self.t = params, furthest(tasks), np.array(params.times)
        self.dp2 = params.gather(self.tasks, "dp2")
        self.dtheta2 = params.gather(self.tasks, "dtheta2")
        self.window = np.isin(self.t, params.window) & np.isfinite(self.dp2[0])

    def line(self, dp2: Floats) -> fits.Line:
        return fits.line(self.t[self.window], dp2[self.window])

    @property
    def finished(self) -> bool:
        return self.tasks[0].done

    def last_squares(self) -> Floats:
        """Every orbit's δp² at the end. The first releases did not keep where the orbits ended."""
        params, squares = self.params, [np.empty(0)]
        for task in self.tasks:
            if task.done and "turns" in task.state:
                dp = TURN * task.state["turns"][1] - params.starts(task)[1]
                wanted = params.realizations - task.index * params.batch
                squares.append(dp[:, :wanted].ravel() ** 2)
        return np.concatenate(squares)


def diffusion_constant(sample: Variances) -> tuple[Value, linearity.Linearity]:
    """A variance that does not grow has none.

    Near the border and below it, a warning says that D is only the slope in this window, which is
    what f(x) describes. Elsewhere it stands for the long-time D, and its error allows for that.
    """
    params, window = sample.params, sample.window
    D = fits.estimate(sample.dp2, lambda dp2: sample.line(dp2).slope)
    if not D.value > 0:
        D = Value(math.nan)
    form = linearity.Linearity(
        D.value,
        linearity.drift(sample.t[window], sample.dp2[:, window]),
        linearity.share_of_flights(sample.last_squares(), params.D0 * params.kicks),
        D.value * params.kicks / sample.dp2[:, -1].mean(),
    )
    of_this_window = params.not_diffusive or (params.near_border and form.may_fall)
    if D.error and not of_this_window:
        D = stability.with_errors(D, *form.errors)
    return D, form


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
    found = fits.estimate(moments, lambda mean: mean[1] / mean[0] ** 2, note)
    # A sample that lacks its rare large δp has too little scatter: less than a Gaussian's.
    of_a_gaussian = math.sqrt(24 / (len(moments) * sample.params.orbits))
    return Value(found.value, found.error and max(found.error, of_a_gaussian), note=note)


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


def warnings(sample: Variances, form: linearity.Linearity) -> Iterator[Caution]:
    params = sample.params
    if len(sample.dp2) < _FEWEST_REALIZATIONS:
        cause = "Error bars come from the spread between realizations."
        yield Caution("few-realizations", cause, realizations=20)
    elif params.not_diffusive or not sample.finished:
        return
    elif params.near_border and form.may_fall:
        yield params.near_border
    else:
        yield from form.warnings(params.periods)
