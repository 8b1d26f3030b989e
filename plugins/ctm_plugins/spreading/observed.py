"""A result and a chart for each observable of the key observe."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats
from ctm_plugins.spreading.estimators import Curves
from ctm_plugins.stability import for_few

_BUILT_IN = "builtin."


def added_to(report: ctm.Report, curves: Curves) -> ctm.Report:
    """An observable keeps its name. A result or a chart that had it becomes builtin.NAME."""
    observers = curves.setup.observers
    taken = {observer.name for observer in observers}

    def giving_way(name: str) -> str:
        return _BUILT_IN + name if name.lower() in taken else name

    values = {}  # the observables come first, so that a sweep's table shows them
    charts = [replace(chart, title=giving_way(chart.title)) for chart in report.charts]
    for observer in observers:
        name, sides = observer.name, {}
        if observer.has_waves:
            sides["quantum"] = curves.by_period(f"quantum_{name}")
        if observer.has_orbits:
            sides["classical"] = _classical_rows(curves, name)
        # The first side has the plain name, and a second is the classical one.
        names = name, giving_way(f"classical_{name}")
        for result, (side, rows) in zip(names, sides.items(), strict=False):
            values[result] = _late_mean(curves, rows, f"the {side} mean over the second half")
        if series := list(_series(curves, sides)):
            charts.append(ctm.Chart(name, ctm.Axis("$t$"), ctm.Axis(observer.label), series))
    values |= {giving_way(name): value for name, value in report.values.items()}
    return replace(report, values=values, charts=charts)


def _classical_rows(curves: Curves, name: str) -> Floats:
    """One for each realization or, beside one that stands alone, for each group of orbits."""
    by_group = np.atleast_3d(curves.by_period(f"classical_{name}"))
    return by_group.swapaxes(1, 2).reshape(-1, curves.t.size)


def _late_mean(curves: Curves, rows: Floats, note: str) -> ctm.Value:
    return for_few(curves.average.value(curves.late_means(rows), note), len(rows))


def _series(curves: Curves, sides: dict[str, Floats]) -> Iterator[ctm.Series]:
    """A side has the same colour in every chart."""
    for color, side in enumerate(("quantum", "classical")):
        if side in sides and np.isfinite(sides[side]).any():
            mean, error = curves.average.curve(sides[side])
            yield ctm.Series(curves.t, mean, side, error=error, color=color)
