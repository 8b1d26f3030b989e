"""Reads one parameter's key and value, guided by the type that the plugin declared."""

import csv
import math
import os
import re
from collections.abc import Iterable
from enum import Enum
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np
from pydantic.fields import FieldInfo

from ctm_tui import text
from ctm_tui.core.key_table import KeyTable
from ctm_tui.errors import InputError
from ctm_tui.inputs.cells import check_unbracketed
from ctm_tui.inputs.expression import parse_number, split_at_spaces
from ctm_tui.inputs.phase_file import accounted, parse_phases, read_phases
from ctm_tui.inputs.printouts import plain_expressions
from ctm_tui.inputs.ranges import read_range
from ctm_tui.inputs.state_file import read_state
from ctm_tui.inputs.uncertainty import PLUS_MINUS
from ctm_tui.inputs.units import is_unit, read_quantity, write_quantity
from ctm_tui.parts.atoms import find_isotope
from ctm_tui.parts.keys import is_auto
from ctm_tui.parts.laboratory import ISOTOPE

_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def find_key(table: KeyTable, written: str) -> str:
    """The parameter that `written` means. Letter case counts only where it tells two apart."""
    key = written.strip()
    if key in table.fields:
        return key
    if aliased := [name for name, field in table.fields.items() if field.alias == key]:
        return aliased[0]
    matches = [name for name in table.fields if name.lower() == key.lower().replace("-", "_")]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{text.quoted(key)} could be {' or '.join(matches)}; match the letter case."
        )
    raise InputError(
        f"There is no parameter {text.quoted(key)}. {text.suggestion(key, table.fields)}"
    )


def split_assignment(written: str) -> tuple[str, str]:
    key, equals, value = written.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text.quoted(written)} is not of the form KEY=VALUE, as in k=0.2.")
    return key.strip(), value


def assignments(words: Iterable[str]) -> list[tuple[str, str]]:
    """KEY=VALUE pairs from a command line, also where the shell has split one at its spaces."""
    joined: list[str] = []
    for word in words:
        continues = joined and (
            word.startswith("=")
            or (joined[-1].endswith(("=", ",", ";")) and "=" not in word)
            or (joined[-1][-1:].isdigit() and is_unit(re.split("[,:;]", word)[0]))
            or joined[-1].count("[") > joined[-1].count("]")
        )
        joined.append(joined.pop() + " " + word if continues else word)
    return [split_assignment(word) for word in joined]


def default_text(field: FieldInfo) -> str:
    default = as_python(field.get_default(call_default_factory=True))
    return "auto" if is_auto(field) else "none" if default is None else text.setting(default)


def kind_of(table: KeyTable, key: str) -> Any:
    """The declared type, without `| None` and without bounds."""
    return _bare(table.fields[key].annotation)


def is_numeric(table: KeyTable, key: str) -> bool:
    kind = kind_of(table, key)
    if _words_beside_numbers(kind):
        return True
    kinds = map(type, get_args(kind)) if get_origin(kind) is Literal else [kind]
    return set(kinds) <= {int, float}


def takes_a_name(table: KeyTable, key: str) -> bool:
    """The key `start`, where it may name a start."""
    return table.meaning(key) == "start" and get_origin(kind_of(table, key)) is not tuple


def meaning(field: FieldInfo) -> str:
    """The help, with the choices unless it names them."""
    kind, about = _bare(field.annotation), field.description or ""
    choices = [str(c) for c in get_args(kind)] if get_origin(kind) is Literal else []
    return about if all(c in about for c in choices) else f"{about} ({', '.join(choices)})".strip()


def read_value(table: KeyTable, key: str, given: object, folder: Path = Path()) -> Any:
    """`given` is text, or a value from TOML or Python. Files are looked for from `folder`."""
    as_given, given = given, as_python(given)
    optional = NoneType in get_args(table.fields[key].annotation)
    if given is None or (optional and str(given).strip().lower() == "none"):
        return None
    try:
        kind = kind_of(table, key)
        if key == "phases" and get_origin(kind) in (Union, UnionType):
            return _phases(given, folder)
        if table.meaning(key) == "state":
            return read_state(as_given, folder)
        if takes_a_name(table, key):
            return _name_or_point(given)
        if unit := table.units.get(key):
            return _isotope(given) if unit == ISOTOPE else read_quantity(given, unit)
        return _convert(kind, given)
    except InputError as error:
        raise InputError(f"{key}: {error}", key) from None


def as_python(given: object) -> object:
    """NumPy's and pandas' arrays and numbers as plain ones. A row or a column becomes a list."""
    if isinstance(given, Enum):
        return given.value
    if not hasattr(given, "__array__"):
        return given
    array = np.asarray(given)
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        # What lies under a mask is no value.
        array = np.where(np.ma.getmaskarray(given), np.nan, array.astype(object))
    if array.dtype in (np.float32, np.float16):
        array = array.astype(str).astype(float)  # 0.4, as it is printed, and not 0.4000000059
    return (array.ravel() if array.ndim > 1 and array.size in array.shape else array).tolist()


def write_value(value: object) -> str:
    """Text that `read_value` reads back exactly."""
    if isinstance(value, list | tuple):
        items = (
            '"' + item.replace('"', '""') + '"' if isinstance(item, str) else write_value(item)
            for item in value
        )
        return f"[{','.join(items)}]"
    if isinstance(value, text.Quantity):
        return write_quantity(value)
    return str(value).lower() if isinstance(value, bool | None) else str(value)


