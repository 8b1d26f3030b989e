"""Draws charts with matplotlib, at the size of a journal's column."""

import io
import math
import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ctm_tui.render.mpl import matplotlib as mpl

# isort: split
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.mathtext import MathTextParser

from ctm_tui import text
from ctm_tui.analysis.report import Axis, Chart, Series
from ctm_tui.render.pages import Page, colored
from ctm_tui.render.raster import series_pixels
from ctm_tui.render.scales import Scale, scales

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


def figure(page: Page) -> Figure:
    """Frames are rows, unless there is only one frame or one chart in each."""
    charts = [chart for frame in page for chart in frame]
    columns = max(map(len, page))
    if len(page) == 1 or columns == 1:
        columns = len(charts) if len(charts) < 4 else 2 if len(charts) == 4 else 3
    rows = math.ceil(len(charts) / columns)
    with _styled():
        width = 4.8 if len(charts) == 1 else 2.7
        height = (
            width * 0.78 if not _is_picture(charts[0]) else 0.25 + 0.85 * width * _shape(charts[0])
        )
        drawn = Figure((width * columns + 0.2, height * rows + 0.2), layout="compressed")
        grid = drawn.subplots(rows, columns, squeeze=False).ravel()
        images = [_draw(chart, axes) for chart, axes in zip(charts, grid, strict=False)]
        _add_legends(drawn, charts)
        if all(_is_picture(c) and scales(c) == scales(charts[0]) for c in charts):
            for axes in grid:
                axes.label_outer()
        for spare in grid[len(charts) :]:
            spare.set_visible(False)
        shared = (
            len({(image.get_clim(), image.get_label()) if image else None for image in images}) == 1
        )
        for image, axes in [(images[0], list(grid))] if shared else zip(images, grid, strict=False):
            if image:
                drawn.colorbar(
                    image,
                    ax=axes,
                    label=str(image.get_label()),
                    shrink=min(0.85, 1.5 / rows) if shared else 0.85,
                )
    return drawn


def rendered(page: Page, kind: str, provenance: str) -> bytes:
    buffer = io.BytesIO()
    with _styled():
        figure(page).savefig(
            buffer,
            format=kind,
            metadata={"Subject" if kind == "pdf" else "Description": provenance},
        )
    return buffer.getvalue()


def _add_legends(drawn: Figure, charts: list[Chart]) -> None:
    """Above the figure where the data or an inset leave no room inside."""
    crowded = _is_picture(charts[0]) or charts[0].inset is not None
    for axes in drawn.axes[: 1 if crowded else len(charts)]:
        handles, labels = axes.get_legend_handles_labels()
        if not handles:
            continue
        legend = (
            drawn.legend(handles, labels, loc="outside upper center", ncols=4, columnspacing=1)
            if crowded
            else axes.legend()
        )
        for handle in legend.legend_handles:
            if isinstance(handle, Line2D):
                handle.set_markersize(max(handle.get_markersize(), 3))


def _draw(chart: Chart, axes: Axes) -> AxesImage | None:
    x, y = scales(chart)
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    axes.set(
        xlim=x.limits, ylim=y.limits, xlabel=_typeset(chart.x.label), ylabel=_typeset(chart.y.label)
    )
    for axis, scale in ((axes.xaxis, x), (axes.yaxis, y)):
        if scale.names:
            ticks = scale.ticks(8)
            axis.set_ticks(scale.value(list(ticks)), list(map(_typeset, ticks.values())))
    axes.set_title(
        ", ".join(_typeset(part) for part in (chart.caption, chart.frame) if part),
        fontsize="medium",
    )
    image = None
    if chart.image:
        values = np.clip(np.ma.masked_invalid(chart.image.values), -1e100, 1e100)
        low, high = Scale.fitting(Axis(), chart.image.values, 0).limits
        low, high = (0, 1) if 0 <= low < 0.05 and 0.5 < high <= 1 else (low, high)
        image = axes.imshow(
            values,
            origin="lower",
            extent=(*chart.image.x, *chart.image.y),
            aspect="auto",
            interpolation="nearest",
            vmin=low,
            vmax=high,
            label=_typeset(chart.image.label),
        )
    if _is_picture(chart):
        axes.set_box_aspect(_shape(chart))
    if chart.shade:
        low, high = x.value(np.clip(np.nan_to_num(x.place(chart.shade[:2])), 0, 1))
        axes.axvspan(low, high, color="0.88", linewidth=0, zorder=0, label=_typeset(chart.shade[2]))
    rank = 0
    for series, color in colored(chart):
        _draw_series(
            axes,
            series,
            "black" if color < 0 else _COLORS[color % len(_COLORS)],
            _MARKERS[rank % len(_MARKERS)],
            x,
            y,
        )
        rank += series.style == "points"
    if chart.inset:
        emptiest = min(_INSET_PLACES, key=lambda corner: _crowding(chart, corner, x, y))
        with mpl.rc_context({"font.size": 7, "lines.markersize": 3.5, "axes.labelpad": 1}):
            inset = axes.inset_axes((*emptiest, *_INSET_SIZE))
            _draw(chart.inset, inset)
            inset.tick_params(labelsize=7)
    return image


def _draw_series(axes: Axes, series: Series, color: str, marker: str, x: Scale, y: Scale) -> None:
    across, up = (
        np.where(np.isnan(scale.place(v)), np.nan, np.clip(v, -1e100, 1e100))
        for scale, v in ((x, series.x), (y, series.y))
    )
    error = None if series.error is None else np.clip(np.abs(series.error), 0, 1e100)
    label = _typeset(series.label)
    if series.style == "dots":
        axes.plot(
            across,
            up,
            ".",
            markersize=2.2 if label else 0.9,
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
        axes.errorbar(
            across,
            up,
            error,
            fmt=marker,
            color=color,
            markersize=0.62 * mpl.rcParams["lines.markersize"],
            markerfacecolor="white",
            markeredgewidth=0.8,
            elinewidth=0.7,
            label=label,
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
        return line.replace("$", r"\$")
    return line


@contextmanager
def _styled() -> Iterator[None]:
    # matplotlib's settings are global, and its remarks on odd data are not the user's to fix.
    with _lock, mpl.rc_context(_STYLE), warnings.catch_warnings(action="ignore"):
        yield
