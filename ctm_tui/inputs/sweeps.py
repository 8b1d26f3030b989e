"""Reads the axes of a sweep, and the filter that leaves out some of its points."""

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeGuard, get_origin

from ctm_tui import text
from ctm_tui.core.key_table import KeyTable
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.ranges import MAX_POINTS, no_range, read_range
from ctm_tui.inputs.rounding import as_meant
from ctm_tui.inputs.units import joined_to_units, read_quantity
from ctm_tui.inputs.values import (
    as_python,
    find_key,
    is_numeric,
    kind_of,
    read_value,
    split_list,
    takes_a_name,
    write_value,
)

_READABLE_DIGITS = 6
_ITEM = re.compile(r'(?:"[^"]*"|\[(?:[^][]|\[[^][]*\])*\]|[^,;])+')
_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}


def read_axis(table: KeyTable, key: str, given: object, folder: Path = Path()) -> list[Any]:
    """The values of `a,b,c`, `lo:hi:n`, `lo:hi:n:log`, or of a list. Repeats are dropped."""
    if isinstance(given, str) and (not is_numeric(table, key) or '"' in given):
        has_lists = get_origin(kind_of(table, key)) in (tuple, list)
        given = _items(given, lists=key == "phases" or has_lists or takes_a_name(table, key))
    computed = _is_from_numpy(given)
    given = as_python(given)
    try:
        if isinstance(given, str) and (unit := table.units.get(key)):
            given = _quantities(given, unit)
        elif isinstance(given, str):
            given = (
                read_range(given, whole=kind_of(table, key) is int)
                if ":" in given
                else split_list(given)
            )
    except InputError as error:
        raise InputError(f"{key}: {error}", key) from None
    if not isinstance(given, list | tuple | range) or not 1 <= len(given) <= MAX_POINTS:
        raise InputError(
            f"{key}: a sweep needs 1 to {MAX_POINTS} values, as in {key}=1,2,5 or {key}=1:10:4.",
            key,
        )
    values = [read_value(table, key, item, folder) for item in given]
    if computed and all(type(value) is float for value in values):
        values = as_meant(values)
    return list({repr(value): value for value in values}.values())


def write_range(axis: Sequence[Any]) -> str | None:
    """The `lo:hi:n` or `lo:hi:n:log` that gives these values to the last bit, if it is shorter."""
    if len(axis) < 3 or not all(is_number(value) for value in axis):
        return None
    first = axis[0]
    for spacing in ("", ":log"):
        written = f"{write_value(first)}:{write_value(axis[-1])}:{len(axis)}{spacing}"
        with suppress(InputError):
            if isinstance(first, text.Quantity):
                exact = _quantities(written, first.unit) == list(axis)
            else:
                exact = read_range(written, whole=isinstance(first, int)) == list(axis)
            if exact and len(written) < len(write_value(axis)):
                return written
    return None


def write_rounded(axis: Sequence[Any]) -> str:
    """The list with few digits, for the eye. It keeps all if fewer would make two values alike."""
    rounded = [_rounded(value) for value in axis]
    distinct = len(set(map(repr, rounded))) == len(axis)
    return write_value(rounded if distinct else axis)


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _rounded(value: Any) -> Any:
    if not isinstance(value, float):
        return value
    short = float(f"{value:.{_READABLE_DIGITS}g}")
    return text.Quantity(short, value.unit) if isinstance(value, text.Quantity) else short


def _is_from_numpy(given: object) -> bool:
    """A plain list is taken to the last bit, so that a recipe repeats its session."""
    items = given if isinstance(given, list | tuple) else [given]
    return any(hasattr(item, "__array__") for item in items)


def _items(written: str, *, lists: bool) -> list[str]:
    """Apart by the commas that stand outside brackets and quotes. Outer brackets are optional."""
    inner = written.strip()
    items: list[str] = [item.strip() for item in _ITEM.findall(inner) if item.strip()]
    if (
        len(items) == 1
        and inner[0] + inner[-1] == "[]"
        and (not lists or re.match(r'\[\s*[\["a-oq-z]', inner))
    ):
        items = [item.strip() for item in _ITEM.findall(inner[1:-1]) if item.strip()]
    return [item[1:-1].replace('""', '"') if item[0] + item[-1] == '""' else item for item in items]


def read_filter(table: KeyTable, written: str) -> Callable[[Mapping[str, Any]], bool]:
    """A test such as `k<=1`. Values that lack its key, or have a word there, pass."""
    if not written.strip():
        return lambda values: True
    plain = written.replace("≤", "<=").replace("≥", ">=")
    match = re.fullmatch(r"([^<>]+)(<=|>=|<|>)([^<>]+)", plain)
    if not match or not is_numeric(table, key := find_key(table, match[1])):
        raise InputError(
            f"The filter {text.quoted(written)} must be one test with <, <=, > or >=, as in k<=1."
        )
    unit = table.units.get(key)
    compare = _COMPARISONS[match[2]]
    limit = _tidy(read_quantity(match[3], unit) if unit else parse_number(match[3]))
    return lambda values: (
        isinstance(values.get(key, ""), str) or bool(compare(_tidy(values[key] or 0), limit))
    )


def _quantities(written: str, unit: str) -> list[str] | list[text.Quantity]:
    """A range is laid out in the unit that suits its ends, where its values are round."""
    if ":" not in written:
        return split_list(joined_to_units(written))
    parts = written.split(":")
    if len(parts) not in (3, 4):
        raise no_range(written)
    if re.search("[a-z]$", parts[2].strip().lower()):
        raise InputError("in lo:hi:n, n counts the points, so it has no unit.")
    ends = [read_quantity(part, unit) for part in parts[:2]]
    power = min(end.power for end in ends)
    plain = ":".join([*(f"{text.shifted(end, -power):.15g}" for end in ends), *parts[2:]])
    values = read_range(plain, whole=False, hints=False)
    return [text.Quantity(text.shifted(value, power), unit) for value in values]


def _tidy(value: float) -> float:
    """0.3, not 0.30000000000000004."""
    return float(f"{value:.14g}")
