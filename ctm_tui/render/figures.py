"""Draws charts with matplotlib, at the size of a journal's column."""

import io
import itertools
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, cast

from ctm_tui.render.mpl import matplotlib as mpl

# isort: split
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.mathtext import MathTextParser

from ctm_tui import text
from ctm_tui.analysis.report import Axis, Chart, Image, Series
from ctm_tui.analysis.summary import HEAT_MAP
from ctm_tui.render.labels import plain
from ctm_tui.render.pages import Page, colored, in_view
from ctm_tui.render.raster import series_pixels
from ctm_tui.render.scales import Scale, scales
from ctm_tui.render.transcript import Noted, Transcript

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c8c00")
_MARKERS = "os^Dv<>P"
_STYLE: dict[Any, object] = {
    "text.usetex": False,  # labels are in the simple TeX that needs no LaTeX
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "legend.fontsize": 8.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
}
_INSET_PLACES = ((0.58, 0.14), (0.15, 0.6), (0.58, 0.6), (0.15, 0.14))
_INSET_SIZE = (0.38, 0.35)
_lock = threading.RLock()


class _Look(NamedTuple):
    color: str
    marker: str
    marker_size: float
    label: str


def figure(page: Page, width: float | None = None) -> Figure:
    """`width` is in inches."""
    with _styled(width):
        drawn = Figure(_size(page, width), layout="compressed")
        _draw_page(page, drawn, width)
    return drawn


def rendered(page: Page, kind: str, provenance: str, width: float | None = None) -> bytes:
    """The kind `py` is a script that draws the figure."""
    with _styled(width):
        if kind == "py":
            transcript = Transcript()
            _draw_page(page, cast(Figure, Noted("figure", transcript)), width)
            return transcript.script(_style(width), _size(page, width), provenance).encode()
        buffer = io.BytesIO()
        metadata = {"Subject" if kind == "pdf" else "Description": provenance}
        figure(page, width).savefig(buffer, format=kind, metadata=metadata)
    return buffer.getvalue()


def _grid(page: Page) -> tuple[int, int]:
    """Frames are rows, unless there is only one frame or one chart in each."""
    count, columns = sum(map(len, page)), max(map(len, page))
    if len(page) == 1 or columns == 1:
        columns = count if count < 4 else 2 if count == 4 else 3
    return math.ceil(count / columns), columns


def _size(page: Page, width: float | None) -> tuple[float, float]:
    (rows, columns), first = _grid(page), page[0][0]
    each = (width - 0.2) / columns if width else 4.8 if rows * columns == 1 else 2.7
    height = 0.25 + 0.85 * each * _shape(first) if _is_picture(first) else each * 0.78
    return each * columns + 0.2, height * rows + 0.2


def _draw_page(page: Page, drawn: Figure, width: float | None) -> None:
    charts, (rows, columns) = [chart for frame in page for chart in frame], _grid(page)
    grid = [drawn.add_subplot(rows, columns, n + 1) for n in range(len(charts))]
    # The legend goes above the figure where the data or an inset leave no room inside.
    above = _is_picture(charts[0]) or bool(charts[0].inset) or len(_legend(charts[0])) > 6
    images = [
        _draw(chart, axes, labelled=not (above and rank))
        for rank, (chart, axes) in enumerate(zip(charts, grid, strict=True))
    ]
    if above and (entries := _legend(charts[0])):
        letters = _size(page, width)[0] * 17 / (6 + max(len(plain(entry)) for entry in entries))
        drawn.legend(
            loc="outside upper center", ncols=min(4, max(1, int(letters))), columnspacing=1
        )
    for chart, axes in zip(charts, grid, strict=True):
        if not above and _legend(chart):
            axes.legend()
        if len(grid) > 1 and all(_is_picture(c) and scales(c) == scales(chart) for c in charts):
            axes.label_outer()
    bars = [
        (c.image.label, _color_range(c.image), c.image.log) if c.image else None for c in charts
    ]
    shared = len(set(bars)) == 1
    for image, bar, axes in list(zip(images, bars, grid, strict=True))[: 1 if shared else None]:
        if image and bar:
            shrink = min(0.85, 1.5 / rows) if shared else 0.85
            drawn.colorbar(
                image, ax=grid if shared else axes, label=_typeset(bar[0]), shrink=shrink
            )


def _legend(chart: Chart) -> list[str]:
    x, y = scales(chart)
    labels = [series.label for series in chart.series if series.label and in_view(series, x, y)]
    return labels + ([chart.shade[2]] if chart.shade and chart.shade[2] else [])


def _color_range(image: Image) -> tuple[float, float]:
    low, high = Scale.fitting(Axis(log=image.log), image.values, 0).limits
    return (0, 1) if not image.log and 0 <= low < 0.05 and 0.5 < high <= 1 else (low, high)


