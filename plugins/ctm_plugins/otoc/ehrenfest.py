"""The summary of a sweep over ħ: the time of leaving against ln(1/ħ)."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins.otoc.estimators import ehrenfest_time
from ctm_plugins.otoc.params import OtocParams
from ctm_tui import Axis, Chart, Report, Series, Value, fits

_FEWEST_POINTS = 3
_FOLLOW_HBAR = {"hbar", "Ntilde", "N", "substeps"}


def summary(points: Sequence[tuple[OtocParams, Report]]) -> Report | None:
    """None unless ħ alone varies."""
    systems = [params.model_dump(exclude=_FOLLOW_HBAR | {"realizations"}) for params, _ in points]
    left = [
        (params, report.values["t_leave"])
        for params, report in sorted(points, key=lambda point: -point[0].hbar)
        if math.isfinite(report.values.get("t_leave", Value(math.nan)).value)
    ]
    if len({params.hbar for params, _ in left}) < _FEWEST_POINTS:
        return None
    if any(system != systems[0] for system in systems):
        return None
    x = np.array([-math.log(params.hbar) for params, _ in left])
    times, errors = np.array([(time.value, time.error or math.nan) for _, time in left]).T
    line, centred = fits.line(x, times), x - x.mean()
    error = np.linalg.norm(centred * errors) / (centred @ centred)
    values = {"t_leave_slope": Value(line.slope, error, note="kicks for each unit of ln(1/ħ)")}
    if law := left[0][0].laws.lyapunov:
        note = "the same for the paper's Ehrenfest time: 1/2λ"
        values["t_E_slope"] = Value(0.5 / law.value, note=note, formula=True)
    series = [
        Series(x, times, "measured", "points", error=errors, color=0),
        Series(x, line.at(x), "fit", color=-1),
    ]
    if law:
        formula = [ehrenfest_time(params) for params, _ in left]
        label = r"$t_E = \ln(2\pi/\sqrt{\hbar})/\lambda$"
        series.append(Series(x, formula, label, "dashed", color=1))
    chart = Chart("Ehrenfest time", Axis(r"$\ln(1/\hbar)$"), Axis("time of leaving"), series)
    return Report(values, [chart])
