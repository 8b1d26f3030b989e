"""Several sessions on common axes, each labelled by the parameters that set it apart."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ctm_tui.errors import InputError
from ctm_tui.render.pages import colored, frame_label, opening, pages
from ctm_tui.render.recoil import check_laboratory_keys, in_recoil
from ctm_tui.render.session_labels import short_labels
from ctm_tui.results.report import Chart, Report, Series
from ctm_tui.store.outcome import Outcome


def overlaid(
    outcomes: Sequence[Outcome],
    point: int | None = None,
    *,
    recoil: bool = False,
    labels: Sequence[str] = (),
) -> Report:
    """Only the charts that all of them have. Pictures stand side by side."""
    own_reports = (_in_recoil(o, point) if recoil else o.report_of(point) for o in outcomes)
    labels, notes = (labels, []) if labels else short_labels(outcomes, point)
    reports = dict(zip(labels, own_reports, strict=True))
    paged = {label: pages(report, insets_apart=True) for label, report in reports.items()}
    charts: list[Chart] = []
    for title in next(iter(paged.values())):
        if not all(title in own for own in paged.values()):
            continue
        shown = {label: own[title][opening(own[title])][0] for label, own in paged.items()}
        first = next(iter(shown.values()))
        common = [c for c in first.conditions if all(c in o.conditions for o in shown.values())]
        if first.is_picture:
            charts += [
                replace(chart, caption=_caption(label, chart), frame="", conditions=common)
                for label, chart in shown.items()
            ]
        elif len({(c.x.label, c.y.label, tuple(c.x.names)) for c in shown.values()}) == 1:
            x = first.x if first.x.names else replace(first.x, limits=None)
            y = first.y
            if all(limits := [c.y.limits for c in shown.values()]):
                ends = np.array(limits)
                y = replace(y, limits=(ends.min(), ends.max()))
            else:
                y = replace(y, limits=None)
            if len({(c.x.recoil, c.y.recoil) for c in shown.values()}) > 1:
                x, y = replace(x, recoil=None), replace(y, recoil=None)
            shade = first.shade if all(c.shade == first.shade for c in shown.values()) else None
            series = list(_merged(shown))
            charts.append(Chart(title, x, y, series, shade=shade, tab=first.tab, conditions=common))
    if not charts:
        raise InputError(
            "These sessions have no chart in common. Overlay sessions of one analysis that have"
            " results, and that sweep the same key or none."
        )
    warnings = [f"{label}: {w}" for label, report in reports.items() for w in report.warnings]
    return Report(charts=charts, warnings=warnings, notes=notes)


def _in_recoil(outcome: Outcome, point: int | None) -> Report:
    """Each session has its own factors, so they are applied before the curves are merged."""
    check_laboratory_keys(outcome)
    report = outcome.report_of(point)
    return replace(report, charts=list(map(in_recoil, report.charts)))


def _caption(label: str, chart: Chart) -> str:
    return ", ".join(filter(None, (label, frame_label(chart))))


def _merged(charts: Mapping[str, Chart]) -> Iterator[Series]:
    """Theory takes the colour of its session's data, unless all sessions have the same."""
    fresh, first = itertools.count(), next(iter(charts.values()))
    common = [
        line
        for line in first.series
        if line.style == "dashed"
        and all(any(_same(line, other) for other in c.series) for c in charts.values())
    ]
    patterns: dict[str, int] = defaultdict(itertools.count().__next__)
    for label, chart in charts.items():
        colors: dict[int, int] = defaultdict(fresh.__next__)
        latest = None
        for series, color in colored(chart):
            if any(_same(series, line) for line in common):
                continue
            own = "" if series.label == "measured" else series.label
            named = series.label or latest is None
            if series.style != "dashed" or latest is None:
                latest = colors[color]
            name = ", ".join(filter(None, (own, label))) if named else ""
            dashes = series.dashes
            if series.style == "dashed" and series.label:
                dashes = patterns[series.label]
            yield replace(series, label=name, color=latest, dashes=dashes)
    for line in common:
        yield replace(line, color=-1, dashes=patterns[line.label] if line.label else line.dashes)


def _same(one: Series, other: Series) -> bool:
    return (one.style, one.label) == (other.style, other.label) and all(
        np.array_equal(a, b, equal_nan=True) for a, b in ((one.x, other.x), (one.y, other.y))
    )
