"""One cell of a table: whether it is a number, a gap or a remark, and which number."""

import math
import re

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import MAX_LENGTH, parse_number
from ctm_tui.inputs.uncertainty import error_of, without_errors

_MISSING = (
    r"[-+]?[qs]?nan[qs%]?|nat|n/?a|<na>|na_real_|n\.[ad]\.|null|nil|none|nothing|missing|masked"
    r"|indeterminate|undefined|\\n"
)
LOOKS_NUMERIC = re.compile(
    rf"[-+−–(]*([.,]?[0-9]|[oil][.,][0-9]|(pi|π)\s*($|[/*])|(inf|infinity|{_MISSING})$)",
    re.IGNORECASE,
)
_PLAIN = re.compile(r"[-+]?[0-9]+\.[0-9]+(e[-+]?[0-9]{1,2})?")
# Fortran leaves the E out where an exponent needs the room.
_BARE_EXPONENT = re.compile(r"([-+]?[0-9]*\.([0-9]+))([-+]([0-9]{1,3}))")
_REPEAT = re.compile(r"[0-9]+\*[-+]?[0-9.]+([ed][-+]?[0-9]+)?", re.IGNORECASE)
_GAP = re.compile(rf"|[-–—?.]|--+|{_MISSING}", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"[0-9]{1,4}([-./])[0-9]{1,2}\1[0-9]{2,4}\b.*|[0-9]{1,2}:[0-9]{2}\b.*")
_WITH_UNIT = re.compile(r"[-+−]?[0-9.,]+\s*(\S+|(±|\+/?-).*)")
_IN_BRACKETS = re.compile(r"\([0-9.,]+\)")  # a spreadsheet's way to write a negative number
_UNSIGNED = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?"
_COMPLEX = re.compile(
    rf"(?:(?P<real>[-+]?{_UNSIGNED})(?=[-+]))?(?P<sign>\+?-?)(?P<imaginary>{_UNSIGNED})?\*?(?:[ij]|im)"
)
_RANGE = re.compile(r"[0-9]+\s*[-–]\s*[0-9]+")
_COMMA_GROUPS = re.compile(r"[-+−]?[1-9][0-9]{0,2}(,[0-9]{3})+(\.[0-9]*)?")
_POINT_GROUPS = re.compile(r"[-+−]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?")
_SPACE_GROUPS = re.compile(r"[-+−]?[1-9][0-9]{0,2}([ '’\u00a0\u202f][0-9]{3})+([.,][0-9]*)?")


def is_gap(cell: str) -> bool:
    return bool(_GAP.fullmatch(cell))


def is_number(cell: str) -> bool:
    if _PLAIN.fullmatch(cell):
        return True
    if _DATE_OR_TIME.fullmatch(cell):
        return False
    if complex_parts(cell) or any(
        groups.fullmatch(cell) for groups in (_COMMA_GROUPS, _POINT_GROUPS, _SPACE_GROUPS)
    ):
        return True
    try:
        number(0, with_plus_minus(cell))
    except InputError:
        return False
    return True


def is_remark(cell: str) -> bool:
    """Words or a date. A mistyped number is none, and neither is a number with its unit."""
    if _DATE_OR_TIME.fullmatch(cell):
        return True
    if is_gap(cell) or is_number(cell) or _WITH_UNIT.fullmatch(cell):
        return False
    if LOOKS_NUMERIC.match(cell):
        return bool(re.search(r"\s[^\W\d_]{2}", cell))
    return not re.fullmatch(r"[\w.]+[(\[].*[0-9].*[)\]]", cell)  # a function that is not known


def check_single(line: int, cell: str) -> None:
    """Refuses what arithmetic would turn into another number, as 10-12 into -2."""
    if _DATE_OR_TIME.fullmatch(cell) or _RANGE.fullmatch(cell):
        raise InputError(
            f"line {line}: {text.quoted(cell)} is a date, a time or a range; write one number."
        )
    if complex_parts(cell):
        raise InputError(f"line {line}: {text.quoted(cell)} is complex; give real numbers.")
    check_unbracketed(cell, f"line {line}: ")


def check_unbracketed(cell: str, where: str = "") -> None:
    """For a number that stands among others."""
    if _IN_BRACKETS.fullmatch(cell):
        raise InputError(
            f"{where}{text.quoted(cell)} could be positive, negative or the error of another"
            " number; write it without brackets."
        )


def with_plus_minus(cell: str) -> str:
    """In a table, 80.5+-2 is no sum."""
    return re.sub(r"(?<=[0-9.])\s*\+-\s*(?=[0-9.])", "±", cell)


def stated_error(line: int, cell: str) -> float:
    """The error of 619(6) or of 619 ± 6. It is NaN if the cell has none."""
    if not re.search(r"[(±]|\+/?[-−]|pm", cell):
        return math.nan
    cell = with_plus_minus(cell)
    error = error_of(cell)
    if error is None and without_errors(cell) != cell:
        raise InputError(
            f"line {line}: {text.quoted(cell)} has its error with it; give it its own column."
        )
    return math.nan if error is None else error


def complex_parts(cell: str) -> tuple[str, str] | None:
    """Of (1+2j), 1 + 2i, 1 + 2im or 1. + 2. I. A real number has none."""
    if len(cell) > MAX_LENGTH or not re.search(r"[0-9].*[ijIm]\)?$|^[-+]?I$", cell):
        return None
    plain = re.sub(r"\s", "", cell).strip("()").replace(",", ".").replace("−", "-")
    found = _COMPLEX.fullmatch(plain.lower())
    if not found:
        return None
    return found["real"] or "0", found["sign"].lstrip("+") + (found["imaginary"] or "1")


def decimal_mark(cells: list[str]) -> str:
    """That of a whole table. It is empty if the cells do not tell, or disagree."""
    marks = set()
    for cell in cells:
        found = re.fullmatch(r"[-+−]?[0-9.,]*([.,])[0-9]+([eE][-+]?[0-9]+)?", cell)
        if found and not _may_be_thousands(cell, found[1]):
            marks.add(found[1])
    return marks.pop() if len(marks) == 1 else ""


def _may_be_thousands(cell: str, mark: str) -> bool:
    grouped = (_COMMA_GROUPS if mark == "," else _POINT_GROUPS).fullmatch(cell)
    return bool(grouped and not grouped[2])


def ungrouped(line: int, cell: str, mark: str) -> str:
    """Without the marks between thousands, in a table with this decimal `mark`."""
    if _SPACE_GROUPS.fullmatch(cell):
        return re.sub(r"[ '’\u00a0\u202f]", "", cell)
    for groups, between in ((_COMMA_GROUPS, ","), (_POINT_GROUPS, ".")):
        if not (grouped := groups.fullmatch(cell)):
            continue
        if grouped[2] or cell.count(between) > 1:
            return cell.replace(between, "")
        if between != (mark or "."):
            raise InputError(
                f"line {line}: {text.quoted(cell)} could be {cell.replace(between, '')} or"
                f" {cell.replace(',', '.')}; save the numbers without marks between thousands, and"
                " with decimal points."
            )
    return cell


def number(line: int, cell: str) -> float:
    """A comma is a decimal one."""
    if not cell:
        raise InputError(f"line {line}: a value is missing.")
    if is_gap(cell):
        raise InputError(
            f"line {line}: a value is missing; {text.quoted(cell)} is no finite number."
        )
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
            " each value out."
        )
    try:
        return float(parse_number(cell.replace(",", ".")))
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
