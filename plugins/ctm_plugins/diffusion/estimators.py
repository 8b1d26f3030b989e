"""What is estimated from the variances, and when it gets a warning."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats, orbit_runs, stability
from ctm_plugins.diffusion import linearity
from ctm_plugins.diffusion.schedule import Setup, schedule_of
from ctm_plugins.theories.classical import classical_theory
from ctm_tui import Caution, Ensemble, Law, Task, Value, fits, furthest

_FEWEST_REALIZATIONS = 10  # an error bar from n samples is itself uncertain by 1/√(2n - 2): 24%
_MANY_KICKS = 100  # a sum of t sines has the kurtosis 3 - 1.5/t
_MANY_ORBITS = 1000  # n samples give a kurtosis to √(24/n), which is then 5% of 3


class Variances:
    """⟨δp²⟩ at the times `t`, and ⟨δθ²⟩ at the `early` ones, with a row for each realization."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self.system, self.periods, self.tasks = setup.system, setup.keys.periods, furthest(tasks)
        self.schedule, self.theory = schedule_of(setup), classical_theory(setup.system)
        self.ensemble = Ensemble(setup.system, setup.keys.orbits)
        self.t, self.early = np.array(self.schedule.times), np.array(self.schedule.early, float)
        self.dp2 = self.ensemble.gather(self.tasks, "dp2")
        self.dtheta2 = self.ensemble.gather(self.tasks, "dtheta2")
        self.window = np.isin(self.t, self.schedule.window) & np.isfinite(self.dp2[0])

    def line(self, dp2: Floats) -> fits.Line:
        return fits.line(self.t[self.window], dp2[self.window])

    @property
    def finished(self) -> bool:
        return self.tasks[0].done

    def last_squares(self) -> Floats:
        """Every orbit's δp² at the end. The first releases did not keep where the orbits ended."""
        ensemble, squares = self.ensemble, [np.empty(0)]
        for task in self.tasks:
            if task.done and "turns" in task.state:
                dp = TURN * task.state["turns"][1] - ensemble.starts(task)[1]
                wanted = ensemble.realizations - task.index * ensemble.batch
                squares.append(dp[:, :wanted].ravel() ** 2)
        return np.concatenate(squares)


def diffusion_constant(sample: Variances) -> tuple[Value, linearity.Linearity]:
    """A variance that does not grow has none.

    Near the border and below it, a warning says that D is only the slope in this window, which is
    what f(x) describes. Elsewhere it stands for the long-time D, and its error allows for that.
    """
    theory, window, kicks = sample.theory, sample.window, sample.schedule.kicks
    D = fits.estimate(sample.dp2, lambda dp2: sample.line(dp2).slope)
    if not D.value > 0:
        D = Value(math.nan)
    form = linearity.Linearity(
        D.value,
        linearity.drift(sample.t[window], sample.dp2[:, window]),
        linearity.share_of_flights(sample.last_squares(), sample.system.D0 * kicks),
        D.value * kicks / sample.dp2[:, -1].mean(),
    )
    is_slowed = theory.remains_of_barriers(sample.periods) and form.may_fall
    of_this_window = theory.barriers() or is_slowed
    if D.error and not of_this_window:
        D = stability.with_errors(D, *form.errors)
    return D, form


def two_scale(sample: Variances) -> fits.TwoScale | None:
    whole_periods = np.isin(sample.t, sample.schedule.first_periods)
    return sample.theory.two_scale_fit(sample.dp2[:, whole_periods])


def two_scale_values(fit: fits.TwoScale) -> dict[str, Value]:
    return {
        "A": Law().beside(fit.A, "two-scale fit"),
        "B": Law().beside(fit.B, "two-scale fit"),
        "A_over_B": Law().beside(fit.ratio, "of that fit; not the long-time D/D0"),
    }


def kurtosis(sample: Variances) -> Value:
    ensemble, law = sample.ensemble, Law()
    orbits = ensemble.count * ensemble.realizations
    if sample.schedule.kicks >= _MANY_KICKS and orbits >= _MANY_ORBITS:
        law = sample.theory.kurtosis(sample.periods)
    note = "⟨δp⁴⟩/⟨δp²⟩² at the end; 3 for a Gaussian"
    if orbits == 1 or not all("dp4" in task.state for task in sample.tasks):
        return law.beside(Value(math.nan), note)
    moments = np.column_stack([sample.dp2[:, -1], ensemble.gather(sample.tasks, "dp4")])
    found = fits.estimate(moments, lambda mean: mean[1] / mean[0] ** 2 if mean[0] else math.nan)
    # A sample that lacks its rare large δp has too little scatter: less than a Gaussian's.
    of_a_gaussian = math.sqrt(24 / (len(moments) * ensemble.count))
    return law.beside(Value(found.value, found.error and max(found.error, of_a_gaussian)), note)


def first_period_times(sample: Variances) -> dict[str, Value]:
    theory, t = sample.theory, sample.early

    def time_until(level: float, curves: Floats, exact: Floats | None, note: str) -> Value:
        if sample.system.regime.phases != "random":
            return Value(math.nan, note=note)
        law = Law() if exact is None else Law(fits.crossing(t, exact, level))
        return law.beside(fits.estimate(curves, lambda mean: fits.crossing(t, mean, level), note))

    found = {
        "t_dephasing": time_until(1, sample.dtheta2, theory.early_dtheta2(t), "until ⟨δθ²⟩ = 1")
    }
    if spacing := theory.resonance_spacing():
        dp2, note = sample.dp2[:, : t.size], "until δp is the 2π/T between resonances"
        found["t_crossing"] = time_until(spacing**2, dp2, theory.early_dp2(t), note)
    return found


def warnings(sample: Variances, form: linearity.Linearity) -> Iterator[Caution]:
    near_border = sample.theory.remains_of_barriers(sample.periods)
    if sample.ensemble.alike:
        yield from orbit_runs.sameness_warnings(sample.ensemble)
    elif len(sample.dp2) < _FEWEST_REALIZATIONS:
        cause = "Error bars come from the spread between realizations."
        yield Caution("few-realizations", cause, realizations=20)
    elif sample.theory.barriers() or not sample.finished:
        return
    elif near_border and form.may_fall:
        yield near_border
    else:
        yield from form.warnings(sample.periods)
