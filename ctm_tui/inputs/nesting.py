"""Lays out a list of lists, such as {{1, 80.5}, {2, 88}}, with one inner list on each line."""

import re

from ctm_tui.errors import InputError
from ctm_tui.inputs.layout import Lines

_OPENING, _CLOSING = "[(", "])"
_BETWEEN = " \t\n,;"
_INNER_ARRAY = re.compile(r"(?:np\.)?array\((\[[^\[\]]*\])[,\s]*\)")
# Not (1.25) or (0,5), which are single numbers.
_TUPLE = re.compile(r"\(.*(,\s|,.*,|\..*,|,.*\.).*\)", re.DOTALL)

_NAMED_LIST = re.compile(
    r"""((?<=["'])[^"'\n]{1,60}(?=["'])|\b\w{1,60})["']?\s*[:=]\s*"""
    r"(?:(?:np\.)?array\()?\[([^][]+)\]"
)
_NAMED_BRACES = re.compile(r"=\s*\{([^{}:]*)\}")  # Mathematica's
_ROW = re.compile(r"(^|[\[{(])[ \t]*[-+.]?[0-9]", re.MULTILINE)

_Span = tuple[int, int]


def in_rows(lines: Lines, in_columns: bool) -> Lines | None:
    """Each row has the number of the line where it begins. None if there is no list of lists."""
    first = next((i for i, (_, line) in enumerate(lines) if line.startswith(("[", "("))), None)
    if first is None:
        return None
    whole = "\n".join(line for _, line in lines[first:])
    whole = _INNER_ARRAY.sub(
        lambda call: call[1] + "\n" * call[0].count("\n", call.end(1) - call.start()), whole
    )
    rows, nested = _lists(whole, (0, len(whole))), False
    while len(rows) == 1 and (inner := _lists(whole, rows[0], inside=True)):
        rows, nested = inner, True
    if len(rows) == 1 and not nested:
        rows = _matlab_rows(whole, rows[0]) if in_columns else []
    if not rows:
        _check_no_list_of_lists(lines)
        return None
    laid_out, place, counted = lines[:first], first, 0
    for start, end in rows:
        place, counted = place + whole.count("\n", counted, start), start
        number, row = lines[place][0], whole[start:end].replace("\n", " ").strip()
        if "[" in row:
            raise InputError(
                f"line {number}: the lists are nested too deep; give one list of rows."
            )
        # In a list, a comma parts the items. It is a decimal one only beside semicolons.
        laid_out.append((number, row if ";" in row else re.sub(r",\s*", ", ", row)))
    return laid_out


def _check_no_list_of_lists(lines: Lines) -> None:
    for number, line in lines:
        if re.match(r"\[\s*\[\s*[-+.0-9]", line):
            raise InputError(
                f"line {number}: this list of lists is not closed, or something else follows it."
                " Check its brackets, and put # in front of any remark."
            )


def named_lists(content: str) -> dict[str, list[str]]:
    """Columns written as `t = [1, 2]` and `E = [80.5, 88]`, or as a dictionary in JSON."""
    content = _NAMED_BRACES.sub(r"=[\1]", re.sub("#.*", "", content))
    if "[" not in content or _ROW.search(_NAMED_LIST.sub("", content)):
        return {}  # the lists are settings above a table
    columns = {
        name: re.split(r"\s*[,;]\s*|\s+", items.strip(_BETWEEN))
        for name, items in _NAMED_LIST.findall(content)
    }
    if len(set(map(len, columns.values()))) > 1:
        raise InputError("its lists differ in length; give one value of each for every point.")
    return columns if len(columns) > 1 else {}


def _lists(whole: str, span: _Span, *, inside: bool = False) -> list[_Span]:
    """The insides of the lists that fill the span. There are none if anything else is there."""
    found, depth, start = [], 0, 0
    for place in range(*span):
        character = whole[place]
        if character in _OPENING:
            start = start if depth else place
            depth += 1
        elif character in _CLOSING and depth:
            depth -= 1
            if not depth:
                found.append((start + 1, place))
        elif not depth and character not in _BETWEEN:
            return []
    are_lists = all(_is_list(whole[start - 1 : end + 1], inside) for start, end in found)
    return found if are_lists and not depth else []


def _is_list(bracketed: str, inside: bool) -> bool:
    if bracketed.startswith("[") or (inside and "," in bracketed):
        return True
    return bool(_TUPLE.match(bracketed[:200] + ")"))


def _matlab_rows(whole: str, span: _Span) -> list[_Span]:
    """[1 80.5; 2 88], where a semicolon or a new line ends each row."""
    if ";" not in whole[slice(*span)]:
        return []
    rows = [row for row in re.compile(r"[^;\n]+").finditer(whole, *span) if row[0].strip()]
    several_items = all(re.search(r"\S(\s+|,\s+|\..*,)\S|,.*[.,]", row[0]) for row in rows)
    return [row.span() for row in rows] if several_items else []
