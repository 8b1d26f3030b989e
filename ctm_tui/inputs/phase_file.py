"""Reads phases from a table: one row or one column, with at most an index beside it."""

import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.cells import LOOKS_NUMERIC, check_unbracketed, number, with_plus_minus
from ctm_tui.inputs.decoding import NPY_MARK, decode, load_npy, read_bytes
from ctm_tui.inputs.layout import OTHER_ANGLE_UNIT, is_index
from ctm_tui.inputs.table import (
    Numbers,
    Row,
    Table,
    located,
    naming,
    parse_table,
)
from ctm_tui.parts.keys import MAX_T

_DEGREES = re.compile(r"deg(rees?)?|°", re.IGNORECASE)
_IN_DEGREES = re.compile(rf"(^|[(\[/_]|\bin )({_DEGREES.pattern})[)\]]?$", re.IGNORECASE)


class Phases(Numbers):
    """In radians, one for each kick of a period."""


def read_phases(name: str, folder: Path) -> Phases:
    path = located(name, folder)
    try:
        data = read_bytes(path)
    except InputError as error:
        raise InputError(
            f"{error} {text.suggestion(name, ('random', 'zero'), 'Give random, zero or a file.')}"
        ) from None
    with naming(path) as shown:
        npy = data.startswith(NPY_MARK)
        phases = accounted(_from_npy(data)) if npy else parse_phases(decode(data))
    if not 1 <= len(phases) <= MAX_T:
        raise InputError(f"{shown} holds {len(phases)} phases; give 1 to {MAX_T}.")
    phases.name_source(shown)
    return phases


def accounted(values: Iterable[float], omissions: str = "") -> Phases:
    phases = Phases(values)
    ends = " … ".join(text.number(value) for value in phases[:1] + phases[1:][-1:])
    noun = "phase" if len(phases) == 1 else "phases"
    phases.account = f"{len(phases)} {noun}, {ends}{omissions}"
    return phases


def parse_phases(content: str) -> Phases:
    table = parse_table(content, MAX_T)
    _check_radians(table)
    rows = _without_margins(table)
    if sum(len(row.cells) for row in rows) > 1:
        for row in rows:
            for cell in row.cells:
                check_unbracketed(cell, f"line {row.line}: ")
    # 1,234 has a decimal comma here: nobody groups thousands of radians.
    numbers = [[number(row.line, with_plus_minus(cell)) for cell in row.cells] for row in rows]
    if _is_wrapped(numbers, table.flowing):
        values = [value for row in numbers for value in row]
    else:
        values = _pick(numbers, rows)
    phases = accounted((value * table.scale for value in values), table.omissions())
    if len(values) == sum(map(len, numbers)):
        phases.warnings = _warnings(values, rows, headed=bool(table.titles or table.remarks))
    return phases


def _check_radians(table: Table) -> None:
    for line, title in table.titles:
        names = [name.strip(' "') for name in re.split("[,;\t]", title)]
        if any(OTHER_ANGLE_UNIT.search(name) or _IN_DEGREES.search(name) for name in names):
            raise InputError(
                f"line {line}: {text.quoted(title)} suggests that these are not radians. Give"
                " radians, or put # in front of that line."
            )
    for row in table.rows:
        for remark in map(row.cell, table.remarks):
            if OTHER_ANGLE_UNIT.search(remark) or _DEGREES.fullmatch(remark):
                raise InputError(
                    f"line {row.line}: {text.quoted(remark)} suggests that these are not radians."
                    " Give radians, or put # in front of the remark."
                )


def _without_margins(table: Table) -> list[Row]:
    """Drop remarks, the empty columns that spreadsheets leave, and the labels in front of rows."""
    rows = [
        Row(row.line, [cell for place, cell in enumerate(row.cells) if place not in table.remarks])
        for row in table.rows
    ]
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    while all(row.cells and not row.cells[0] for row in rows):
        for row in rows:
            row.cells.pop(0)
    if len(rows) <= 2 and all(len(row.cells) > 3 for row in rows):
        for row in rows:
            if not LOOKS_NUMERIC.match(row.cells[0]):
                row.cells.pop(0)
    return rows


def _warnings(values: list[float], rows: list[Row], *, headed: bool) -> list[str]:
    """With no index beside the values, they may be one, or begin with a count or a header."""
    cells, line = [cell for row in rows for cell in row.cells], rows[0].line
    whole = [cell.isdigit() for cell in cells]
    if all(whole) and is_index(values) and len(values) > (2 if headed else 4):
        raise InputError(
            f"line {line}: there is an index, but no phases beside it. If these are phases, write"
            " them with decimal points."
        )
    if whole[0] and len(values) > 2 and not all(whole):
        if values[0] == len(values) - 1:
            raise InputError(
                f"line {line}: {cells[0]} could be the count of the phases or the first of them;"
                f" delete it, or write {cells[0]}.0."
            )
        if values[0] == 0 and len(rows) == len(values) and not headed and not any(whole[1:]):
            return [
                f"the 0 on line {line} is taken as the first phase. If it is pandas' column header,"
                " delete it; if not, write 0.0."
            ]
    return []


def _from_npy(data: bytes) -> list[float]:
    array = load_npy(data)
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError("it must hold finite real numbers.")
    if array.squeeze().ndim <= 1:
        return [float(value) for value in array.ravel()]
    if array.ndim == 2 and 2 in array.shape:
        return _pick(array.astype(float).tolist(), [Row(1, [])])
    raise InputError(f"it has the shape {array.shape}; save one row or one column.")


def _is_wrapped(table: list[list[float]], flowing: bool) -> bool:
    """One list that runs over several lines, and is no table with an index."""
    *full, last = map(len, table)
    if not full or not last or (len(table) > 1 and is_index([row[0] for row in table if row])):
        return False
    # Without brackets it shows only by its short last line, as Fortran writes it.
    return flowing or (
        len(set(full)) == 1 and last < full[0] and full[0] > 2 and not is_index(table[0])
    )


def _pick(table: list[list[float]], rows: list[Row]) -> list[float]:
    """The one row or column that is not an index."""
    width = max(Counter(map(len, table)).items(), key=lambda item: item[::-1])[0]
    if len(table) > 2 and all(table) and is_index([values[0] for values in table]):
        width = max(width, min(2, max(map(len, table))))  # lines with only their index lack a value
    for values, row in zip(table, rows, strict=False):
        if len(values) < width:
            raise InputError(f"line {row.line}: a value is missing; other lines have {width}.")
        if len(values) > width:
            raise InputError(
                f"line {row.line} has {len(values)} values where other lines have {width}; keep the"
                " phases in one row or one column."
            )
    if len(table) == 1:
        return table[0]
    columns = [list(column) for column in zip(*table, strict=True)]
    if len(columns := [c for c in columns if not is_index(c)] or columns[-1:]) == 1:
        return columns[0]
    if len(table) == 2 and is_index(table[0]):
        return table[1]
    raise InputError(
        f"line {rows[0].line}: there are {width} columns; keep only the phases, with at most an"
        " index beside them."
    )
