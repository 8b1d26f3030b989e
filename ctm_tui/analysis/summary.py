"""The summary that every sweep gets: each result against the swept parameter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.report import Axis, Chart, Report, Series, Value

Settings = Mapping[str, Any]


def result_charts(
    sweep: Mapping[str, Sequence[float]], points: Sequence[tuple[Settings, Report]]
) -> list[Chart]:
    """The longest axis of the sweep runs along x, with one curve for each setting of the others."""
    along = max(sweep, key=lambda key: len(sweep[key]))
    curves: dict[str, dict[str, list[tuple[float, Value]]]] = defaultdict(lambda: defaultdict(list))
    for params, report in points:
        others = text.settings({key: params[key] for key in sweep if key != along})
        for name, value in report.values.items():
            if np.isfinite(value.value) and not value.formula:
                curves[name][others].append((params[along], value))
    x_axis = Axis(along, log=_spans_decades(sweep[along]))
    return [_chart(name, x_axis, by_setting) for name, by_setting in curves.items()]


def _chart(name: str, x_axis: Axis, curves: Mapping[str, list[tuple[float, Value]]]) -> Chart:
    series = []
    for color, (label, pairs) in enumerate(curves.items()):
        rows = sorted(
            ([x, v.value, v.error, v.theory] for x, v in pairs), key=lambda row: row[0] or 0
        )
        x, y, error, theory = np.array(rows, dtype=np.float64).T
        series.append(Series(x, y, label or "measured", "points", error=error, color=color))
        if np.isfinite(theory).any():
            series.append(
                Series(x, theory, "" if color else "theory", "dashed", color=color if label else 1)
            )
    measured = [value.value for pairs in curves.values() for _, value in pairs]
    return Chart(name, x_axis, Axis(name, log=_spans_decades(measured)), series)


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) >= 20 * min(values)
