"""Tells titles from rows of numbers, and finds what stands between the cells of a row."""

import math
import re
from contextlib import suppress

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.cells import LOOKS_NUMERIC, is_number, is_remark
from ctm_tui.inputs.expression import parse_number, split_at_spaces

Lines = list[tuple[int, str]]  # each with its number in the file

SPACES = r"\s+"
_DECIMAL = re.compile(r"[0-9][.,][0-9]|(pi|π)\s*/\s*[0-9]|[0-9]\s*\*?\s*(pi|π)\b", re.IGNORECASE)
OTHER_ANGLE_UNIT = re.compile(
    r"\w\)?\s*/\s*\(?(2\s*\*?\s*)?(pi|π)\)?\W*$|\b(turns|cycles|revolutions)\b|units of (2"
    r" ?)?(pi|π)",
    re.IGNORECASE,
)
_WORDS_AFTER_NUMBER = re.compile(
    r"(?<=[0-9.])([\s,;|]+)(?!(pi|golden)\b)[^\W\d_]{2}(?!\w*\(|\s*[/*]).*", re.IGNORECASE
)
_DASH = re.compile(r"(?<!\S)[-−–](?!\S)(?! +(\S*[0-9.]\*?(im|[ijI])|I)\b)")  # but not in 1 - 2i
_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+\.[0-9]+\.[0-9]{4}")


def is_index(values: list[float]) -> bool:
    return values[0] in (0, 1) and all(value == values[0] + i for i, value in enumerate(values))


def count_titles(lines: Lines, in_columns: bool) -> int:
    """How many lines stand above the first row of numbers."""
    for place, (_, line) in enumerate(lines):
        below = [other for _, other in lines[place + 1 : place + 4]]
        is_row = not _is_title(line) or _is_row_with_words(line, below)
        is_row = is_row or (in_columns and _begins_like(line, below))
        if is_row and not _is_pandas_header(lines[place : place + 3]):
            return place
    return len(lines)


def _is_row_with_words(line: str, below: list[str]) -> bool:
    """A remark makes a row look like a title, but its numbers stand as those below it do."""
    for separator in (";", "\t", r"\|", ",", SPACES):
        own = split(line, separator)
        places = _numeric_places(own, separator)
        if len(own) < 2 or not places:
            continue
        for other in (split(other, separator) for other in below):
            if _numeric_places(other, separator) != places:
                continue
            if len(places) > 1:
                return True
            # One number before words may as well begin a title, as in `2.5 kHz run`.
            repeated = _is_decimal(other[0]) and len(other) > 1 and is_remark(other[1])
            if _is_decimal(own[0]) and (separator != SPACES or repeated):
                return True
    return False


def _is_decimal(cell: str) -> bool:
    return is_number(cell) and bool(_DECIMAL.search(cell))


def _begins_like(line: str, below: list[str]) -> bool:
    """A first row with a gap or a slip in it is still a row."""
    return any(
        is_number(line.partition(mark)[0].strip(' "'))
        and is_number(other.partition(mark)[0].strip(' "'))
        for mark in ";\t|,"
        for other in below[:1]
        if mark in line and mark in other
    )


def _numeric_places(cells: list[str], separator: str) -> list[int]:
    if separator == SPACES:
        cells = cells[: remark_start(cells)]
    return [place for place, cell in enumerate(cells) if is_number(cell)]


def remark_start(words: list[str]) -> int:
    """Where words begin to follow the numbers."""
    first = next((place for place, word in enumerate(words) if is_number(word)), len(words))
    return next((p for p in range(first + 1, len(words)) if is_remark(words[p])), len(words))


def _is_title(line: str) -> bool:
    """False for whatever may be a value. A row of numbers may have a label in front."""
    if _DATE.match(line):
        return True
    with suppress(InputError):
        # Alone, γ or π would head a column; in an expression it is a number.
        if len(line) > 1 and math.isfinite(parse_number(line)):
            return False
    cells = [cell for cell in re.split(r"[\s,;|\"'\[\]]+", line) if cell]
    numeric = [bool(LOOKS_NUMERIC.match(cell)) for cell in cells]
    words = sum(
        bool(re.match(r"[^\W\d_]", cell)) and not n for cell, n in zip(cells, numeric, strict=True)
    )
    if not numeric:
        return True
    if words >= 2 or OTHER_ANGLE_UNIT.search(line):
        return words > 0 and sum(numeric) <= words + 1
    called = re.fullmatch(r"[\w.]+[(\[].*[0-9].*[)\]]", line)
    return not (numeric[0] or _DECIMAL.search(line) or called or sum(numeric) > 2)


