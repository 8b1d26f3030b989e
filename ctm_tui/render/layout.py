"""Arranges a figure's panels so that it fits a page and the data get most of it. All in inches."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ctm_tui.analysis.summary import HEAT_MAP
from ctm_tui.render import legends
from ctm_tui.render.labels import literal, plain
from ctm_tui.render.legends import Legend
from ctm_tui.render.pages import Page, opening
from ctm_tui.render.scales import Scale, scales
from ctm_tui.render.typesetting import small_size, text_size, wrapped
from ctm_tui.results.caution import cause_of
from ctm_tui.results.report import Axis, Chart, Image

PAGE_HEIGHT = 9.0  # a journal's page, less a short caption
_NATURAL_WIDTHS = 5.0, 7.0  # of one panel, and of several
_MOST_COLUMNS = 6
_NARROWEST_PANEL = 1.0
_GOOD_SHARE = 0.56  # of the figure, for the axes
_LEAST_SHARE = 0.52  # below it, fewer frames are shown
_CURVE_SHAPE = 0.72  # height over width
_TALLEST_SHAPE = 1.3
_TALLEST_CURVE = 1.7
_SQUEEZE = 0.75  # panels may shrink so far to fit a page
# What matplotlib needs beside a panel, for type of 9 or 10 points.
_LEFT, _BELOW, _GAP, _LINE = 0.52, 0.4, 0.1, 0.17
_BAR_BESIDE, _BAR_BELOW = 0.68, 0.56
_FOOTNOTE_LINE, _MOST_FOOTNOTES = 0.14, 3


@dataclass(frozen=True)
class Layout:
    """`shared` panels have the same axes, so only the outer ones are labelled."""

    frames: Page
    rows: int
    columns: int
    size: tuple[float, float]
    panel: tuple[float, float]
    shape: float | None  # of pictures that are drawn to one scale
    shared: bool
    bar_below: bool
    heading: str
    legend: Legend  # that of the first panel
    footnote: str = ""

    @property
    def charts(self) -> list[Chart]:
        return list(itertools.chain(*self.frames))

    @property
    def share(self) -> float:
        return len(self.charts) * math.prod(self.panel) / math.prod(self.size)


def layout_of(page: Page, width: float | None) -> Layout:
    """All frames if they fit a page, or else every second, every third, and so on."""
    first, headers = page[0][0], {}
    passable: list[Layout] = []
    for frames in _selections(page):
        charts = list(itertools.chain(*frames))
        across = width or _NATURAL_WIDTHS[len(charts) > 1]
        if across not in headers:
            headers[across] = _heading(first, across), legends.above(first, across)
        shared, bars = _have_same_axes(charts), len(set(map(color_bar, charts)) - {None})
        options = [
            _arranged(frames, columns, across, *headers[across], shared, bars, bar_below)
            for columns in _column_counts(frames)
            for bar_below in ([False, True] if bars == 1 else [False])
        ]
        fitting = [o for o in options if o.size[1] <= PAGE_HEIGHT]
        legible = [o for o in fitting if o.panel[0] >= _NARROWEST_PANEL]
        if good := [o for o in legible if o.share >= _GOOD_SHARE]:
            return min(good, key=lambda option: (option.bar_below, option.size[1]))
        passable += legible
        if any(option.share >= _LEAST_SHARE for option in legible):
            break
    if passable:
        return max(passable, key=lambda option: option.share)
    if fitting:
        return max(fitting, key=lambda option: option.panel[0])
    return min(options, key=lambda option: option.size[1])


def with_footnote(layout: Layout, warnings: Sequence[str]) -> Layout:
    """The figure grows by the lines that the warnings take under it."""
    if not warnings:
        return layout
    notes = [f"Warning: {plain(cause_of(warning))}" for warning in warnings[:_MOST_FOOTNOTES]]
    if len(warnings) > _MOST_FOOTNOTES:
        notes.append(f"There are {len(warnings)} warnings in all.")
    width, height = layout.size
    lines = [
        line
        for note in notes
        for line in wrapped(literal(note), width - 3 * _GAP, small_size(), most=5)
    ]
    size = width, height + _GAP + _FOOTNOTE_LINE * len(lines)
    return replace(layout, size=size, footnote="\n".join(lines))


def title_of(chart: Chart, room: float) -> str:
    frame = "" if chart.title == HEAT_MAP else chart.frame  # the colour bar names its result
    return "\n".join(wrapped(", ".join(filter(None, (chart.caption, frame))), room, text_size()))


def color_bar(chart: Chart) -> tuple[str, tuple[float, float], bool] | None:
    """Panels for which this is equal can have one bar between them."""
    return (chart.image.label, color_range(chart.image), chart.image.log) if chart.image else None


def color_range(image: Image) -> tuple[float, float]:
    low, high = Scale.fitting(Axis(log=image.log), image.values, 0).limits
    return (0, 1) if not image.log and 0 <= low < 0.05 and 0.5 < high <= 1 else (low, high)


def _common_shape(charts: list[Chart]) -> float | None:
    shapes = set(map(_true_shape, charts))
    return shapes.pop() if len(shapes) == 1 else None


def _true_shape(chart: Chart) -> float | None:
    """Height over width, for a picture whose axes are alike enough to be drawn to one scale."""
    if not chart.is_picture or chart.x.names or chart.y.names:
        return None
    x, y = scales(chart)
    ratio = (y.high - y.low) / (x.high - x.low)
    return ratio if 0.6 < ratio < _TALLEST_SHAPE else None


def _selections(page: Page) -> Iterator[Page]:
    """Ever fewer frames. Those of a heat map are results, of which the first matter most."""
    most = min(len(page), _MOST_COLUMNS * int(PAGE_HEIGHT / _NARROWEST_PANEL))
    if page[0][0].title == HEAT_MAP:
        yield from (page[:count] for count in range(most, 1, -1))
    else:
        steps = {math.ceil(len(page) / count) for count in range(2, most + 1)}
        yield from (page[::step] for step in sorted(steps))
    yield [page[opening(page)]]


def _heading(chart: Chart, width: float) -> str:
    return "\n".join(wrapped(", ".join(chart.conditions), width - 3 * _GAP, small_size()))


def _have_same_axes(charts: list[Chart]) -> bool:
    if len(charts) == 1 or not all(chart.is_picture for chart in charts):
        return False
    first = scales(charts[0])
    return all(scales(chart) == first for chart in charts[1:])


def _column_counts(frames: Page) -> list[int]:
    """The charts of one frame stay in one row, unless it is the only frame."""
    count, each = sum(map(len, frames)), max(map(len, frames))
    step = 1 if len(frames) == 1 else each
    return list(range(step, max(step, min(count, _MOST_COLUMNS)) + 1, step))


def _arranged(
    frames: Page,
    columns: int,
    width: float,
    heading: str,
    above: Legend,
    shared: bool,
    bars: int,
    bar_below: bool,
) -> Layout:
    charts = list(itertools.chain(*frames))
    first, rows = charts[0], math.ceil(len(charts) / columns)
    beside = _LEFT * (1 if shared else columns) + _GAP * columns
    if bars and not bar_below:
        beside += _BAR_BESIDE * (1 if bars == 1 else columns)
    across = max(_GAP, (width - beside) / columns)
    to_scale = _common_shape(charts)
    shape = to_scale or (0.9 if first.is_picture else _CURVE_SHAPE)
    legend = legends.inside(first, (across, across * shape)) or above

    title_lines = max(len(title_of(c, across).splitlines()) for c in (first, charts[-1]))
    rest = _BELOW * (1 if shared else rows) + (_GAP + title_lines * _LINE) * rows
    rest += legend.height + len(heading.splitlines()) * _LINE + (_BAR_BELOW if bar_below else 0)
    up = across * shape
    if not to_scale:
        # The axes grow to make up for a long legend.
        widthwise = across * columns / width
        needed = rest / rows * _GOOD_SHARE / max(widthwise - _GOOD_SHARE, 1e-3)
        up = min(max(up, needed), across * _TALLEST_CURVE)
    tallest = (PAGE_HEIGHT - rest) / rows - 1e-9
    if _SQUEEZE * across * shape < tallest < up:
        across, up = tallest / shape if to_scale else across, tallest
    size = width, rows * up + rest
    return Layout(
        frames, rows, columns, size, (across, up), to_scale, shared, bar_below, heading, legend
    )
