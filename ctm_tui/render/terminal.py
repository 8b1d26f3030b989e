"""Draws charts in character cells: curves through plotext, dense dots and images with NumPy."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ctm_tui import text
from ctm_tui.arrays import Ints
from ctm_tui.render import labels, raster
from ctm_tui.render.canvas import Canvas
from ctm_tui.render.look import FAINT, INK, RAMP, Look
from ctm_tui.render.pages import colored, in_view
from ctm_tui.render.plotter import Marks, plot
from ctm_tui.render.scales import Scale, scales
from ctm_tui.results.report import Axis, Chart, Image, Series

_SMALLEST = (16, 7)
_FULL, _FULLEST = 0.22, 0.4  # shares of the pixels: for all clouds of dots, and for any one
_CELLS_FOR_COLORS = 2000  # a cell has one colour, so on fewer the colours of orbits mix
_MOST_MARKS = 1200  # plotext takes 20 ms for a thousand

Key = list[tuple[str, int]]  # one entry of a legend, as pieces of text with their colours


@dataclass(frozen=True)
class Panel:
    """The cells in which a chart's data lie."""

    chart: Chart
    x: Scale
    y: Scale
    left: int
    top: int
    width: int
    height: int


def draw(
    charts: Sequence[Chart], width: int, height: int, look: Look
) -> tuple[Canvas, list[Panel]]:
    """Charts of one frame, side by side in the grid that leaves each the most room."""
    canvas, panels, count = Canvas(width, height), [], max(1, len(charts))
    columns = max(
        range(1, count + 1),
        key=lambda c: min(width / c / 2.5 - 2, height / math.ceil(count / c) - 4),
    )
    wide, high = width // columns, height // math.ceil(count / columns)
    if wide < _SMALLEST[0] or high < _SMALLEST[1]:
        canvas.write(0, 0, "Too little room for this chart.")
        return canvas, []
    for number, chart in enumerate(charts):
        top, left = number // columns * high, number % columns * wide
        part, panel = _draw_one(chart, wide - (columns > 1), high, look)
        canvas.paste(part, top, left)
        panels.append(replace(panel, left=panel.left + left, top=panel.top + top))
    if look.ascii:
        for char in np.unique(canvas.chars).tolist():
            canvas.chars[canvas.chars == char] = labels.cell_for_cell(char)
    return canvas, panels


