"""Draws one chart on matplotlib's axes."""

import itertools
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ctm_tui.render.layout import color_range, title_of
from ctm_tui.render.legends import crowding
from ctm_tui.render.pages import colored, in_view
from ctm_tui.render.scales import Scale, scales
from ctm_tui.render.typesetting import (
    POINTS_PER_INCH,
    shortened,
    text_size,
    typeset,
    width_of,
    wrapped,
)
from ctm_tui.results.report import Chart, Series

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.image import AxesImage

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7b3294", "#8c8c00")
_MARKERS = "os^Dv<>P"
_DASHES = ("--", "-.", ":")
_INSET_PLACES = ((0.58, 0.16), (0.19, 0.6), (0.58, 0.6), (0.19, 0.16))
_INSET_SIZE = (0.37, 0.33)
_INSET_LABELS = 0.1  # of the axes, to the left of an inset and below it
_INSET_TYPE = 7  # points
_LONGEST_NAME = 0.8  # inches, for a tick
_FEW_DECADES = 1.6  # over fewer, matplotlib writes 2 × 10⁻¹ on a log axis, or nothing


class _Look(NamedTuple):
    color: str
    marker: str
    marker_size: float
    label: str


def draw_panel(
    chart: Chart,
    axes: "Axes",
    size: tuple[float, float],
    entries: Mapping[str, str],
    *,
    small: bool = False,
) -> "AxesImage | None":
    """`size` is in inches, and `entries` gives the legend's text for the labels that it lists."""
    x, y = scales(chart)
    type_size = _INSET_TYPE if small else text_size()
    axes.set(xscale="log" if x.log else "linear", yscale="log" if y.log else "linear")
    for name, axis, scale, length in zip("xy", (chart.x, chart.y), (x, y), size, strict=True):
        font = {"fontsize": _INSET_TYPE, "labelpad": 1} if small else {}
        label = "\n".join(wrapped(axis.label, length, type_size))
        getattr(axes, f"set_{name}label")(label, **font)
        _set_ticks(axes, name, scale, length, type_size)
    if title := title_of(chart, size[0]):
        axes.set_title(title, fontsize="medium")
    image = None
    if chart.image:
        values = chart.image.values
        low, high = color_range(chart.image)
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
    unlisted = dict(entries)
    if chart.shade:
        low, high = x.value(np.clip(np.nan_to_num(x.place(chart.shade[:2])), 0, 1))
        label = unlisted.pop(chart.shade[2], "")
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
            unlisted.pop(series.label)
            if series.label in unlisted and in_view(series, x, y)
            else "",
        )
        _draw_series(axes, series, look, x, y)
    axes.set(xlim=x.limits, ylim=y.limits)
    if chart.inset:
        _draw_inset(chart, chart.inset, axes, size)
    return image


def _draw_inset(chart: Chart, inset: Chart, axes: "Axes", size: tuple[float, float]) -> None:
    (across, up), margin = _INSET_SIZE, _INSET_LABELS

    def hidden(corner: tuple[float, float]) -> int:
        left, bottom = corner
        return crowding(chart, (left - margin, bottom - margin), (across + margin, up + margin))

    own = axes.inset_axes((*min(_INSET_PLACES, key=hidden), across, up))
    draw_panel(inset, own, (across * size[0], up * size[1]), {}, small=True)
    own.tick_params(labelsize=_INSET_TYPE)


def _set_ticks(axes: "Axes", name: str, scale: Scale, length: float, type_size: float) -> None:
    """No more than there is room for. Words are slanted, rather than left out."""
    em = type_size / POINTS_PER_INCH

    def apart(ticks: Mapping[float, str]) -> bool:
        extents = [width_of(t, type_size) + em if name == "x" else 1.4 * em for t in ticks.values()]
        needed = [(one + other) / 2 for one, other in itertools.pairwise(extents)]
        return bool((np.diff(list(ticks)) * length >= needed).all())

    def labelled(most: int) -> dict[float, str]:
        ticks = scale.ticks(most).items()
        return {at: shortened(_as_power_of_ten(t), _LONGEST_NAME, type_size) for at, t in ticks}

    most, slant = 8 if scale.names or not scale.log else 6, {}
    words = any(re.match("[A-Za-z[]", each) for each in scale.names)
    if words and name == "x" and not apart(labelled(most)):
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        most = min(most, int(length / (2 * em)))
    else:
        while most > 2 and not apart(labelled(most)):
            most -= 1
    if scale.names or (scale.log and scale.high - scale.low < _FEW_DECADES):
        ticks, set_ticks = labelled(most), getattr(axes, f"set_{name}ticks")
        set_ticks(scale.value(list(ticks)).tolist(), list(map(typeset, ticks.values())), **slant)
        set_ticks([], minor=True)
    elif not scale.log:
        # matplotlib may take steps of 2.5, which have one more digit.
        axes.locator_params("x" if name == "x" else "y", nbins=most, steps=[1, 2, 5, 10])


def _as_power_of_ten(tick: str) -> str:
    found = re.fullmatch(r"(-?[0-9.]+)e([-+]?[0-9]+)", tick)
    return rf"${found[1]}{{\times}}10^{{{int(found[2])}}}$" if found else tick


def _draw_series(axes: "Axes", series: Series, look: _Look, x: Scale, y: Scale) -> None:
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
            # Over the marker, which would hide a small one.
            thin: dict[str, Any] = {
                "elinewidth": 0.6,
                "capsize": marker_size / 2.5,
                "capthick": 0.6,
            }
            axes.errorbar(across, up, error, fmt="none", color=color, zorder=2.2, **thin)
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
            linestyle=_DASHES[series.dashes % len(_DASHES)] if series.style == "dashed" else "-",
            color=color,
            linewidth=1,
            label=label,
        )
        if error is not None:
            axes.fill_between(across, up - error, up + error, color=color, alpha=0.2, linewidth=0)
