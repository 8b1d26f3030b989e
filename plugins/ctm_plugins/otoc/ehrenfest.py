"""The summary of a sweep over ħ: the time of leaving against ln(1/ħ)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import Floats, stability
from ctm_plugins.otoc import classical
from ctm_plugins.otoc.estimators import ehrenfest_time
from ctm_plugins.otoc.keys import Setup
from ctm_tui import Axis, Caution, Chart, Report, Series, Value, fits

_FEWEST_POINTS = 3
_MAY_VARY = {"hbar", "Ntilde", "N", "substeps", "realizations"}
_NEARLY_NONE = 0.1  # a share of chaotic orbits
# Orbits are classified over so many times of leaving, within these limits in kicks.
_TIMES_OF_LEAVING, _FEWEST_KICKS, _MOST_KICKS = 20, 1000, 20_000
_MOST_BEND = 2  # the factor between the slopes of the two halves of a sweep
_RESOLUTION = 0.5  # kicks; t_leave is interpolated between two of them


def summary(points: Sequence[tuple[Setup, Report]]) -> Report | None:
    """None unless ħ alone varies."""
    fixed = [
        {key: value for key, value in setup.settings.items() if key not in _MAY_VARY}
        for setup, _ in points
    ]
    left = [
        (setup.system, report.values["t_leave"])
        for setup, report in sorted(points, key=lambda point: -point[0].system.keys.hbar)
        if math.isfinite(report.values.get("t_leave", Value(math.nan)).value)
    ]
    if len({system.keys.hbar for system, _ in left}) < _FEWEST_POINTS:
        return None
    if any(keys != fixed[0] for keys in fixed):
        return None
    x = np.array([-math.log(system.keys.hbar) for system, _ in left])
    times, errors = np.array([(time.value, time.error or math.nan) for _, time in left]).T
    measured = Series(x, times, "measured", "points", error=errors, color=0)
    finest = left[-1][0]
    kicks = int(np.clip(_TIMES_OF_LEAVING * times.max(), _FEWEST_KICKS, _MOST_KICKS))
    if classical.chaotic_share(finest, kicks) < _NEARLY_NONE:
        note = (
            "Nearly all orbits from this start are regular, so there is no Ehrenfest time of"
            " chaos, and no t_leave_slope."
        )
        return Report({"t_leave_slope": Value(math.nan)}, [_chart([measured])], notes=[note])
    values = {"t_leave_slope": slope(x, times, errors)}
    series = [measured, Series(x, fits.line(x, times).at(x), "fit", color=-1)]
    if law := finest.laws.lyapunov:
        note = "the same for the paper's Ehrenfest time: 1/2λ"
        values["t_E_slope"] = Value(0.5 / law.value, note=note, formula=True)
        formula = [ehrenfest_time(system) for system, _ in left]
        label = r"$t_E = \ln(2\pi/\sqrt{\hbar})/\lambda$"
        series.append(Series(x, formula, label, "dashed", color=1))
    return Report(values, [_chart(series)], warnings=list(line_warnings(x, times, errors)))


def slope(x: Floats, times: Floats, errors: Floats) -> Value:
    """Its error holds those of the points, and the change when either end is left out."""
    best = _slope_of_points(x, times, errors)
    if best.error is None:
        return best
    others = [fits.line(x[kept], times[kept]).slope for kept in (slice(1, None), slice(-1))]
    return stability.with_errors(best, stability.window_error(best.value, others))


def line_warnings(x: Floats, times: Floats, errors: Floats) -> Iterator[Caution]:
    middle = x.size // 2
    early, late = (
        _slope_of_points(x[half], times[half], errors[half])
        for half in (slice(middle + 1), slice(middle, None))
    )
    low, high = sorted([early.value, late.value])
    chance = 3 * (stability.scatter_of(early) + stability.scatter_of(late))
    misfit = np.abs(times - fits.line(x, times).at(x)).max()
    if high > _MOST_BEND * low and high - low > chance and misfit > _RESOLUTION:
        yield Caution(
            "no-line",
            f"t_leave is no straight line in ln(1/ħ): its slope goes from {early.value:.2g} to"
            f" {late.value:.2g}. So t_leave_slope holds only for this range of hbar.",
        )


def _slope_of_points(x: Floats, times: Floats, errors: Floats) -> Value:
    centred = x - x.mean()
    error = np.linalg.norm(centred * errors) / (centred @ centred)
    return Value(fits.line(x, times).slope, error, note="kicks for each unit of ln(1/ħ)")


def _chart(series: list[Series]) -> Chart:
    return Chart("Ehrenfest time", Axis(r"$\ln(1/\hbar)$"), Axis("time of leaving"), series)
