"""Several sessions on common axes, each labelled by the parameters that set it apart."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ctm_tui.analysis.report import Chart, Report, Series
from ctm_tui.analysis.summary import setting_label
from ctm_tui.errors import InputError
from ctm_tui.render.pages import colored, opening, pages
from ctm_tui.render.recoil import check_laboratory_keys, in_recoil
from ctm_tui.store.outcome import Outcome


def overlaid(
    outcomes: Sequence[Outcome], point: int | None = None, *, recoil: bool = False
) -> Report:
    """Only the charts that all of them have. Pictures stand side by side."""
    own_reports = (_in_recoil(o, point) if recoil else o.report_of(point) for o in outcomes)
    reports = dict(zip(_labels(outcomes), own_reports, strict=True))
    paged = {label: pages(report, insets_apart=True) for label, report in reports.items()}
    charts: list[Chart] = []
    for title in next(iter(paged.values())):
        if not all(title in own for own in paged.values()):
            continue
        shown = {label: own[title][opening(own[title])][0] for label, own in paged.items()}
        first = next(iter(shown.values()))
        if first.image or any(series.style == "dots" for series in first.series):
            charts += [
                replace(chart, caption=", ".join(filter(None, (label, chart.frame))), frame="")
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
            charts.append(Chart(title, x, y, list(_merged(shown)), shade=shade))
    if not charts:
        raise InputError(
            "These sessions have no chart in common. Overlay sessions of one analysis that have"
            " results, and that sweep the same key or none."
        )
    warnings = [f"{label}: {w}" for label, report in reports.items() for w in report.warnings]
    return Report(charts=charts, warnings=warnings)


def _in_recoil(outcome: Outcome, point: int | None) -> Report:
    """Each session has its own factors, so they are applied before the curves are merged."""
    check_laboratory_keys(outcome)
    report = outcome.report_of(point)
    return replace(report, charts=list(map(in_recoil, report.charts)))


def _labels(outcomes: Sequence[Outcome]) -> list[str]:
    """Keys that were given come before those that follow from them. Names are the last resort."""
    descriptions = [outcome.description for outcome in outcomes]
    swept = {key for d in descriptions for key in d.request.sweep}
    values = [d.point(0) for d in descriptions]
    asked = {key for d in descriptions for key in d.request.values}
    differing = []
    for key in dict.fromkeys(key for own in values for key in own if key not in swept):
        # A key that some lack, as that of another model, sets them apart only if it was given.
        settings = [own.get(key) for own in values if key in own or key in asked]
        if any(setting != settings[0] for setting in settings):
            differing.append(key)
    keys = [key for key in differing if key in asked] or differing
    keys.sort(key=lambda key: key != "model")
    labels = [setting_label({key: own[key] for key in keys if key in own}, {}) for own in values]
    return [
        label
        if label and labels.count(label) == 1
        else f"{outcome.name.replace('$', '＄')} {label}".strip()
        for label, outcome in zip(labels, outcomes, strict=True)
    ]


def _merged(charts: Mapping[str, Chart]) -> Iterator[Series]:
    """Theory takes the colour of its session's data, unless all sessions have the same."""
    fresh, first = itertools.count(), next(iter(charts.values()))
    common = [
        line
        for line in first.series
        if line.style == "dashed"
        and all(any(_same(line, other) for other in c.series) for c in charts.values())
    ]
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
            yield Series(series.x, series.y, name, series.style, error=series.error, color=latest)
    yield from (Series(line.x, line.y, line.label, "dashed", color=-1) for line in common)


def _same(one: Series, other: Series) -> bool:
    return (one.style, one.label) == (other.style, other.label) and all(
        np.array_equal(a, b, equal_nan=True) for a, b in ((one.x, other.x), (one.y, other.y))
    )
