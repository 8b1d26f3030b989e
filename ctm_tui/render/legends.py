"""What a figure's legend lists and where it stands, so that it neither hides nor squeezes data."""

import math
from dataclasses import dataclass

import numpy as np

from ctm_tui.render.pages import colored, in_view
from ctm_tui.render.raster import series_pixels
from ctm_tui.render.scales import scales
from ctm_tui.render.typesetting import POINTS_PER_INCH, small_size, width_of, wrapped
from ctm_tui.results.report import Chart

HANDLE, HANDLE_GAP, COLUMN_GAP = 1.8, 0.5, 1.0  # in units of the type size, as matplotlib has them
_LINE, _BORDER = 1.6, 1.2
_MOST_INSIDE = 6
_MOST_ROWS = 7
_MOST_COLUMNS = 5
_GRID = 50
_CORNERS = {
    "upper left": (0, 1),
    "upper right": (1, 1),
    "lower right": (1, 0),
    "lower left": (0, 0),
}


@dataclass(frozen=True)
class Legend:
    """`entries` gives the text for each label that is listed. Without a `corner` of the axes, it
    stands above them, and takes so many inches of `height`.
    """

    entries: dict[str, str]
    corner: str = ""
    columns: int = 1
    height: float = 0.0


def labels_of(chart: Chart) -> list[str]:
    x, y = scales(chart)
    labels = [series.label for series in chart.series if series.label and in_view(series, x, y)]
    if chart.shade and chart.shade[2]:
        labels.insert(0, chart.shade[2])
    if labels == ["measured"]:  # it would say nothing, and its marker would pass for a point
        return []
    return list(dict.fromkeys(labels))


def inside(chart: Chart, panel: tuple[float, float]) -> Legend | None:
    """In a corner that holds no data, if there is one. `panel` is the axes' size in inches."""
    labels = labels_of(chart)
    if not labels:
        return Legend({})
    if chart.is_picture or chart.inset or len(labels) > _MOST_INSIDE:
        return None
    across = (max(map(_width, labels)) + _BORDER * _em()) / panel[0]
    up = (len(labels) * _LINE + _BORDER) * _em() / panel[1]
    if max(across, up) > 1:
        return None
    for name, (right, top) in _CORNERS.items():
        if not crowding(chart, (right * (1 - across), top * (1 - up)), (across, up)):
            return Legend(_entries(labels, panel[0]), name)
    return None


def above(chart: Chart, width: float) -> Legend:
    """In as many columns as fit. Of more rows than a figure can bear, some are left out."""
    labels = labels_of(chart)
    if not labels:
        return Legend({})
    room = width - 2 * _BORDER * _em()
    if _rows(labels, room) > _MOST_ROWS:
        labels = _without_repeated_theories(chart, labels)
    every, count = labels, len(labels)
    while _rows(labels, room) > _MOST_ROWS:
        count = min(count - 1, _MOST_ROWS * _MOST_COLUMNS)
        labels = [every[round(place)] for place in np.linspace(0, len(every) - 1, count)]
    entries = _entries(labels, room)
    lines = _rows(labels, room) + sum(entry.count("\n") for entry in entries.values())
    return Legend(entries, "", _columns(labels, room), (lines * _LINE + _BORDER) * _em())


def crowding(chart: Chart, corner: tuple[float, float], size: tuple[float, float]) -> int:
    """How many pixels of a coarse grid the data light in a box, given in fractions of the axes."""
    x, y = scales(chart)
    lit = [np.array(series_pixels(series, x, y, (_GRID, _GRID))) for series in chart.series]
    offsets = (np.hstack([np.empty((2, 0)), *lit]).T + 0.5) / _GRID - corner
    return int(((offsets >= 0) & (offsets <= size)).all(axis=1).sum())


def _without_repeated_theories(chart: Chart, labels: list[str]) -> list[str]:
    """A theory has the colour of its data, so one entry for each pattern of dashes will do."""
    of_data = {color for series, color in colored(chart) if series.style != "dashed"}
    patterns, repeated = set(), set()
    for series, color in colored(chart):
        if series.style == "dashed" and series.label and color in of_data:
            if series.dashes in patterns:
                repeated.add(series.label)
            patterns.add(series.dashes)
    return [label for label in labels if label not in repeated]


def _entries(labels: list[str], room: float) -> dict[str, str]:
    room -= (HANDLE + HANDLE_GAP) * _em()
    return {label: "\n".join(wrapped(label, room, small_size(), most=2)) for label in labels}


def _columns(labels: list[str], room: float) -> int:
    widths = np.array(list(map(_width, labels)))
    for count in range(min(_MOST_COLUMNS, len(labels)), 1, -1):
        columns = sum(column.max() for column in np.array_split(widths, count))
        if columns + (count - 1) * COLUMN_GAP * _em() <= room:
            return count
    return 1


def _rows(labels: list[str], room: float) -> int:
    return math.ceil(len(labels) / _columns(labels, room))


def _width(label: str) -> float:
    return width_of(label, small_size()) + (HANDLE + HANDLE_GAP) * _em()


def _em() -> float:
    return small_size() / POINTS_PER_INCH
