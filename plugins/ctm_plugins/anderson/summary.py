"""The summary of a sweep along a path: the crossing, the collapse, k_c and ν."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.anderson.charts import LAMBDA
from ctm_plugins.anderson.estimators import FEWEST_PERIODS, FEWEST_REALIZATIONS, start_matters
from ctm_plugins.anderson.keys import Setup
from ctm_plugins.anderson.scaling import (
    FEWEST_KICKS,
    FEWEST_POINTS,
    NoTransition,
    Sweep,
    Transition,
)
from ctm_plugins.anderson.schedule import periods_of
from ctm_tui import Axis, Caution, Chart, Report, Series, Value

Points = Sequence[tuple[Setup, Report]]

_SYMBOLS = {"k": "k", "epsilon": r"\epsilon"}
_MAY_VARY = {"k", "epsilon", "x", "depth", "N", "substeps", "realizations"}
_MOST_TIMES, _MOST_CURVES = 4, 7
_POOR_FIT = 3  # χ² for each value, which is about 1 where the curves collapse


def summarized(points: Points) -> Report:
    points = [(setup, report) for setup, report in points if report.samples]
    if len(points) < 2:
        return Report()
    try:
        key = _swept_key(points)
        points = sorted(points, key=lambda point: point[0].settings[key])
        sweep = _sweep(points, key)
    except NoTransition as reason:
        return Report(notes=[f"No transition is fitted: {reason}."])
    charts = [_crossing(sweep, key), _curves(sweep, key)]
    try:
        _check_runs(points)
        _check_starts(points, sweep)
        found = sweep.transition()
    except NoTransition as reason:
        return Report(charts=charts, notes=[f"No transition is fitted: {reason}."])
    charts.insert(1, _collapse(sweep, found, key))
    return Report(
        _values(points, sweep, found, key),
        charts,
        warnings=list(_warnings(found, points[0][0].realizations)),
        notes=[
            f"The fit takes t = {sweep.t[found.times][0]:.0f} to {sweep.t[-1]:.0f}, with χ² ="
            f" {found.misfit:.2g} for each value. A drift that is slower than these times can show"
            " is not in the errors."
        ],
    )


def _swept_key(points: Points) -> str:
    """k, with or without epsilon in tow, or epsilon alone."""
    first, *others = (setup.settings for setup, _ in points)
    varied = {key for other in others for key in first if other.get(key) != first[key]}
    if varied - _MAY_VARY:
        raise NoTransition("that takes a sweep over k or epsilon alone")
    key = "k" if "k" in varied else "epsilon"
    if key not in varied or len({point[key] for point in (first, *others)}) < len(points):
        raise NoTransition("the points lie on no path. Sweep k or epsilon alone")
    return key


def _sweep(points: Points, key: str) -> Sweep:
    samples = [report.samples for _, report in points]
    if len({each["t"][-1] for each in samples}) > 1:
        raise NoTransition("some points have not reached the last kick yet")
    return Sweep(
        np.array([setup.settings[key] for setup, _ in points]),
        samples[0]["t"],
        np.stack([each["sums"] for each in samples], axis=1),
        np.stack([each["counts"] for each in samples], axis=1),
    )


def _check_runs(points: Points) -> None:
    if len(points) < FEWEST_POINTS:
        raise NoTransition(f"that takes {FEWEST_POINTS} points or more")
    if min(report.samples["counts"].sum() for _, report in points) < FEWEST_REALIZATIONS:
        raise NoTransition(f"that takes {FEWEST_REALIZATIONS} different realizations at each point")
    if periods_of(points[0][0]) < FEWEST_PERIODS or points[0][0].keys.kicks < FEWEST_KICKS:
        raise NoTransition("the run is too short. Raise kicks")
    warnings = (warning for _, report in points for warning in report.warnings)
    kinds = {each.kind for each in warnings if isinstance(each, Caution)}
    if "basis-edge" in kinds:
        raise NoTransition("a state reaches the edge of its basis. Raise N")
    if "pulse-boundary" in kinds:
        raise NoTransition("the length of the pulse slows a state down. Shorten it, or lower kicks")


def _check_starts(points: Points, sweep: Sweep) -> None:
    for setup, report in points:
        n2 = report.samples["sums"].sum(axis=0) / report.samples["counts"].sum()
        if start_matters(setup.system, n2[sweep.fitted_times.start]):
            raise NoTransition("the width of the start still counts in ⟨n²⟩. Choose a narrower one")


def _values(points: Points, sweep: Sweep, found: Transition, key: str) -> dict[str, Value]:
    values = {}
    for place, name in enumerate((f"{key}_c", "nu")):
        note = (
            f"±{found.from_realizations[place]:.2g} from the realizations,"
            f" ±{found.from_times[place]:.2g} from the fitted times,"
            f" ±{found.from_form[place]:.2g} from the form of the fit"
        )
        value = (found.fit.k_c, found.fit.nu)[place]
        values[name] = Value(value, found.errors[place], note=note)
    epsilons = [setup.settings.get("epsilon", 0) for setup, _ in points]
    if key == "k" and np.ptp(epsilons):
        around = found.fit.k_c + found.errors[0] * np.array([-1, 0, 1])
        low, middle, high = np.interp(around, sweep.k, epsilons)
        values["epsilon_c"] = Value(middle, abs(high - low) / 2, note="on the path, at k_c")
    return values


def _warnings(found: Transition, realizations: int) -> Iterator[Caution]:
    if not found.is_established:
        yield Caution(
            "uncertain-transition",
            "These curves cannot tell a transition from a long localization length, whose crossing"
            " moves with time.",
            realizations=4 * realizations,
        )
    if found.misfit > _POOR_FIT:
        yield Caution(
            "no-collapse",
            "The curves do not collapse within their errors, so ν may be off by more than its"
            " error. Sweep a narrower range about the crossing, or raise kicks.",
        )


def _crossing(sweep: Sweep, key: str) -> Chart:
    """Λ against the swept key, at a few times."""
    wanted = np.geomspace(max(sweep.t[0], sweep.t[-1] / 100), sweep.t[-1], _MOST_TIMES)
    columns = np.unique([np.abs(np.log(sweep.t / t)).argmin() for t in wanted])
    series = []
    for color, column in enumerate(columns):
        y, label = np.exp(sweep.ln_Lambda[:, column]), f"$t = {sweep.t[column]:.0f}$"
        error = y * sweep.error[:, column]
        series.append(Series(sweep.k, y, label, "points", error=error, color=color))
    series += [Series(each.x, each.y, color=each.color) for each in series]
    return Chart("Crossing", Axis(f"${_SYMBOLS[key]}$"), Axis(LAMBDA, log=True), series)


def _curves(sweep: Sweep, key: str) -> Chart:
    """Λ against t, for as many points as can be told apart."""
    every = max(1, math.ceil((sweep.k.size - 1) / (_MOST_CURVES - 1)))
    series = [
        Series(sweep.t, np.exp(ln_Lambda), f"${_SYMBOLS[key]} = {k:.4g}$")
        for k, ln_Lambda in zip(sweep.k[::every], sweep.ln_Lambda[::every], strict=True)
    ]
    return Chart("Curves", Axis("$t$", log=True), Axis(LAMBDA, log=True), series)


def _collapse(sweep: Sweep, found: Transition, key: str) -> Chart:
    x, y = found.fit.x.ravel(), np.exp(sweep.ln_Lambda[:, found.times]).ravel()
    order, symbol = np.argsort(x), _SYMBOLS[key]
    series = [
        Series(x, y, "measured", "points", error=y * sweep.error[:, found.times].ravel()),
        Series(x[order], np.exp(found.fit.F).ravel()[order], "fit"),
    ]
    across = Axis(rf"$({symbol} - {symbol}_c)\,t^{{1/(3\nu)}}$")
    return Chart("Collapse", across, Axis(LAMBDA, log=True), series)
