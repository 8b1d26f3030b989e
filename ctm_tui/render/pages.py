"""How a report's charts are grouped and coloured, alike on the screen and in files."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ctm_tui import text
from ctm_tui.analysis.report import Chart, Report, Series
from ctm_tui.errors import InputError
from ctm_tui.render.labels import plain

Page = list[list[Chart]]  # frames, each with the charts that stand side by side


def pages(report: Report, *, insets_apart: bool = False) -> dict[str, Page]:
    """By title. A terminal has no room for an inset, so there it gets a page of its own."""
    titles = {chart.title for chart in report.charts}
    frames: dict[str, dict[str, list[Chart]]] = {}
    for chart in report.charts:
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
    raise InputError(
        f"There is no chart {text.quoted(title)}. {text.suggestion(str(title), found)}"
    )


def colored(chart: Chart) -> Iterator[tuple[Series, int]]:
    taken = {series.color for series in chart.series}
    free = (number for number in itertools.count() if number not in taken)
    return (
        (series, next(free) if series.color is None else series.color) for series in chart.series
    )


def overlaid(reports: Mapping[str, Report]) -> Report:
    """Several sessions on common axes, a colour for each. Images stand side by side."""
    charts: list[Chart] = []
    by_session = {
        name.replace("$", "＄"): pages(report, insets_apart=True)
        for name, report in reports.items()
    }
    for title in dict.fromkeys(title for own in by_session.values() for title in own):
        sharing = {name: own[title] for name, own in by_session.items() if title in own}
        first = next(iter(sharing.values()))[0][0]
        if first.image or any(series.style == "dots" for series in first.series):
            charts += [
                replace(frame[0], caption=name) for name, page in sharing.items() for frame in page
            ]
            continue
        series = [
            each
            for name, page in sharing.items()
            for each in _recolored(page[0][0].series, name, list(by_session).index(name))
        ]
        charts.append(
            Chart(
                first.title,
                replace(first.x, limits=None),
                replace(first.y, limits=None),
                series,
                shade=first.shade,
            )
        )
    return Report(charts=charts)


def _recolored(series: Sequence[Series], name: str, color: int) -> Iterator[Series]:
    return (
        replace(each, label="" if rank else name, color=color) for rank, each in enumerate(series)
    )
