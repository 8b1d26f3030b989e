"""Reads phases from text, CSV or NPY: one row or one column, with whatever people put around it."""

import io
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.params import MAX_T
from ctm_tui.errors import InputError
from ctm_tui.inputs.decoding import decode, read_bytes
from ctm_tui.inputs.expression import parse_number

_COMMENT = re.compile(r"#.*|^\s*(%|!|//).*|\s(!|//).*")
_LOOKS_NUMERIC = re.compile(
    r"[-+−–(]*([.,]?[0-9]|[oil][.,][0-9]|(pi|π)\s*($|[/*])|(nan|inf|infinity|n/?a|null|none)$)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?[0-9]+\.[0-9]+(e[-+]?[0-9]{1,2})?")


@dataclass
class _Row:
    line: int
    cells: list[str]


def read_phases(name: str, folder: Path) -> list[float]:
    path = folder / (Path.home() / name[2:] if name.startswith("~/") else name)
    try:
        data = read_bytes(path)
    except InputError as error:
        raise InputError(
            f"{error} {text.suggestion(name, ('random', 'zero'), 'Give random, zero or a file.')}"
        ) from None
    try:
        phases = _from_npy(data) if data.startswith(b"\x93NUMPY") else parse_phases(decode(data))
    except InputError as error:
        raise InputError(f"{text.printable(path.name)}: {error}") from None
    if not 1 <= len(phases) <= MAX_T:
        raise InputError(
            f"{text.printable(path.name)} holds {len(phases)} phases; give 1 to {MAX_T}."
        )
    return phases


def parse_phases(content: str) -> list[float]:
    if "\0" in content:
        raise InputError("it is not text, CSV or NPY; save it as one of those.")
    content = content.translate(str.maketrans("{}", "[]"))
    lines = [
        (number, _COMMENT.sub("", line).strip(" \u00a0"))
        for number, line in enumerate(content.split("\n"), 1)
    ]
    lines = [(number, line) for number, line in lines if line.strip(" \t,;\"'[]")]
    if len(lines) > MAX_T + 100:
        raise InputError(f"it has more than {MAX_T} lines.")
    heading: list[str] = []
    while lines and not _holds_numbers(lines[0][1]):
        heading = re.split("[,;]", lines.pop(0)[1])
    if not lines:
        raise InputError("it holds no numbers.")
    separator = _separator(lines, heading)
    rows = _without_margins([_Row(number, _split(line, separator)) for number, line in lines])
    phases = _pick([[_cell(row.line, cell) for cell in row.cells] for row in rows], rows)
    if len(heading) == 2 and len(rows[0].cells) == 1 and len(phases) > 2 and _is_index(phases):
        raise InputError(f"line {rows[0].line}: there is an index, but no phases beside it.")
    return phases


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


def _holds_numbers(line: str) -> bool:
    """False for a title or a header. A row of numbers may have a label in front."""
    with suppress(InputError):
        # Alone, γ or π would head a column; in an expression it is a number.
        if len(line) > 1 and math.isfinite(parse_number(line)):
            return True
    cells = [cell for cell in re.split(r"[\s,;|\"'\[\]]+", line) if cell]
    numeric = [bool(_LOOKS_NUMERIC.match(cell)) for cell in cells]
    words = sum(
        bool(re.match(r"[^\W\d_]", cell)) and not n for cell, n in zip(cells, numeric, strict=True)
    )
    # pandas heads an unnamed column with ",0".
    if not numeric or line == ",0" or re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", line):
        return False
    if numeric[0]:
        return words < 2
    return len(cells) > 3 and all(numeric[1:])


def _separator(lines: list[tuple[int, str]], heading: list[str]) -> str:
    """A pattern for what stands between cells. The hard part is to tell what a comma means."""
    bare = [re.sub(r'"[^"]*"', "q", line) for _, line in lines]
    for mark in ";\t|":
        if any(mark in line for line in bare):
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
    outside_quotes = (
        separator + r'(?=[^"]*(?:"[^"]*"[^"]*)*$)'
        if '"' in line and len(line) < 10_000
        else separator
    )
    return [
        cell.strip().strip("\"'[]").strip() for cell in re.split(outside_quotes, line.strip("[] "))
    ]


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
    try:
        # In a list of phases, 1,234 has a decimal comma: nobody groups thousands of radians.
        return float(parse_number(cell.replace(",", ".")))
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None


def _is_index(values: list[float]) -> bool:
    return values[0] in (0, 1) and all(value == values[0] + i for i, value in enumerate(values))


def _pick(table: list[list[float]], rows: list[_Row]) -> list[float]:
    """The one row or column that is not an index."""
    width = len(table[0])
    for values, row in zip(table, rows, strict=False):
        if len(values) != width:
            raise InputError(
                f"line {row.line} has {len(values)} values where line {rows[0].line} has {width};"
                " keep the phases in one row or one column."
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
