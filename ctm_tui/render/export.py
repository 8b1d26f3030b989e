"""Writes a session's results to a file, in the format that its suffix names."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.data_file import Columns
from ctm_tui.inputs.recipe import write_recipe
from ctm_tui.inputs.values import write_value
from ctm_tui.render.columns import as_text, column_names, free_name
from ctm_tui.render.labels import plain
from ctm_tui.render.pages import Page, find_page, pages
from ctm_tui.render.presentation import Presentation, presentation_of, wants_recoil
from ctm_tui.render.provenance import Provenance, provenance_of, session_warnings
from ctm_tui.render.records import outcome_record, provenance, strict_json
from ctm_tui.render.session_labels import GivenLabels, read_labels
from ctm_tui.results.report import Report
from ctm_tui.store.files import write_atomically, writing
from ctm_tui.store.outcome import Outcome

FIGURE_FORMATS = ("png", "svg", "pdf", "py", "gif")
FORMATS = (*FIGURE_FORMATS, "csv", "json", "npz", "toml")
_COLUMNS = {"single": "8.6cm", "double": "17.8cm"}  # those of the Physical Review
_INCHES = {"in": 1, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}


def export(
    outcome: Outcome,
    path: Path,
    chart: str | None = None,
    point: int | None = None,
    width: str | None = None,
    presentation: Presentation | None = None,
) -> list[str]:
    """`chart` and `point` (from 1) choose what a figure shows, or whose numbers a CSV holds.

    Gives remarks for the user.
    """
    kind = _kind(path, FORMATS)
    if not outcome.readable and kind != "toml":
        raise CtmError(outcome.warnings[0])
    report, made = outcome.report_of(point), provenance(outcome.description)
    if holds_a_chart(path, chart):
        page, presentation = page_for(report, path, chart), presentation or Presentation()
        origin = provenance_of([outcome], point).with_data(presentation.origin(page))
        return export_page(presentation.page(page), path, origin, width)
    origin = provenance_of([outcome])
    if kind == "toml":
        recipe = write_recipe(outcome.description.complete_request())
        _write(path, (recipe + origin.comments).encode())
    elif kind == "json":
        record = outcome_record(outcome, charts=True)
        _write(path, strict_json(record | {"provenance": made}).encode())
    elif kind == "npz":
        metadata = strict_json(outcome_record(outcome) | {"provenance": made})
        _write(path, _npz(outcome, metadata, origin.all_warnings))
    else:
        _write(path, _csv(_result_rows(outcome), {"provenance": origin.command}))
    return []


def page_for(report: Report, path: Path, chart: str | None) -> Page:
    """Unless a chart is named, a film is of the first one that has frames."""
    if chart is None and is_film(path):
        for page in pages(report, insets_apart=True).values():
            if len(page) > 1:
                return page
    return find_page(report, chart)


def is_film(path: Path) -> bool:
    return path.suffix.lower() == ".gif"


def holds_a_chart(path: Path, chart: str | None) -> bool:
    kind = _kind(path, FORMATS)
    return kind in FIGURE_FORMATS or (kind == "csv" and bool(chart))


def presentation_for(
    outcome: Outcome,
    path: Path,
    chart: str | None,
    point: int | None,
    *,
    units: str | None,
    data: object,
    columns: Columns,
    labels: GivenLabels = None,
) -> Presentation:
    """Options that the file could not hold are refused, and never passed over."""
    names = read_labels(labels, 1, data=data is not None)
    if data is None and not columns and not wants_recoil(units):
        return Presentation()
    if not holds_a_chart(path, chart):
        raise InputError(
            "Data and recoil units belong to a chart. Export a figure, or name the chart for a CSV."
        )
    page = page_for(outcome.report_of(point), path, chart)
    return presentation_of([page], outcome, units, data, columns).labelled(*names)


def export_page(page: Page, path: Path, origin: Provenance, width: str | None = None) -> list[str]:
    """Charts as they are, such as an overlay or a zoomed view. Gives remarks for the user."""
    if (kind := _kind(path, (*FIGURE_FORMATS, "csv"))) == "csv":
        once = {"provenance": origin.command, "warnings": " ".join(origin.all_warnings)}
        _write(path, _csv(_chart_rows(page), once))
        return []
    if is_film(path) and len(page) == 1:
        raise InputError(
            f"A GIF is a film, and the chart {text.quoted(plain(page[0][0].title))} has only one"
            " frame. Write a .png, or choose a chart with frames, such as that of husimi."
        )
    from ctm_tui.render.figures import frames_that_fit, rendered

    size = inches(width) if width else None
    _write(path, rendered(page, kind, origin, size))
    if is_film(path) or len(page) == 1 or (shown := frames_that_fit(page, size)) == len(page):
        return []
    one = text.quoted(plain(f"{page[-1][0].title}: {page[-1][0].frame}"))
    return [
        f"A page has room for {shown} of the {len(page)} frames. To choose one, name it as in"
        f" {one}. A .gif holds them all."
    ]


def inches(width: str) -> float:
    written = width.strip().lower()
    found = re.fullmatch(r"([0-9]+(?:[.,][0-9]+)?) ?(in|cm|mm|pt)", _COLUMNS.get(written, written))
    if not found or not 2 <= (size := float(found[1].replace(",", ".")) * _INCHES[found[2]]) <= 20:
        raise InputError(
            f"The width {text.quoted(width)} is not single, double, or a length from 2in to 20in"
            " such as 8.6cm."
        )
    return size


def _kind(path: Path, allowed: Sequence[str]) -> str:
    if (kind := path.suffix.lower().removeprefix(".")) not in allowed:
        raise InputError(f"{text.quoted(path.name)} must end in one of .{', .'.join(allowed)}.")
    return kind


def _write(path: Path, data: bytes) -> None:
    with writing(path.parent):
        path.parent.mkdir(parents=True, exist_ok=True)
        write_atomically(path, data)


def _result_rows(outcome: Outcome) -> Iterator[Sequence[object]]:
    keys = _keys(outcome)
    names = _result_names(outcome)
    yield ["session", "analysis", *column_names(keys, names), "progress", "warnings"]
    for point in outcome.points:
        numbers = (number for name in names for number in _numbers(point.report, name))
        yield [
            outcome.name,
            outcome.description.analysis,
            *(point.params.get(key) for key in keys),
            *numbers,
            point.progress,
            " ".join([*session_warnings(outcome), *point.report.warnings]),
        ]


def _chart_rows(page: Page) -> Iterator[Sequence[object]]:
    yield ["frame", "caption", "series", "x", "y", "error", "value"]
    for chart in itertools.chain(*page):
        where = plain(chart.frame), plain(chart.caption)
        for number, series in enumerate(chart.series, 1):
            errors = series.y * np.nan if series.error is None else series.error
            label = plain(series.label) or f"series {number}"
            yield from (
                [*where, label, *row, None]
                for row in np.column_stack([series.x, series.y, errors]).tolist()
            )
        if image := chart.image:
            ys, xs = (
                np.linspace(*ends, 2 * count + 1)[1::2].tolist()
                for ends, count in zip((image.y, image.x), image.values.shape, strict=True)
            )
            label = plain(image.label)
            yield from (
                [*where, label, x, y, None, value]
                for (y, x), value in zip(
                    itertools.product(ys, xs), image.values.ravel().tolist(), strict=True
                )
            )


def _csv(rows: Iterable[Sequence[object]], once: Mapping[str, str]) -> bytes:
    """The last columns, `once`, have a value in the first row only."""
    buffer = io.StringIO()
    ends = itertools.chain([list(once), list(once.values())], itertools.repeat([""] * len(once)))
    csv.writer(buffer).writerows(
        map(_cell, [*row, *end]) for row, end in zip(rows, ends, strict=False)
    )
    return buffer.getvalue().encode()


def _cell(value: object) -> object:
    if value is None or isinstance(value, int | float):
        return "" if value is None or not math.isfinite(value) else value
    return as_text(write_value(value))


def _npz(outcome: Outcome, metadata: str, warnings: Sequence[str]) -> bytes:
    arrays: dict[str, Any] = {"metadata": np.array(metadata), "warnings": np.array(warnings, str)}
    for key in _keys(outcome):
        if (column := _key_column(outcome, key)) is not None:
            arrays[f"params/{key}"] = column
    taken: set[str] = set()
    for name in _result_names(outcome):
        stem = f"results/{free_name(text.printable(name), taken)}"
        columns = np.array(
            [_numbers(point.report, name) for point in outcome.points], dtype=float
        ).T
        arrays |= {
            f"{stem}/{part}": column
            for part, column in zip(("value", "error", "theory"), columns, strict=True)
        }
    reports = {f"point{number}": point.report for number, point in enumerate(outcome.points, 1)}
    for owner, report in (
        reports | ({"summary": outcome.summary} if outcome.summary else {})
    ).items():
        for number, chart in enumerate(report.charts, 1):
            stem = (
                f"{owner}/{number}"
                f" {plain(' '.join(filter(None, (chart.title, chart.frame, chart.caption))))}"
            )
            for rank, series in enumerate(chart.series, 1):
                parts = {"x": series.x, "y": series.y, "error": series.error}
                arrays |= {
                    f"{stem}/{f'{rank} {plain(series.label)}'.strip()}/{part}": a
                    for part, a in parts.items()
                    if a is not None
                }
            if chart.image:
                arrays |= {
                    f"{stem}/image": chart.image.values,
                    f"{stem}/extent": np.array([*chart.image.x, *chart.image.y]),
                }
    buffer = io.BytesIO()
    np.savez_compressed(buffer, **arrays)
    return buffer.getvalue()


def _key_column(outcome: Outcome, key: str) -> NDArray[Any] | None:
    """Numbers, or text if the key is swept. A point that lacks the key has NaN or empty text."""
    points = [point.params for point in outcome.points]
    numbers = [params.get(key, math.nan) for params in points]
    if all(isinstance(value, int | float) for value in numbers):
        if (column := np.array(numbers)).dtype != object:  # a huge integer would be pickled
            return column
    elif key not in outcome.description.request.sweep:
        return None
    return np.array([write_value(params.get(key, "")) for params in points])


def _keys(outcome: Outcome) -> list[str]:
    return list(dict.fromkeys(key for point in outcome.points for key in point.params))


def _result_names(outcome: Outcome) -> list[str]:
    return list(dict.fromkeys(name for point in outcome.points for name in point.report.values))


def _numbers(report: Report, name: str) -> list[float | None]:
    return [v.value, v.error, v.theory] if (v := report.values.get(name)) else [None] * 3