def _is_pandas_header(lines: Lines) -> bool:
    """An unnamed column is headed 0, with nothing above the index."""
    first, *others = (line for _, line in lines[:3])
    indexed = [re.fullmatch(rf'"?{row}"?[\s,;]+(\S+)', line) for row, line in enumerate(others)]
    commas = all(re.fullmatch(r"[0-9]+,[0-9]+", line) for line in others) and first == "0"
    return first.strip(' \t,;"') == "0" and bool(others) and all(indexed) and not commas


def separator_of(lines: Lines, heading: list[str], in_columns: bool) -> str:
    """A pattern for what stands between cells. The hard part is to tell what a comma means."""
    bare = [re.sub(r'"[^"]*"', "q", line) for _, line in lines]
    bare = [_WORDS_AFTER_NUMBER.sub(r"\1q", line) for line in bare]
    for mark in ";\t|":
        if any(mark in line.removesuffix(";") for line in bare):
            return re.escape(mark)
    if not any("," in line for line in bare):
        return SPACES
    if not all(
        re.fullmatch(r"(\s*[-+−]?[0-9]+(,[0-9]+)?([eEdD][-+]?[0-9]+)?(\s+|$))+q?", line)
        for line in bare
    ):
        return ","
    if in_columns:
        return SPACES if all(len(line.split()) > 1 for line in bare) else ","
    # Every comma could be a decimal one. Is there also a reading as an index and a whole number?
    firsts = [line.partition(",")[0].strip() for line in bare]
    as_index = (
        all(line.count(",") == 1 for line in bare)
        and all(f.isdigit() for f in firsts)
        and is_index([float(f) for f in firsts])
    )
    if not as_index:
        return SPACES
    if len(heading) == 2:
        return ","
    if len(heading) == 1:
        return SPACES
    number, line = lines[0]
    raise InputError(
        f"line {number}: {text.quoted(line)} could be one number or two; use decimal points, or"
        " semicolons between columns."
    )


def with_gaps_named(lines: Lines, originals: list[str]) -> Lines:
    """Where spaces part the cells, a gap is a lone dash, or a blank in columns that are aligned.

    The `originals` are all the lines of the file, which still have their indentation.
    """
    lines = [(number, _indented(line, originals[number - 1])) for number, line in lines]
    spans = [[word.span() for word in re.finditer(r"\S+", line)] for _, line in lines]
    longest = max(map(len, spans))
    full = [own for own in spans if len(own) == longest]
    columns = [
        (min(start for start, _ in column), max(end for _, end in column))
        for column in zip(*full, strict=True)
    ]
    return [(number, _DASH.sub("nan", _blanks_filled(line, columns))) for number, line in lines]


def _indented(line: str, original: str) -> str:
    return " " * max(original.find(line), 0) + line


def _blanks_filled(line: str, columns: list[tuple[int, int]]) -> str:
    """Only if each number stands under one column of its own."""
    words = list(re.finditer(r"\S+", line))
    if len(words) == len(columns) or "  " not in line:
        return line
    filled = ["nan"] * len(columns)
    last = -1
    for word in words:
        under = [i for i, (a, b) in enumerate(columns) if word.start() < b and a < word.end()]
        if len(under) != 1 or under[0] <= last or not is_number(word[0]):
            return line
        last = under[0]
        filled[last] = word[0]
    return " ".join(filled[: last + 1])


def split(line: str, separator: str) -> list[str]:
    line = line.rstrip(";'").strip("[] ")
    outside_quotes = (
        separator + r'(?=[^"]*(?:"[^"]*"[^"]*)*$)'
        if '"' in line and len(line) < 10_000
        else separator
    )
    cells = split_at_spaces(line) if separator == SPACES else re.split(outside_quotes, line)
    return [cell.strip().strip("\"'[]").strip() for cell in cells]