def _draw_one(chart: Chart, width: int, height: int, look: Look) -> tuple[Canvas, Panel]:
    x, y = scales(chart)
    styled = list(_styled(chart, look))
    keys = [
        [(_sample(series, symbol), color), (f" {look.label(series.label)}", INK)]
        for series, symbol, color in styled
        if series.label and in_view(series, x, y)
    ]
    if chart.shade:
        keys.append([("/", FAINT if look.colors else INK), (f" {look.label(chart.shade[2])}", INK)])
    x_label = look.label(chart.x.label)[: width // 2]
    legend_rows = min(
        len(_wrapped(keys, width - len(x_label) - 1)), 2 + height // 30 if height > 12 else 1
    )
    rows = height - 3 - legend_rows
    y_ticks = _ticks(y, min(8, 2 + rows // 3), width // 3, look)
    left = max(map(len, y_ticks.values())) + 1
    columns = width - left - 1
    area, layers = Canvas(columns, rows), []
    if chart.shade:
        ends = np.nan_to_num(x.place(chart.shade[:2]))
        low, high = np.rint(np.clip(ends, 0, 1) * columns).astype(int)
        area.chars[::2, low:high:2], area.front[:, low:high] = "/", FAINT if look.colors else INK
    if chart.image:
        keys.insert(0, _paint(area, chart.image, x, y, look))
    owners, lit = np.zeros((rows, columns), int), 0
    for series, symbol, color in styled:
        if series.error is not None and not look.ascii:
            layers.append(
                _marks(
                    raster.error_pixels(series, x, y, (2 * columns, 4 * rows)),
                    area,
                    "",
                    color,
                    owners,
                )
            )
        size = (columns, rows) if symbol else (2 * columns, 4 * rows)
        if series.style != "dots":
            pixels = raster.series_pixels(series, x, y, size)
            layers.append(_marks(pixels, area, symbol, color, owners))
        elif series.label or lit < _FULL * size[0] * size[1]:
            # A few whole orbits show their curves, where a few dots of each are confetti.
            pixels = raster.cloud_pixels(series, x, y, size, _FULLEST)
            if not series.label:
                lit += pixels[0].size
            if not series.label and columns * rows < _CELLS_FOR_COLORS:
                color = look.color(0)
            _marks(pixels, area, symbol, color, owners, dense=True)
    canvas = Canvas(width, height)
    canvas.paste(area, 1, left)
    layers.sort(key=lambda layer: bool(layer.symbol))  # markers above curves
    canvas.paste(
        plot(
            width,
            rows + 3,
            _ticks(x, min(10, 2 + columns // 14), columns // 2, look),
            y_ticks,
            layers,
        ),
        0,
        0,
    )
    y_label, caption = (
        f" {look.label(label)} " if label else "" for label in (chart.y.label, chart.caption)
    )
    canvas.write(0, left, y_label[:columns])
    canvas.write(0, max(left, width - 1 - len(caption)), caption[:columns])
    for row, line in enumerate(_wrapped(keys, width - len(x_label) - 1)[:legend_rows], rows + 3):
        column = 0
        for piece, color in line:
            column = canvas.write(row, column, piece, color)
        if row == rows + 3 and column > width - len(x_label):
            canvas.write(row, width - len(x_label) - 3, "…")
    canvas.write(rows + 3, width - len(x_label) - 2, f" {x_label} ")
    return canvas, Panel(chart, x, y, left, 1, columns, rows)


def _styled(chart: Chart, look: Look) -> Iterator[tuple[Series, str, int]]:
    """Each series with its symbol and colour. One without a label looks like its colour's last."""
    ranks: Counter[bool] = Counter()
    symbols: dict[tuple[str, int], str] = {}
    for series, color in colored(chart):
        points, kind = series.style == "points", (series.style, color)
        if series.style == "dots":
            symbols[kind] = ("*" if color < 0 else ".") if look.ascii else ""
        elif series.label or kind not in symbols:
            symbols[kind] = (look.point_mark if points else look.line_mark)(ranks[points])
            ranks[points] += 1
        yield series, symbols[kind], look.color(color)


def _sample(series: Series, symbol: str) -> str:
    return symbol or {"line": "──", "dashed": "╌╌", "bars": "⡇"}.get(series.style, "⠪")


def _marks(
    pixels: raster.Pixels,
    area: Canvas,
    symbol: str,
    color: int,
    owners: Ints,
    *,
    dense: bool = False,
) -> Marks:
    """Few pixels are left to plotext. Many are drawn on `area` here."""
    columns, rows = pixels
    if not dense and columns.size <= _MOST_MARKS:
        across, up = (1, 1) if symbol else (2, 4)
        return Marks(
            (columns + 0.5) / (across * area.width),
            (rows + 0.5) / (up * area.height),
            symbol,
            color,
        )
    if symbol:
        area.chars[::-1][rows, columns], area.front[::-1][rows, columns] = symbol, color
    else:
        dots = raster.braille(pixels, (area.width, area.height))[::-1]
        codes = area.chars.view(np.uint32)
        earlier = np.where(codes >> 8 == 0x28, codes & 0xFF, 0)
        codes[dots > 0] = (0x2800 | earlier | dots)[dots > 0]
        # A cell has one colour: that of the series with the most dots in it.
        counts = np.bitwise_count(dots)
        area.front[(counts > 0) & (counts >= owners)] = color
        np.maximum(owners, counts, out=owners)
    return Marks(np.empty(0), np.empty(0), symbol, color)


def _paint(area: Canvas, image: Image, x: Scale, y: Scale, look: Look) -> Key:
    """Gives the colour bar."""
    values = raster.resampled(image, x, y, (area.width, area.height * (1 if look.shades else 2)))[
        ::-1
    ]
    scale, count = Scale.fitting(Axis(log=image.log), values, 0), len(look.shades or RAMP)
    places = scale.place(values)
    known = np.isfinite(places)
    levels = np.clip(np.nan_to_num(places) * count, 0, count - 1).astype(int)
    if look.shades:
        area.chars[known] = np.array(list(look.shades))[levels[known]]
        bar = [(look.shades, INK)]
    else:
        colors = np.where(known, np.array(RAMP)[levels], INK)
        upper, lower = colors[::2], colors[1::2]
        area.chars[:] = np.where(upper == lower, " ", np.where(upper == INK, "▄", "▀"))
        area.front[:], area.back[:] = (
            np.where(upper == INK, lower, upper),
            np.where(upper == INK, INK, lower),
        )
        bar = [("█", color) for color in RAMP[::3]]
    low, high = scale.limits
    if not image.log and abs(low) <= 1e-6 * abs(high):
        low = 0
    return [
        (f"{text.number(low, 2)} ", INK),
        *bar,
        (f" {text.number(high, 2)} {look.label(image.label)}{' (log)' * image.log}", INK),
    ]


def _ticks(scale: Scale, most: int, longest: int, look: Look) -> dict[float, str]:
    ticks = scale.ticks(most) or {0.5: text.number(float(scale.value(0.5)))}
    return {place: look.label(label)[:longest] for place, label in ticks.items()}


def _wrapped(keys: Sequence[Key], width: int) -> list[Key]:
    lines: list[Key] = [[]]
    for key in keys:
        if lines[-1] and sum(len(piece) for piece, _ in lines[-1] + key) > width:
            lines.append([])
        lines[-1] += [*key, ("  ", INK)]
    return lines
