"""How a report's charts are grouped and coloured, alike on the screen and in files."""

import itertools
import re
from collections.abc import Iterator

from ctm_tui import text
from ctm_tui.analysis.summary import HEAT_MAP
from ctm_tui.errors import InputError
from ctm_tui.render.labels import plain, spelled
from ctm_tui.render.raster import series_pixels
from ctm_tui.render.scales import Scale
from ctm_tui.results.report import Chart, Report, Series

Page = list[list[Chart]]  # frames, each with the charts that stand side by side
SECONDS_PER_FRAME = 0.4  # of a film


def pages(report: Report, *, insets_apart: bool = False) -> dict[str, Page]:
    """By title. A terminal has no room for an inset, so there it gets a page of its own."""
    titles = {chart.title for chart in report.charts}
    frames: dict[str, dict[str, list[Chart]]] = {}
    for chart in sorted(report.charts, key=lambda chart: not chart.leads):
        apart = (
            [chart.inset]
            if insets_apart and chart.inset and chart.inset.title not in titles
            else []
        )
        for each in (chart, *apart):
            frames.setdefault(plain(each.title), {}).setdefault(each.frame, []).append(each)
    return {title: list(page.values()) for title, page in frames.items()}


def find_page(report: Report, title: str | None) -> Page:
    """The first page unless a `title` is given. `TITLE: FRAME` gives one frame of a page."""
    found = pages(report, insets_apart=True)
    if not found:
        raise InputError("There is no chart yet. Resume the session first.")
    wanted = str(title).strip().lower()
    for name, page in found.items():
        if title is None or name.lower() == wanted:
            return page
        for frame in page:
            if f"{name}: {plain(frame[0].frame)}".lower() == wanted:
                return [frame]
    for page in found.values():
        if wanted in (tab_label(page).lower(), spelled(tab_label(page)).lower()):
            return page
    raise InputError(
        f"There is no chart {text.quoted(title)}. {text.suggestion(str(title), found)}"
    )


def tab_label(page: Page) -> str:
    """A subscript reads as in D0, or as a word of its own, so that no symbol looks like a key."""
    chart = page[0][0]
    if not chart.tab:
        return plain(chart.title)
    return re.sub("_(?=[0-9])", "", plain(chart.tab)).replace("_", " ")


def frame_label(chart: Chart) -> str:
    """The frames of a heat map are known by the keys of results, and read as their symbols."""
    return chart.image.label if chart.title == HEAT_MAP and chart.image else chart.frame


def colored(chart: Chart) -> Iterator[tuple[Series, int]]:
    taken = {series.color for series in chart.series}
    free = (number for number in itertools.count() if number not in taken)
    return (
        (series, next(free) if series.color is None else series.color) for series in chart.series
    )


def opening(page: Page) -> int:
    """The number of the frame that is shown first."""
    return next((n for n, frame in enumerate(page) if frame[0].opens), len(page) - 1)


def in_view(series: Series, x: Scale, y: Scale) -> bool:
    """Whether any of it is drawn, and so belongs in a legend."""
    return bool(series_pixels(series, x, y, (64, 64))[0].size)
