"""Results as tables for a terminal. All text goes in as text, never as markup."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from rich.console import RenderableType
from rich.table import Table as Grid
from rich.text import Text

from ctm_tui import text
from ctm_tui.inputs.request import Request
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.render.look import Look
from ctm_tui.results.report import Report, Table, Value
from ctm_tui.store.description import Description
from ctm_tui.store.outcome import Outcome

_WIDTH_FOR_NOTES = 80


def grid(columns: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> Grid:
    """Only the last column wraps."""
    table = Grid(
        box=None,
        pad_edge=False,
        show_header=any(columns),
        title=Text(title, "bold") if title else None,
        title_justify="left",
    )
    for number, column in enumerate(columns, 1):
        table.add_column(Text(column), no_wrap=number < len(columns), overflow="fold")
    for row in rows:
        table.add_row(*(Text(text.printable(cell)) for cell in row))
    return table


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)) for row in rows]


def value_rows(report: Report, look: Look) -> list[list[str]]:
    """Name, measurement, theory, their ratio, and the note."""
    rows = [[name, *_numbers(value), value.note] for name, value in report.values.items()]
    return [[look.label(cell) for cell in row] for row in rows]


def _numbers(v: Value) -> list[str]:
    if v.formula:
        return ["-", text.number(v.value), ""]
    ratio = v.value / v.theory if v.theory else math.nan
    return [
        text.measurement(v.value, v.error),
        "" if v.theory is None else text.number(v.theory),
        _ratio(ratio),
    ]


def results(report: Report, look: Look, width: int) -> Iterator[RenderableType]:
    columns, rows = ["result", "value", "theory", "ratio", ""], value_rows(report, look)
    if rows and width >= _WIDTH_FOR_NOTES:
        yield grid(columns, rows)
    elif rows:
        yield grid(columns[:-1], (row[:-1] for row in rows))
        yield from (Text(f"{row[0]}: {row[-1]}", "dim") for row in rows if row[-1])
    for table in report.tables:
        yield _own_table(table, look)
    yield from remarks(report.warnings, look)
    yield from (Text(look.label(note), "dim") for note in report.notes)


def remarks(warnings: Iterable[str], look: Look) -> Iterator[Text]:
    return (Text(f"! {look.label(warning)}", "yellow") for warning in warnings)


def point_rows(
    outcome: Outcome, look: Look, most_results: int
) -> tuple[list[str], list[list[str]]]:
    """A sweep's headings, and a row for each point."""
    request = outcome.description.request
    keys = list(request.sweep)
    results = (item for point in outcome.points for item in point.report.values.items())
    measured = (name for name, v in results if not v.formula and math.isfinite(v.value))
    names = list(dict.fromkeys(measured))[:most_results]
    rows = [
        [
            str(number),
            *(text.setting(request.with_units(point.params)[key]) for key in keys),
            *(
                text.measurement(v.value, v.error) if (v := point.report.values.get(name)) else ""
                for name in names
            ),
            ("" if point.progress == 1 else f"{int(100 * point.progress)}% ")
            + ("!" if point.report.warnings else ""),
        ]
        for number, point in enumerate(outcome.points, 1)
    ]
    return [look.label(heading) for heading in ("point", *keys, *names, "")], [
        [look.label(cell) for cell in row] for row in rows
    ]


def heading(name: str, description: Description | None, point: int | None = None) -> str:
    """The map's own parameters and random phases are always named, and the others if given."""
    if not description:
        return text.printable(name)
    request = _as_grown(description, point)
    params = description.point(point - 1) if point else description.params
    if point:
        swept = {key: params[key] for key in request.sweep}
        own = {key: value for key, value in request.values.items() if key in params}
        request = replace(request, values=swept | own, sweep={})
    always = {
        key: params[key]
        for key in ("k", "T")
        if params.get(key) is not None and key not in request.sweep
    }
    if "phases" not in request.sweep:
        always |= _random_phases([params] if point else [params, *description.points])
    if request.units and "hbar" in params:
        always["hbar"] = params["hbar"]
    model = str(params.get("model"))
    if (
        model in description.part_editions.get("model", {})
        and model != TYPICAL
        and "model" not in request.sweep
    ):
        always = {"model": model} | always
    outline = replace(request, values=always | request.values).outline()
    return " · ".join(
        filter(None, dict.fromkeys((text.printable(name), request.analysis, outline)))
    )


def _random_phases(settings: Sequence[Mapping[str, object]]) -> dict[str, str]:
    """In a sweep over models, only some points may have them."""
    kinds = dict.fromkeys(text.setting(own["phases"]) for own in settings if "phases" in own)
    return {"phases": ",".join(kinds)} if "random" in kinds else {}


def outline(description: Description) -> str:
    return _as_grown(description).outline()


def _as_grown(description: Description, point: int | None = None) -> Request:
    """The request with the realizations that there are now, since a goal adds to them."""
    request = description.request
    if "realizations" not in request.values:
        return request
    indices = [point - 1] if point else range(len(description.points))
    counts = [description.point(index)["realizations"] for index in indices]
    least, most = min(counts), max(counts)
    now = least if least == most else f"{least}..{most}"
    return replace(request, values=request.values | {"realizations": now})


def _own_table(table: Table, look: Look) -> Grid:
    rows = (
        [look.label(cell) if isinstance(cell, str) else text.number(cell, 6) for cell in row]
        for row in table.rows
    )
    return grid([look.label(column) for column in table.columns], rows, look.label(table.title))


def _ratio(ratio: float) -> str:
    if not math.isfinite(ratio):
        return ""
    return f"{ratio:.2f}" if 0.1 <= abs(ratio) < 100 else text.number(ratio, 2)
