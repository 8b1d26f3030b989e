"""The summary that every sweep gets: each result against the swept parameters."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.report import Axis, Chart, Image, Report, Series, Value

HEAT_MAP = "Heat map"

Settings = Mapping[str, Any]
Sweep = Mapping[str, Sequence[Any]]
Results = Sequence[tuple[Settings, Value]]


def result_charts(sweep: Sweep, points: Sequence[tuple[Settings, Report]]) -> list[Chart]:
    results: dict[str, list[tuple[Settings, Value]]] = defaultdict(list)
    for params, report in points:
        for name, value in report.values.items():
            if np.isfinite(value.value) and not value.formula:
                results[name].append((params, value))
    curves = [_curves(name, sweep, found) for name, found in results.items()]
    return [*curves[:1], *_heat_maps(sweep, results), *curves[1:]]


def heat_map_axes(sweep: Sweep) -> dict[str, list[Any]]:
    """The values along x and along y, if exactly two keys vary."""
    axes = {key: _in_order(axis) for key, axis in sweep.items() if len(axis) > 1}
    return dict(sorted(axes.items(), key=lambda item: -len(item[1]))) if len(axes) == 2 else {}


def is_numbers(axis: Sequence[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in axis)


def _in_order(axis: Sequence[Any]) -> list[Any]:
    return sorted(axis) if is_numbers(axis) else list(axis)


def _named(key: str, axis: Sequence[Any]) -> Axis:
    return Axis(key, limits=(-0.5, len(axis) - 0.5), names=list(map(text.setting, axis)))


def _place(axis: Sequence[Any], value: Any) -> int:
    """A plugin may have tidied the value that it was given."""
    if value in axis:
        return axis.index(value)
    return int(np.abs(np.subtract(axis, value)).argmin()) if is_numbers([*axis, value]) else 0


def _heat_maps(sweep: Sweep, results: Mapping[str, Results]) -> Iterator[Chart]:
    if not (axes := heat_map_axes(sweep)):
        return
    (across, xs), (up, ys) = axes.items()
    for name, found in results.items():
        cells = np.full((len(ys), len(xs)), np.nan)
        for params, value in found:
            cells[_place(ys, params[up]), _place(xs, params[across])] = value.value
        image = Image(cells, (-0.5, len(xs) - 0.5), (-0.5, len(ys) - 0.5), name)
        yield Chart(HEAT_MAP, _named(across, xs), _named(up, ys), image=image, frame=name)


def _curves(name: str, sweep: Sweep, results: Results) -> Chart:
    """The longest axis of numbers runs along x, with one curve for each setting of the others."""
    along = max(
        sweep, key=lambda key: (is_numbers(sweep[key]) and len(sweep[key]) > 1, len(sweep[key]))
    )
    axis, numbers = sweep[along], is_numbers(sweep[along])
    curves: dict[str, list[list[Any]]] = defaultdict(list)
    for params, v in results:
        others = text.settings({key: params[key] for key in sweep if key != along})
        x = params[along] if numbers else _place(axis, params[along])
        curves[others].append([x, v.value, v.error, v.theory])
    series = []
    for color, (label, rows) in enumerate(curves.items()):
        x, y, error, theory = np.array(sorted(rows, key=lambda row: row[0]), dtype=np.float64).T
        series.append(Series(x, y, label or "measured", "points", error=error, color=color))
        if np.isfinite(theory).any():
            series.append(
                Series(x, theory, "" if color else "theory", "dashed", color=color if label else 1)
            )
    x_axis = Axis(along, log=_spans_decades(axis)) if numbers else _named(along, axis)
    return Chart(
        name, x_axis, Axis(name, log=_spans_decades([v.value for _, v in results])), series
    )


def _spans_decades(values: Sequence[float]) -> bool:
    return min(values) > 0 and max(values) >= 20 * min(values)