def split_list(written: str) -> list[str]:
    """Items apart by commas or spaces, or by semicolons, which leave the comma to decimals."""
    inner = (
        plain_expressions(written).strip().removeprefix("[").removesuffix("]").strip().rstrip(",;")
    )
    if ";" in inner:
        return _unmixed(inner.split(";"))
    if re.search(rf"[0-9],0[0-9]|(?<![0-9.])[0-9]+,[0-9]+\s*{PLUS_MINUS}\s*[0-9]+,[0-9]", inner):
        raise InputError(
            f"{text.quoted(written)} is ambiguous; write 1000 or 0.05 without a comma, or put ;"
            " between the items."
        )
    if "," in inner:
        return _unmixed(inner.split(","))
    return _unbracketed(split_at_spaces(inner))


def _unbracketed(items: list[str]) -> list[str]:
    if len(items) > 1:
        for item in items:
            check_unbracketed(item.strip())
    return items


def _unmixed(items: list[str]) -> list[str]:
    if doubtful := next((item for item in items if re.search(r"[\w.)]\s+[-+][^\s/]", item)), None):
        raise InputError(
            f"{text.quoted(doubtful.strip())} could be one number or two; put a comma before the"
            " sign, or a space after it."
        )
    return _unbracketed(items)


def _split_texts(written: str) -> list[str]:
    """Apart by commas. Double quotes keep a comma inside an item."""
    inner = written.strip().removeprefix("[").removesuffix("]")
    return next(csv.reader([text.printable(inner)], skipinitialspace=True))


def _items(written: str, kind: Any) -> list[str] | list[float]:
    """Those of a list, which for numbers may be a range."""
    if kind is str:
        return _split_texts(written)
    if kind in (int, float) and ":" in written:
        inner = written.strip().removeprefix("[").removesuffix("]")
        return list(dict.fromkeys(read_range(inner, whole=kind is int)))
    return split_list(written)


def _bare(kind: Any) -> Any:
    if isinstance(kind, type) and issubclass(kind, Enum):
        return Literal[tuple(member.value for member in kind)]
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        options = [option for option in get_args(kind) if option is not NoneType]
        return _bare(options[0]) if len(options) == 1 else kind
    return kind


def _words_beside_numbers(kind: Any) -> list[str]:
    """The words of a type such as `float | Literal["random"]`."""
    options = [_bare(o) for o in get_args(kind)] if get_origin(kind) in (Union, UnionType) else []
    words = [
        word for option in options if get_origin(option) is Literal for word in get_args(option)
    ]
    others = {option for option in options if get_origin(option) is not Literal}
    return words if others == {float} and all(isinstance(word, str) for word in words) else []


def _convert(kind: Any, given: object) -> Any:
    if words := _words_beside_numbers(kind):
        if word := next((w for w in words if w.lower() == str(given).strip().lower()), None):
            return word
        try:
            return _number(float, given)
        except InputError as error:
            raise InputError(f"{error} Or give {' or '.join(words)}.") from None
    if kind in (int, float):
        return _number(kind, given)
    if get_origin(kind) in (tuple, list):
        items = _items(given, _bare(get_args(kind)[0])) if isinstance(given, str) else given
        if not isinstance(items, list | tuple | range):
            items = [items]
        return [_convert(_bare(get_args(kind)[0]), as_python(item)) for item in items]
    if not isinstance(given, str):
        return given
    if kind is bool or get_origin(kind) is Literal:
        choices = _BOOLEANS if kind is bool else {str(c).lower(): c for c in get_args(kind)}
        if given.strip().lower() not in choices:
            raise InputError(
                f"{text.quoted(given)} is not a choice. {text.suggestion(given, choices)}"
            )
        return choices[given.strip().lower()]
    return given.strip()


def _number(kind: type, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError(f"{text.quoted(given)} is not a number.")
    value = parse_number(str(given))
    if kind is float:
        return float(value)
    # What a program has computed, such as 7.999999999999999, may miss by its rounding.
    if not math.isclose(value, round(value), rel_tol=1e-12 * (not isinstance(given, str))):
        sweep = f" A sweep is written [{given}]." * ("," in str(given))
        raise InputError(f"{text.quoted(given)} is not a whole number.{sweep}")
    return round(value)


def _name_or_point(given: object) -> object:
    if isinstance(given, str) and re.fullmatch(r"[A-Za-z][\w.-]*", given.strip()):
        return given.strip()
    return _convert(list[float], given)


def _isotope(given: object) -> str:
    try:
        return find_isotope(str(given)).name
    except ValueError as error:
        message = str(error)
        raise InputError(message if message.endswith((".", "?")) else f"{message}.") from None


def _phases(given: object, folder: Path) -> object:
    if isinstance(given, str) and given.strip().lower() in ("random", "zero"):
        return given.strip().lower()
    if isinstance(given, os.PathLike):
        return read_phases(os.fspath(given), folder)
    if not isinstance(given, str):
        if isinstance(given, list) and any(isinstance(row, list) for row in given):
            raise InputError("give one phase for each kick, as one row or one column.")
        return accounted(_convert(list[float], given))
    written = given.strip()
    if re.fullmatch(r"\[[^\[\]\n]*\]", written):
        return accounted(_convert(list[float], written))
    pasted = re.search(r"[0-9][\s,;]+[-+.0-9]|^[\[({]|\n", written) and not os.path.lexists(
        folder / written
    )
    return parse_phases(written) if pasted else read_phases(written, folder)