def _draw(chart: Chart, axes: Axes, *, labelled: bool, small: bool = False) -> AxesImage | None:
    x, y = scales(chart)
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for name, axis, scale in (("x", chart.x, x), ("y", chart.y, y)):
        font = {"fontsize": 7, "labelpad": 1} if small else {}
        getattr(axes, f"set_{name}label")(_typeset(axis.label), **font)
        # Over a short range, matplotlib writes 2 × 10⁻¹ on a log axis, or nothing.
        if scale.names or (scale.log and scale.high - scale.low < 1.6):
            ticks, set_ticks = (
                scale.ticks(8 if scale.names else 6),
                getattr(axes, f"set_{name}ticks"),
            )
            set_ticks(scale.value(list(ticks)).tolist(), list(map(_typeset, ticks.values())))
            set_ticks([], minor=True)
    frame = chart.frame * (chart.title != HEAT_MAP)  # the colour bar names its result
    if title := ", ".join(_typeset(part) for part in (chart.caption, frame) if part):
        axes.set_title(title, fontsize="medium")
    image = None
    if chart.image:
        values = chart.image.values
        low, high = _color_range(chart.image)
        image = axes.imshow(
            np.where(np.isfinite(values), np.clip(values, -1e100, 1e100), np.nan),
            origin="lower",
            extent=(*chart.image.x, *chart.image.y),
            aspect="auto",
            interpolation="nearest",
            norm="log" if chart.image.log else "linear",
            vmin=low,
            vmax=high,
        )
    if _is_picture(chart):
        axes.set_box_aspect(_shape(chart))
    if chart.shade:
        low, high = x.value(np.clip(np.nan_to_num(x.place(chart.shade[:2])), 0, 1))
        label = _typeset(chart.shade[2]) * labelled
        axes.axvspan(low, high, color="0.88", linewidth=0, zorder=0, label=label)
    markers: dict[int, str] = {}
    fresh = itertools.cycle(_MARKERS)
    for series, color in colored(chart):
        # Points without a label take the marker that the legend shows for their colour.
        if series.style == "points" and (series.label or color not in markers):
            markers[color] = next(fresh)
        look = _Look(
            "black" if color < 0 else _COLORS[color % len(_COLORS)],
            markers.get(color, "o"),
            2.2 if small else 3.7,
            _typeset(series.label) if labelled and in_view(series, x, y) else "",
        )
        _draw_series(axes, series, look, x, y)
    axes.set(xlim=x.limits, ylim=y.limits)
    if chart.inset:
        emptiest = min(_INSET_PLACES, key=lambda corner: _crowding(chart, corner, x, y))
        inset = axes.inset_axes((*emptiest, *_INSET_SIZE))
        _draw(chart.inset, inset, labelled=False, small=True)
        inset.tick_params(labelsize=7)
    return image


def _draw_series(axes: Axes, series: Series, look: _Look, x: Scale, y: Scale) -> None:
    color, marker, marker_size, label = look
    across, up = (
        np.where(np.isnan(scale.place(v)), np.nan, np.clip(v, -1e100, 1e100))
        for scale, v in ((x, series.x), (y, series.y))
    )
    error = None if series.error is None else np.clip(np.abs(series.error), 0, 1e100)
    if series.style == "dots":
        axes.plot(
            across,
            up,
            ".",
            markersize=2.2 if series.label else 0.9,
            markeredgewidth=0,
            color=color,
            label=label,
            rasterized=True,
        )
    elif series.style == "bars":
        gaps = np.diff(np.unique(across[np.isfinite(across)]))
        axes.bar(
            across,
            up,
            gaps.min() if gaps.size else 0.8,
            yerr=error,
            color=color,
            alpha=0.45,
            label=label,
        )
    elif series.style == "points":
        # Drawn apart, since a legend would list an error bar after all curves.
        if error is not None and np.isfinite(error).any():
            axes.errorbar(across, up, error, fmt="none", color=color, elinewidth=0.7, zorder=1.9)
        axes.plot(
            across,
            up,
            marker,
            color=color,
            markersize=marker_size,
            markerfacecolor="white",
            markeredgewidth=0.8,
            label=label,
            zorder=2.1,
        )
    else:
        axes.plot(
            across,
            up,
            "--" if series.style == "dashed" else "-",
            color=color,
            linewidth=1,
            label=label,
        )
        if error is not None:
            axes.fill_between(across, up - error, up + error, color=color, alpha=0.2, linewidth=0)


def _crowding(chart: Chart, corner: tuple[float, float], x: Scale, y: Scale) -> int:
    """How many pixels of a coarse grid the data light where an inset would be."""
    lit = [np.array(series_pixels(series, x, y, (50, 50))) / 50 for series in chart.series]
    offsets = np.hstack([np.empty((2, 0)), *lit]).T - corner
    return int(((offsets > -0.08) & (offsets < _INSET_SIZE)).all(axis=1).sum())


def _is_picture(chart: Chart) -> bool:
    return bool(chart.image) or any(series.style == "dots" for series in chart.series)


def _shape(chart: Chart) -> float:
    """Height over width: true to the data, unless the axes are too unlike for that."""
    x, y = scales(chart)
    ratio = (y.high - y.low) / (x.high - x.low)
    return ratio if 0.3 < ratio < 1.5 else 1.0


def _typeset(label: str) -> str:
    """A label that is not valid TeX is shown as it was written."""
    line = re.sub("^_", " _", text.printable(label))  # a legend would leave it out
    try:
        MathTextParser("path").parse(line)
    except (ValueError, RecursionError):
        return re.sub(r"(?<!\\)\$", r"\\$", line)
    return line


def _style(width: float | None) -> dict[Any, object]:
    """A figure of a given width is not cropped, and has the type sizes of a journal."""
    exact = {"savefig.bbox": "standard", "font.size": 9, "legend.fontsize": 7.5}
    return _STYLE | exact if width else _STYLE


@contextmanager
def _styled(width: float | None) -> Iterator[None]:
    # matplotlib's settings are global, and its remarks on odd data are not the user's to fix.
    with _lock, mpl.rc_context(_style(width)), warnings.catch_warnings(action="ignore"):
        yield
