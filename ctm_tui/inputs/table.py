"""Reads a table of numbers from text or CSV, with whatever people put around it.

Phases, states and measured data all come through here. What is left out is named in a note.
"""

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs import cells, layout
from ctm_tui.inputs.headings import find_headings
from ctm_tui.inputs.nesting import named_lists
from ctm_tui.inputs.printouts import plain_expressions, unwrapped

_SPARE_LINES = 100  # for titles
_BROKEN_CELL = re.compile(r'(?<=[,;\t])"[^\W\d_][^"\n]*(\n[^"\n]*){1,9}"([,;\t].*)?$', re.MULTILINE)


class Numbers(list[float]):
    """With what was read and skipped, and any warnings about that."""

    account = ""
    warnings: Sequence[str] = ()

    def name_source(self, name: str) -> None:
        self.account = f"{name}: {self.account}"
        self.warnings = [f"{name}: {warning}" for warning in self.warnings]


@dataclass
class Row:
    line: int
    cells: list[str]

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""


@dataclass
class Table:
    """The cells are still text. `headings` are the lines above them that name the columns."""

    rows: list[Row]
    titles: layout.Lines = field(default_factory=list)
    above: list[str] = field(default_factory=list)  # every line over the rows, comments too
    headings: list[list[str]] = field(default_factory=list)
    skipped: list[int] = field(default_factory=list)
    remarks: list[int] = field(default_factory=list)  # the places of the columns of words
    flowing: bool = False  # its lines are one list, broken only to fit the screen
    scale: float = 1.0
    numbered: bool = False  # the first column has the row numbers of pandas or R

    @property
    def width(self) -> int:
        return max(len(row.cells) for row in self.rows)

    @property
    def numeric_places(self) -> list[int]:
        """Of the columns that hold values."""
        filled = {place for row in self.rows for place, cell in enumerate(row.cells) if cell}
        return sorted(filled - {*self.remarks, *([0] if self.numbered else [])})

    def name(self, place: int) -> str:
        """Empty if the column has none."""
        return next((names[place] for names in self.headings if names[place:]), "")

    def called(self, place: int) -> str:
        return text.quoted(self.name(place)) if self.name(place) else f"column {place + 1}"

    def columns(self, places: Sequence[int]) -> NDArray[np.float64]:
        """One row for each place, with NaN in the gaps."""
        mark = cells.decimal_mark([row.cell(place) for row in self.rows for place in places])

        def value(line: int, cell: str) -> float:
            if cells.is_gap(cell):
                return math.nan
            cell = cells.with_plus_minus(cell)
            cells.check_single(line, cell)
            return self.scale * cells.number(line, cells.ungrouped(line, cell, mark))

        return np.array([[value(row.line, row.cell(p)) for p in places] for row in self.rows]).T

    def stated_errors(self, place: int) -> NDArray[np.float64]:
        """Those that stand with the values, as in 619(6), and NaN for a value without one."""
        errors = [cells.stated_error(row.line, row.cell(place)) for row in self.rows]
        return np.array([self.scale * error for error in errors])

    def header_warnings(self) -> list[str]:
        """A title may look like a header, and pandas' header 0, 1, 2 like a row."""
        if self.numbered and self.width == 3 and self.titles:
            line = self.titles[-1][0]
            if re.fullmatch(r"\w\S* +\S+ *", self.above[line - 1]):
                return [
                    f"line {line} is taken as the names of the last two columns, and the first as"
                    " row numbers. If that line is a title, put # in front of it."
                ]
        first, *others = self.rows
        counts = first.cells == list(map(str, range(self.width)))
        if self.titles or not counts or not others or any(r.cell(1).isdigit() for r in others):
            return []
        return [
            f"line {first.line} is taken as numbers. If it is pandas' column header, delete it; if"
            " not, write 1.0 for its 1."
        ]

    def omissions(self) -> str:
        """What was left out, as the end of an account."""
        notes = []
        if self.skipped:
            notes.append(f"; skipped {lines_named(self.skipped)}")
        if self.remarks:
            notes.append(f"; left out the remarks in {self.called(self.remarks[0])}")
            notes += [f" and {self.called(place)}" for place in self.remarks[1:3]]
        return "".join(notes)


def lines_named(numbers: Sequence[int]) -> str:
    listed = ", ".join(map(str, sorted(numbers)[:6]))
    if len(numbers) > 6:
        listed += " …"
    return f"line {listed}" if len(numbers) == 1 else f"lines {listed}"


def located(name: str, folder: Path) -> Path:
    return folder / (Path.home() / name[2:] if name.startswith("~/") else name)


@contextmanager
def naming(path: Path) -> Iterator[str]:
    """Puts the file's name in front of any refusal."""
    shown = text.printable(path.name)
    try:
        yield shown
    except InputError as error:
        raise InputError(f"{shown}: {error}") from None


