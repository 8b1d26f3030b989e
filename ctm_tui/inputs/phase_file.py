"""Reads phases from text, CSV or NPY: one row or one column, with whatever people put around it."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.params import MAX_T
from ctm_tui.errors import InputError
from ctm_tui.inputs.decoding import decode, read_bytes
from ctm_tui.inputs.expression import parse_number, split_at_spaces
from ctm_tui.inputs.printouts import unwrapped

_LOOKS_NUMERIC = re.compile(
    r"[-+−–(]*([.,]?[0-9]|[oil][.,][0-9]|(pi|π)\s*($|[/*])|(nan|inf|infinity|n/?a|null|none)$)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?[0-9]+\.[0-9]+(e[-+]?[0-9]{1,2})?")
_DECIMAL = re.compile(r"[0-9][.,][0-9]|(pi|π)\s*/\s*[0-9]|[0-9]\s*\*?\s*(pi|π)\b", re.IGNORECASE)
_OTHER_UNIT = re.compile(
    r"\w\)?\s*/\s*\(?(2\s*\*?\s*)?(pi|π)\)?\W*$|\b(turns|cycles|revolutions)\b|units of (2"
    r" ?)?(pi|π)",
    re.IGNORECASE,
)
# Fortran leaves the E out where an exponent needs the room.
_BARE_EXPONENT = re.compile(r"([-+]?[0-9]*\.([0-9]+))([-+]([0-9]{1,3}))")
_REPEAT = re.compile(r"[0-9]+\*[-+]?[0-9.]+([ed][-+]?[0-9]+)?", re.IGNORECASE)


class Phases(list[float]):
    """With what was read and skipped, and any doubt about that, for telling the user."""

    account = ""
    doubts: Sequence[str] = ()


@dataclass
class _Row:
    line: int
    cells: list[str]


def read_phases(name: str, folder: Path) -> Phases:
    path = folder / (Path.home() / name[2:] if name.startswith("~/") else name)
    shown = text.printable(path.name)
    try:
        data = read_bytes(path)
    except InputError as error:
        raise InputError(
            f"{error} {text.suggestion(name, ('random', 'zero'), 'Give random, zero or a file.')}"
        ) from None
    try:
        npy = data.startswith(b"\x93NUMPY")
        phases = accounted(_from_npy(data)) if npy else parse_phases(decode(data))
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None
    if not 1 <= len(phases) <= MAX_T:
        raise InputError(f"{shown} holds {len(phases)} phases; give 1 to {MAX_T}.")
    phases.account = f"{shown}: {phases.account}"
    phases.doubts = [f"{shown}: {doubt}" for doubt in phases.doubts]
    return phases


def accounted(values: Iterable[float], skipped: Sequence[int] = ()) -> Phases:
    phases = Phases(values)
    ends = " … ".join(text.number(value) for value in phases[:1] + phases[1:][-1:])
    lines = ", ".join(map(str, sorted(skipped)[:6])) + " …" * (len(skipped) > 6)
    phases.account = f"{len(phases)} phase{'s' * (len(phases) != 1)}, {ends}"
    phases.account += f"; skipped line{'s' * (len(skipped) > 1)} {lines}" * bool(skipped)
    return phases


def parse_phases(content: str) -> Phases:
    if "\0" in content:
        raise InputError("it is not text, CSV or NPY; save it as one of those.")
    printout = unwrapped(content)
    lines, heading = printout.lines, ""
    if len(lines) > MAX_T + 100:
        raise InputError(f"it has more than {MAX_T} lines.")
    while lines and (_is_title(lines[0][1]) or _is_pandas_header(lines)):
        number, heading = lines.pop(0)
        printout.skipped.append(number)
        if any(_OTHER_UNIT.search(cell) for cell in re.split("[,;\t]", heading)):
            raise InputError(
                f"line {number}: {text.quoted(heading)} suggests that these are not radians. Give"
                " radians, or put # in front of that line."
            )
    if not lines:
        raise InputError("it holds no numbers.")
    separator = _separator(lines, re.split("[,;]", heading) if heading else [])
    rows = _without_margins([_Row(number, _split(line, separator)) for number, line in lines])
    table = [[_cell(row.line, cell) for cell in row.cells] for row in rows]
    if _is_wrapped(table, printout.flowing):
        values = [value for row in table for value in row]
    else:
        values = _pick(table, rows)
    phases = accounted((value * printout.scale for value in values), printout.skipped)
    if len(values) == sum(map(len, table)):
        phases.doubts = _doubts(values, rows, headed=bool(heading))
    return phases


def _doubts(values: list[float], rows: list[_Row], *, headed: bool) -> list[str]:
    """With no index beside the values, they may be one, or begin with a count or a header."""
    cells, line = [cell for row in rows for cell in row.cells], rows[0].line
    whole = [cell.isdigit() for cell in cells]
    if all(whole) and _is_index(values) and len(values) > (2 if headed else 4):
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
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception:  # NumPy's header parser raises several kinds
        raise InputError("it is damaged or holds Python objects; save a plain array.") from None
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError("it must hold finite real numbers.")
    if array.squeeze().ndim <= 1:
        return [float(value) for value in array.ravel()]
    if array.ndim == 2 and 2 in array.shape:
        return _pick(array.astype(float).tolist(), [_Row(1, [])])
    raise InputError(f"it has the shape {array.shape}; save one row or one column.")


def _is_title(line: str) -> bool:
    """False for whatever may be a value. A row of numbers may have a label in front."""
    with suppress(InputError):
        # Alone, γ or π would head a column; in an expression it is a number.
        if len(line) > 1 and math.isfinite(parse_number(line)):
            return False
    cells = [cell for cell in re.split(r"[\s,;|\"'\[\]]+", line) if cell]
    numeric = [bool(_LOOKS_NUMERIC.match(cell)) for cell in cells]
    words = sum(
        bool(re.match(r"[^\W\d_]", cell)) and not n for cell, n in zip(cells, numeric, strict=True)
    )
    if not numeric or re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+\.[0-9]+\.[0-9]{4}", line):
        return True
    if words >= 2 or _OTHER_UNIT.search(line):
        return words > 0 and sum(numeric) <= words + 1
    called = re.fullmatch(r"[\w.]+[(\[].*[0-9].*[)\]]", line)
    return not (numeric[0] or _DECIMAL.search(line) or called or sum(numeric) > 2)


def _is_pandas_header(lines: list[tuple[int, str]]) -> bool:
    """An unnamed column is headed 0, with nothing above the index."""
    first, *others = (line for _, line in lines[:3])
    indexed = [re.fullmatch(rf'"?{row}"?[\s,;]+(\S+)', line) for row, line in enumerate(others)]
    commas = all(re.fullmatch(r"[0-9]+,[0-9]+", line) for line in others) and first == "0"
    return first.strip(' \t,;"') == "0" and bool(others) and all(indexed) and not commas


def _is_wrapped(table: list[list[float]], flowing: bool) -> bool:
    """One list that runs over several lines, and is no table with an index."""
    *full, last = map(len, table)
    if not full or not last or (len(table) > 1 and _is_index([row[0] for row in table if row])):
        return False
    # Without brackets it shows only by its short last line, as Fortran writes it.
    return flowing or (
        len(set(full)) == 1 and last < full[0] and full[0] > 2 and not _is_index(table[0])
    )


def _separator(lines: list[tuple[int, str]], heading: list[str]) -> str:
    """A pattern for what stands between cells. The hard part is to tell what a comma means."""
    bare = [re.sub(r'"[^"]*"', "q", line) for _, line in lines]
    for mark in ";\t|":
        if any(mark in line.removesuffix(";") for line in bare):
            return re.escape(mark)
    if not any("," in line for line in bare):
        return r"\s+"
    if not all(
        re.fullmatch(r"(\s*[-+−]?[0-9]+(,[0-9]+)?([eEdD][-+]?[0-9]+)?(\s+|$))+", line)
        for line in bare
    ):
        return ","
    # Every comma could be a decimal one. Is there also a reading as an index and a whole number?
    firsts = [line.partition(",")[0].strip() for line in bare]
    as_index = (
        all(line.count(",") == 1 for line in bare)
        and all(f.isdigit() for f in firsts)
        and _is_index([float(f) for f in firsts])
    )
    if not as_index:
        return r"\s+"
    if len(heading) == 2:
        return ","
    if len(heading) == 1:
        return r"\s+"
    number, line = lines[0]
    raise InputError(
        f"line {number}: {text.quoted(line)} could be one number or two; use decimal points, or"
        " semicolons between columns."
    )


def _split(line: str, separator: str) -> list[str]:
    line = line.rstrip(";'").strip("[] ")
    outside_quotes = (
        separator + r'(?=[^"]*(?:"[^"]*"[^"]*)*$)'
        if '"' in line and len(line) < 10_000
        else separator
    )
    cells = split_at_spaces(line) if separator == r"\s+" else re.split(outside_quotes, line)
    return [cell.strip().strip("\"'[]").strip() for cell in cells]


def _without_margins(rows: list[_Row]) -> list[_Row]:
    """Drop the empty columns that spreadsheets leave, and the labels in front of rows."""
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    while all(row.cells and not row.cells[0] for row in rows):
        for row in rows:
            row.cells.pop(0)
    if len(rows) <= 2 and all(len(row.cells) > 3 for row in rows):
        for row in rows:
            if not _LOOKS_NUMERIC.match(row.cells[0]):
                row.cells.pop(0)
    return rows


def _cell(line: int, cell: str) -> float:
    if not cell:
        raise InputError(f"line {line}: a value is missing.")
    if _PLAIN.fullmatch(cell) and math.isfinite(value := float(cell)):
        return value
    if bare := _BARE_EXPONENT.fullmatch(cell):
        if len(bare[2]) < 4 and len(bare[4]) < 3:
            raise InputError(
                f"line {line}: {text.quoted(cell)} could be a sum or a Fortran exponent; write one"
                " number."
            )
        cell = f"{bare[1]}e{bare[3]}"
    if _REPEAT.fullmatch(cell):
        raise InputError(
            f"line {line}: {text.quoted(cell)} could be a product or Fortran's repeat count; write"
            " each phase out."
        )
    try:
        # In a list of phases, 1,234 has a decimal comma: nobody groups thousands of radians.
        return float(parse_number(cell.replace(",", ".")))
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


def _is_index(values: list[float]) -> bool:
    return values[0] in (0, 1) and all(value == values[0] + i for i, value in enumerate(values))


def _pick(table: list[list[float]], rows: list[_Row]) -> list[float]:
    """The one row or column that is not an index."""
    width = max(Counter(map(len, table)).items(), key=lambda item: item[::-1])[0]
    if len(table) > 2 and all(table) and _is_index([values[0] for values in table]):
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
    if len(columns := [c for c in columns if not _is_index(c)] or columns[-1:]) == 1:
        return columns[0]
    if len(table) == 2 and _is_index(table[0]):
        return table[1]
    raise InputError(
        f"line {rows[0].line}: there are {width} columns; keep only the phases, with at most an"
        " index beside them."
    )
