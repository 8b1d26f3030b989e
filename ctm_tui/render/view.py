"""A closer look at a chart: other limits, other kinds of axis, and the value under a cursor."""

from dataclasses import dataclass, replace

import numpy as np

from ctm_tui import text
from ctm_tui.render.look import Look
from ctm_tui.render.scales import Scale
from ctm_tui.render.terminal import Panel
from ctm_tui.results.report import Axis, Chart

Place = tuple[float, float]  # from 0 to 1, across and up


@dataclass(frozen=True)
class Move:
    """Magnify by `factor` about a place, then shift by fractions of the view."""

    factor: float = 1.0
    about: Place = (0.5, 0.5)
    shift: Place = (0.0, 0.0)

    def limits(self, scale: Scale, direction: int) -> tuple[float, float]:
        about = self.about[direction]
        low, high = scale.value(
            about + (np.array([0, 1]) - about) / self.factor + self.shift[direction]
        )
        return float(low), float(high)


def reframed(chart: Chart, x: Axis, y: Axis) -> Chart:
    """The chart with the limits and the kinds of these axes."""
    return replace(
        chart,
        x=replace(chart.x, log=x.log, limits=x.limits),
        y=replace(chart.y, log=y.log, limits=y.limits),
    )


def closer(chart: Chart) -> Chart:
    return replace(chart, y=replace(chart.y, limits=chart.y.close_up or chart.y.limits))


def with_close_up_named(chart: Chart) -> Chart:
    if not chart.y.close_up or chart.y.limits != chart.y.close_up:
        return chart
    return replace(chart, y=replace(chart.y, label=f"{chart.y.label}, close-up"))


def place_of(panel: Panel, column: int, row: int) -> Place:
    """Of the middle of a cell."""
    return (column - panel.left + 0.5) / panel.width, 1 - (row - panel.top + 0.5) / panel.height


def reading(panel: Panel, place: Place, look: Look) -> str:
    """The cursor's coordinates, and the image's value there or the nearest data point."""
    chart, x, y = panel.chart, float(panel.x.value(place[0])), float(panel.y.value(place[1]))
    line = f"cursor {panel.x.worded(x)}, {panel.y.worded(y)}"
    if image := chart.image:
        if image.x[0] <= x < image.x[1] and image.y[0] <= y < image.y[1]:
            row, column = (
                min(int((at - low) / (high - low) * count), count - 1)
                for at, (low, high), count in zip(
                    (y, x), (image.y, image.x), image.values.shape, strict=True
                )
            )
            line += f" · {image.label or 'value'} {text.number(image.values[row, column], 6)}"
        return look.label(line)
    shortest, nearest = np.inf, ""
    for series in chart.series:
        distances = np.hypot(
            (panel.x.place(series.x) - place[0]) * panel.width,
            (panel.y.place(series.y) - place[1]) * panel.height * 2,
        )
        if (distances < shortest).any():
            at = np.nanargmin(distances)
            error = None if series.error is None else series.error[at]
            shortest = distances[at]
            nearest = (
                f" · {series.label or 'nearest'}: {panel.x.worded(series.x[at], 6)}, "
                + text.measurement(series.y[at], error)
            )
    return look.label(line + nearest)