def parse_table(content: str, most_rows: int, *, in_columns: bool = False) -> Table:
    """Unless values come `in_columns`, nothing that may be a lone value is skipped."""
    if "\0" in content:
        raise InputError("it is not text, CSV or NPY; save it as one of those.")
    if in_columns and (columns := named_lists(plain_expressions(content))):
        return _table_of_lists(columns, most_rows)
    content = _BROKEN_CELL.sub(_on_one_line, content)
    printout = unwrapped(content, in_columns=in_columns)
    if len(printout.lines) > most_rows + _SPARE_LINES:
        raise InputError(f"it has more than {most_rows} lines.")
    count = layout.count_titles(printout.lines, in_columns)
    if in_columns:
        count = _past_labelled_values(printout.lines, count)
    titles, lines = printout.lines[:count], printout.lines[count:]
    if not lines:
        raise InputError("it holds no numbers.")
    originals = content.split("\n")
    heading = re.split("[,;]", titles[-1][1]) if titles else []
    separator = layout.separator_of(lines, heading, in_columns)
    if in_columns and separator == layout.SPACES:
        lines = layout.with_gaps_named(lines, originals)
    rows = [Row(number, _trimmed(layout.split(line, separator))) for number, line in lines]
    skipped = printout.skipped + [number for number, _ in titles]
    table = Table(rows, titles, skipped=skipped, flowing=printout.flowing, scale=printout.scale)
    if in_columns:
        for row in rows:  # a column of errors may say ±2
            row.cells = [cell.removeprefix("±").lstrip() or cell for cell in row.cells]
        _skip_column_comments(table)
        _skip_footers(table)
        _skip_pandas_header(table)
    if separator == layout.SPACES:
        _join_remarks(table.rows)
    table.remarks = _remark_places(table)
    if not in_columns and len(rows) <= 2 and 0 in table.remarks:
        table.remarks = []  # these are the labels of rows that run across
    table.above = originals[: table.rows[0].line - 1 if titles else lines[0][0] - 1]
    _name_columns(table, separator)
    return table


def _table_of_lists(columns: dict[str, list[str]], most_rows: int) -> Table:
    rows = [Row(n, list(row)) for n, row in enumerate(zip(*columns.values(), strict=True), 1)]
    if len(rows) > most_rows:
        raise InputError(f"it has more than {most_rows} rows.")
    table = Table(rows, headings=[list(columns)])
    table.remarks = _remark_places(table)
    return table


def _on_one_line(broken: re.Match[str]) -> str:
    """A remark in quotes may have line breaks. The lines after it keep their numbers."""
    return broken[0].replace("\n", " ") + "\n" * broken[0].count("\n")


def _trimmed(row: list[str]) -> list[str]:
    while row and not row[-1]:
        row.pop()
    return row


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|\"]+", line)


def _past_labelled_values(lines: layout.Lines, count: int) -> int:
    """Settings such as `depth,734.5` may stand above the line that names the columns."""
    for place, (_, line) in enumerate(lines[count : count + _SPARE_LINES], count):
        words = _words(line)
        has_values = any(map(cells.is_number, words)) or all(map(cells.is_gap, words))
        if not has_values and lines[place + 1 :]:
            count = place + 1
        elif words and cells.is_number(words[0]) and sum(map(cells.is_number, words)) > 1:
            break
    return count + layout.count_titles(lines[count:], in_columns=True)


def _skip_column_comments(table: Table) -> None:
    """The last lines of a header may say `20 uK` over some columns, and nothing over the first."""
    while table.titles and len(table.rows) > 1 and not table.rows[0].cell(0):
        filled = [cell for cell in table.rows[0].cells if not cells.is_gap(cell)]
        if not filled or any(map(cells.is_number, filled)):
            return
        table.skipped.append(table.rows.pop(0).line)


def _skip_footers(table: Table) -> None:
    """A total or a note under the numbers begins with a word, where they do not."""

    def begins_with_word(row: Row) -> bool:
        return cells.is_remark(next(filter(None, row.cells), "?"))

    if not begins_with_word(table.rows[0]):
        while begins_with_word(table.rows[-1]):
            table.skipped.append(table.rows.pop().line)


def _skip_pandas_header(table: Table) -> None:
    """Unnamed columns are headed 0, 1, 2, with nothing above the index."""
    first, *others = table.rows
    numbers = list(map(str, range(table.width - 1)))
    indexed = all(row.cell(0).isdecimal() for row in others)
    if others and numbers[1:] and indexed and first.cells == ["", *numbers]:
        table.skipped.append(table.rows.pop(0).line)
        table.numbered = True


def _join_remarks(rows: list[Row]) -> None:
    """Where spaces part the cells, the words after the numbers are one cell."""
    starts = [layout.remark_start(row.cells) for row in rows]
    lengths = {len(row.cells) for row in rows}
    for row, start in zip(rows, starts, strict=True):
        words = row.cells[start:]
        # In `10 us 5.2` on every line, the number after the word is a value.
        if len(words) > 1 and (len(lengths) > 1 or not cells.is_number(words[1])):
            row.cells[start:] = [" ".join(words)]


def _remark_places(table: Table) -> list[int]:
    """A word among numbers is a fault, and no remark. So is a table of words alone."""
    if len(table.rows) < 2 or table.flowing:
        return []
    places, numeric = [], 0
    for place in range(table.width):
        filled = [cell for row in table.rows if not cells.is_gap(cell := row.cell(place))]
        words = sum(map(cells.is_remark, filled))
        # Past two columns of values, a remark may be a bare number now and then.
        mostly_words = numeric >= 2 and 2 * words > len(filled)
        if words and (mostly_words or not any(map(cells.is_number, filled))):
            places.append(place)
        elif filled:
            numeric += 1
    return places if numeric else []


def _name_columns(table: Table, separator: str) -> None:
    table.headings = find_headings(table.above, separator, table.numeric_places, table.width)
    if separator == layout.SPACES and not _counts_rows(table):  # so there is no index to be unnamed
        table.headings = [names for names in table.headings if names[0]]
    if not table.headings or len(table.numeric_places) < 3 or not _counts_rows(table):
        return
    unnamed = all(names[0] in ("", "Unnamed: 0", "index") for names in table.headings)
    others = [table.name(place) for place in table.numeric_places[1:]]
    table.numbered |= unnamed and all(others) and len(set(others)) == len(others)


def _counts_rows(table: Table) -> bool:
    return all(row.cell(0).isdecimal() for row in table.rows)
