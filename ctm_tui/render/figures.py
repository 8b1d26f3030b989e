"""Draws charts with matplotlib, at the size of a journal's column."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, cast

from ctm_tui.render.mpl import matplotlib as mpl

# isort: split
import PIL.Image
from matplotlib.figure import Figure

from ctm_tui.render import legends
from ctm_tui.render.layout import Layout, color_bar, layout_of, with_footnote
from ctm_tui.render.legends import Legend
from ctm_tui.render.pages import SECONDS_PER_FRAME, Page
from ctm_tui.render.panels import draw_panel
from ctm_tui.render.provenance import Provenance
from ctm_tui.render.transcript import Noted, Transcript
from ctm_tui.render.typesetting import small_size, text_size, wrapped

_STYLE: dict[Any, object] = {
    "text.usetex": False,  # labels are in the simple TeX that needs no LaTeX
    "font.family": ["STIXGeneral", "DejaVu Sans"],  # the second has what the first lacks
    "mathtext.fontset": "stix",
    "font.size": 10,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "legend.fontsize": 8.5,
    "legend.handlelength": legends.HANDLE,
    "legend.handletextpad": legends.HANDLE_GAP,
    "legend.columnspacing": legends.COLUMN_GAP,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": [-4, 5],
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "pdf.fonttype": 42,
    "ps.fonttype": 42,
    "savefig.dpi": 300,
    "savefig.bbox": "tight",
}
_BAR_THICKNESS = 0.11  # inches
_FILM_DPI = 120
_WARNING_COLOR = "#a33a00"
_lock = threading.RLock()


class _StyledFigure(Figure):
    """matplotlib chooses the kind of font when a figure is saved, which a user may do later."""

    style: dict[Any, object] = _STYLE

    def savefig(self, *args: Any, **options: Any) -> None:
        with _lock, mpl.rc_context(self.style):
            super().savefig(*args, **options)


def figure(page: Page, width: float | None = None, warned: Sequence[str] = ()) -> Figure:
    """`width` is in inches, and `warned` has the warnings of the run."""
    with _styled(width):
        return _figure(_layout(page, width, warned), width)


def frames_that_fit(page: Page, width: float | None) -> int:
    with _styled(width):
        return len(layout_of(page, width).frames)


def rendered(page: Page, kind: str, origin: Provenance, width: float | None = None) -> bytes:
    """The kind `py` is a script that draws the figure, and `gif` a film of the frames."""
    with _styled(width):
        if kind == "gif":
            return _film(page, origin, width)
        if kind == "py":
            transcript, layout = Transcript(), _layout(page, width, origin.warnings)
            _draw_page(layout, cast(Figure, Noted("figure", transcript)))
            return transcript.script(_style(width), layout.size, origin).encode()
        buffer = io.BytesIO()
        metadata = {"Subject" if kind == "pdf" else "Description": origin.description}
        figure(page, width, origin.warnings).savefig(buffer, format=kind, metadata=metadata)
    return buffer.getvalue()


def _layout(page: Page, width: float | None, warned: Sequence[str]) -> Layout:
    """A figure of a given width is meant for print, where the caption is the author's."""
    layout = layout_of(page, width)
    return layout if width else with_footnote(layout, warned)


def _figure(layout: Layout, width: float | None) -> Figure:
    drawn = _StyledFigure(layout.size, layout="compressed")
    drawn.style = _style(width)
    _draw_page(layout, drawn)
    return drawn


def _film(page: Page, origin: Provenance, width: float | None) -> bytes:
    """Every frame has the size of the first, and none is cropped."""
    stills, size = [], _layout(page[:1], width, origin.warnings).size
    for frame in page:
        drawn, buffer = _figure(_layout([frame], width, origin.warnings), width), io.BytesIO()
        drawn.set_size_inches(size)
        drawn.savefig(buffer, format="png", dpi=_FILM_DPI, bbox_inches=drawn.bbox_inches)
        stills.append(PIL.Image.open(buffer).convert("RGB").quantize())
    buffer = io.BytesIO()
    stills[0].save(
        buffer,
        "GIF",
        save_all=True,
        append_images=stills[1:],
        duration=round(1000 * SECONDS_PER_FRAME),
        loop=0,
        comment=origin.description.encode(),
    )
    return buffer.getvalue()


def _draw_page(layout: Layout, drawn: Figure) -> None:
    charts, images = layout.charts, []
    grid = [drawn.add_subplot(layout.rows, layout.columns, n + 1) for n in range(len(charts))]
    for rank, (chart, axes) in enumerate(zip(charts, grid, strict=True)):
        legend = _later_legend(layout, rank) if rank else layout.legend
        images.append(draw_panel(chart, axes, layout.panel, legend.entries))
        if legend.corner:
            axes.legend(loc=cast(Any, legend.corner))
        if layout.shape:
            axes.set_box_aspect(layout.shape)
        if layout.shared:
            axes.label_outer()
    if layout.legend.entries and not layout.legend.corner:
        # A title of the figure would be drawn over this legend.
        title: dict[str, Any] = {"title": layout.heading or None, "title_fontsize": small_size()}
        drawn.legend(loc="outside upper center", ncols=layout.legend.columns, **title)
    elif layout.heading:
        drawn.suptitle(layout.heading, fontsize=small_size())
    if layout.footnote:
        drawn.supxlabel(
            layout.footnote, x=0.02, ha="left", fontsize=small_size(), color=_WARNING_COLOR
        )

    bars = list(map(color_bar, charts))
    one_bar = len(set(bars)) == 1
    for image, bar, axes in list(zip(images, bars, grid, strict=True))[: 1 if one_bar else None]:
        if not (image and bar):
            continue
        length = layout.panel[0 if layout.bar_below else 1]
        if one_bar:
            length *= layout.columns if layout.bar_below else min(layout.rows, 1.5)
        drawn.colorbar(
            image,
            ax=grid if one_bar else axes,
            label="\n".join(wrapped(bar[0], length, text_size())),
            location="bottom" if layout.bar_below else "right",
            shrink=min(1, 1.5 / layout.rows) if one_bar and not layout.bar_below else 1,
            aspect=length / _BAR_THICKNESS,
            pad=0.02,
        )


def _later_legend(layout: Layout, rank: int) -> Legend:
    """A legend above the figure serves all panels. Otherwise, each has its own."""
    chart = layout.charts[rank]
    if chart.is_picture or (layout.legend.entries and not layout.legend.corner):
        return Legend({})
    entries = legends.above(chart, layout.panel[0]).entries
    return legends.inside(chart, layout.panel) or Legend(entries, "best")


def _style(width: float | None) -> dict[Any, object]:
    """A figure of a given width is not cropped, and has the type sizes of a journal."""
    exact = {"savefig.bbox": "standard", "font.size": 9, "legend.fontsize": 7.5}
    return _STYLE | exact if width else _STYLE


@contextmanager
def _styled(width: float | None) -> Iterator[None]:
    # matplotlib's settings are global, and its remarks on odd data are not the user's to fix.
    with _lock, mpl.rc_context(_style(width)), warnings.catch_warnings(action="ignore"):
        yield
