"""The summary that every sweep gets: each result against the swept parameters."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.spacing import is_logarithmic, spans_decades
from ctm_tui.analysis.symbols import symbol
from ctm_tui.analysis.theory_curves import smooth
from ctm_tui.results.report import Axis, Chart, Image, Report, Series, Value

HEAT_MAP = "Heat map"

Settings = Mapping[str, Any]
Sweep = Mapping[str, Sequence[Any]]
Results = Sequence[tuple[Settings, Value]]
Labels = Mapping[str, str]
Theory = Callable[[Settings], Mapping[str, float]]  # from the values of the swept keys


def result_charts(
    sweep: Sweep, points: Sequence[tuple[Settings, Report]], labels: Labels, theory: Theory
) -> list[Chart]:
    results: dict[str, list[tuple[Settings, Value]]] = defaultdict(list)
    for params, report in points:
        for name, value in report.values.items():
            found = results[name]  # even if it is unknown here, a result keeps its rank
            if np.isfinite(value.value) and not value.formula:
                found.append((params, value))
    results = {name: found for name, found in results.items() if found}
    curves = [_curves(name, sweep, found, labels, theory) for name, found in results.items()]
    return [*curves[:1], *_heat_maps(sweep, results, labels), *curves[1:]]


def with_own_charts(own: Sequence[Chart], standard: Sequence[Chart], sweep: Sweep) -> list[Chart]:
    """An analysis's own charts stand first, but a sweep of one key opens on its main result.

    Pictures, and a chart that has the swept key along x already, are the better opening.
    """
    titles = {chart.title for chart in own}
    others = [chart for chart in standard if chart.title not in titles]
    one_key = sum(len(axis) > 1 for axis in sweep.values()) == 1
    if own and others and one_key and standard[0].title not in titles:
        main = others[0]
        if not own[0].is_picture and own[0].x.label != main.x.label:
            others[0] = replace(main, leads=True)
    return [*own, *others]


def heat_map_axes(sweep: Sweep) -> dict[str, list[Any]]:
    """The values along x and along y, if exactly two keys vary."""
    axes = {key: _in_order(axis) for key, axis in sweep.items() if len(axis) > 1}
    return dict(sorted(axes.items(), key=lambda item: -len(item[1]))) if len(axes) == 2 else {}


def is_numbers(axis: Sequence[Any]) -> bool:
    return all(isinstance(value, int | float) and not isinstance(value, bool) for value in axis)


def _in_order(axis: Sequence[Any]) -> list[Any]:
    return sorted(axis) if is_numbers(axis) else list(axis)


def _named(label: str, axis: Sequence[Any]) -> Axis:
    return Axis(label, limits=(-0.5, len(axis) - 0.5), names=list(map(text.setting, axis)))


def _place(axis: Sequence[Any], value: Any) -> int:
    """A plugin may have tidied the value that it was given."""
    if value in axis:
        return axis.index(value)
    return int(np.abs(np.subtract(axis, value)).argmin()) if is_numbers([*axis, value]) else 0


def _as_swept(value: Any, axis: Sequence[Any]) -> Any:
    """With its unit, which the axis has and a saved point has not."""
    swept = axis[_place(axis, value)]
    return swept if isinstance(swept, text.Quantity) and swept == value else value


def _heat_maps(sweep: Sweep, results: Mapping[str, Results], labels: Labels) -> Iterator[Chart]:
    if not (axes := heat_map_axes(sweep)):
        return
    (across, xs), (up, ys) = axes.items()
    x, y = _named(symbol(across, labels), xs), _named(symbol(up, labels), ys)
    for rank, (name, found) in enumerate(results.items()):
        cells = np.full((len(ys), len(xs)), np.nan)
        for params, value in found:
            cells[_place(ys, params[up]), _place(xs, params[across])] = value.value
        ranges = (-0.5, len(xs) - 0.5), (-0.5, len(ys) - 0.5)
        log = spans_decades([value.value for _, value in found])
        image = Image(cells, *ranges, symbol(name, labels), log=log)
        yield Chart(HEAT_MAP, x, y, image=image, frame=name, opens=not rank)


def _curves(name: str, sweep: Sweep, results: Results, labels: Labels, law: Theory) -> Chart:
    """The longest axis of numbers runs along x, with one curve for each setting of the others."""
    along = max(
        sweep, key=lambda key: (is_numbers(sweep[key]) and len(sweep[key]) > 1, len(sweep[key]))
    )
    axis, numbers = sweep[along], is_numbers(sweep[along])
    curves: dict[str, list[tuple[float, Value]]] = defaultdict(list)
    others: dict[str, Settings] = {}
    for params, v in results:
        fixed = {key: _as_swept(params[key], sweep[key]) for key in sweep if key != along}
        label = setting_label({k: fixed[k] for k in fixed if len(sweep[k]) > 1}, labels)
        x = params[along] if numbers else _place(axis, params[along])
        curves[label].append((x, v))
        others[label] = fixed

    def law_at(label: str, x: float) -> float:
        whole = all(isinstance(value, int) for value in axis)
        if whole and not np.isclose(x, round(x), rtol=0.005):
            return np.nan
        return law({**others[label], along: round(x) if whole else float(x)}).get(name, np.nan)

    laws = _laws(results)
    series: list[Series] = []
    lone_theories: list[Series] = []  # last, so that the data keep their markers in every chart
    for color, (label, points) in enumerate(curves.items()):
        points.sort(key=lambda point: point[0])
        rows = [(x, v.value, v.error, v.theory) for x, v in points]
        x, y, error, theory = np.array(rows, dtype=np.float64).T
        series.append(Series(x, y, label or "measured", "points", error=error, color=color))
        for rank, (kind, called) in enumerate(laws.items()):
            known = np.isfinite(theory) & [_kind_of_law(v) == kind for _, v in points]
            own, shade = np.where(known, theory, np.nan), color if label else 1 + rank
            if numbers and along != "seed" and (known[1:] & known[:-1]).any():
                named = _theory_label(called, others[label], labels)
                if any(each.label == named for each in series):
                    named = ""
                curve = smooth(x, own, partial(law_at, label))
                series.append(Series(*curve, named, "dashed", color=shade, dashes=rank))
            elif known.any():
                # Without a label of its own, a marker would pass for a measurement.
                named = f"{called}, {label}" if label else called
                lone_theories.append(Series(x, own, named, "points", color=shade))
    series += lone_theories
    log = numbers and is_logarithmic(axis)
    x_label = symbol(along, labels)
    if numbers and isinstance(largest := max(axis), text.Quantity):
        x_label += f" ({largest.prefixed_unit})"
        for each in series:
            each.x = np.array([text.shifted(x, -largest.power) for x in each.x])
    y_axis = Axis(symbol(name, labels), log=spans_decades([v.value for _, v in results]))
    x_axis = Axis(x_label, log=log) if numbers else _named(x_label, axis)
    return Chart(name, x_axis, y_axis, series, tab=y_axis.label)


def _kind_of_law(value: Value) -> str:
    return value.law_kind or value.law


def _laws(results: Results) -> dict[str, str]:
    """What the legend calls each kind of law. Where there is only one, it needs no name."""
    names = {_kind_of_law(v): v.law or v.law_kind for _, v in results if v.theory is not None}
    if len(names) == 1:
        return dict.fromkeys(names, "theory")
    return {kind: f"theory: {name}" if name else "theory" for kind, name in names.items()}


def _theory_label(called: str, fixed: Settings, labels: Labels) -> str:
    """In a sweep over models, a law says whose it is."""
    if "model" in fixed:
        return f"{called}, {setting_label({'model': fixed['model']}, labels)}"
    return called


def setting_label(values: Settings, labels: Labels) -> str:
    return ", ".join(setting_labels(values, labels))


def setting_labels(values: Settings, labels: Labels) -> list[str]:
    return [
        f"{symbol(key, labels)} = {text.setting(value).replace('$', '＄')}"
        for key, value in values.items()
    ]
