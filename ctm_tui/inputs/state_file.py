"""Reads a starting state: the columns n, real part and imaginary part."""

import math
import os
import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs import cells
from ctm_tui.inputs.arrays import (
    as_cells,
    has_names,
    table_of_columns,
    table_of_named,
    table_of_rows,
)
from ctm_tui.inputs.decoding import NPY_MARK, decode_table, load_npy, read_bytes
from ctm_tui.inputs.expression import split_at_spaces
from ctm_tui.inputs.printouts import plain_expressions
from ctm_tui.inputs.state_columns import COLUMNS, state_places, with_parts_apart
from ctm_tui.inputs.table import Numbers, Table, located, naming, parse_table

_MOST_ROWS = 2**16  # as many as StartParams takes
_NESTED = re.compile(r"[\[{(]\s*[\[{(].*,|[\]}]\s*[,;]?\s*[\[{]|^\[(?=[^;]*;)[^;]*[^;\s]\s+[^;\s]")
# Fortran and C++ print a complex number as (1.0,0.5), here after its n.
_PAIR = re.compile(r"^(\s*[-+]?[0-9.]+)[ \t,;]+\(([^(),\n]+),([^(),\n]+)\)", re.MULTILINE)
_ROUNDING = 1e-6  # a norm this close to 1 was meant to be 1


class Amplitudes(Numbers):
    """n, real part, imaginary part, n, … as they were given. They are normalised on use."""


def read_state(given: object, folder: Path = Path()) -> Amplitudes:
    """From a file, an array, a list, or text such as `[0,1,0,1,0,1]`. An empty list is no state."""
    if not isinstance(given, str | os.PathLike):
        return _from_python(given)
    written = os.fspath(given).strip()
    if isinstance(given, str) and not os.path.lexists(located(written, folder)):
        if "\n" in written or _NESTED.search(written):
            return _from_text(written)
        if re.search(r"[0-9][\s,;]+[-+.0-9]|^[\[({]|^$", written):
            return _from_python(_typed(written))
    path = located(written, folder)
    data = read_bytes(path)
    with naming(path) as shown:
        if data.startswith(NPY_MARK):
            state = _from_python(load_npy(data))
        else:
            state = _from_text(decode_table(data))
        if not state:
            raise InputError("it holds no numbers.")
    state.name_source(shown)
    return state


def _typed(written: str) -> list[str]:
    inner = plain_expressions(written)
    if inner[:1] + inner[-1:] in ("()", "[]", "{}"):
        inner = inner[1:-1]
    parts = re.split("[,;]", inner.strip().rstrip(",;")) if inner.strip() else []
    return [item for part in parts for item in split_at_spaces(part) or [""]]


def _from_python(given: object) -> Amplitudes:
    if has_names(given):
        return _from_table(table_of_named(given), "row")
    if (
        isinstance(given, tuple)
        and given
        and all(np.ndim(a) and hasattr(a, "__array__") for a in given)
    ):
        return _from_table(table_of_columns(given), "row")
    if _is_flat_and_finite(given):  # as a session keeps it, which must be quick to read
        rows = np.array(given, dtype=float).reshape(-1, 3)
        return _checked(rows, [f"row {row + 1}" for row in range(len(rows))])
    array = as_cells(given)
    if not array.size:
        return Amplitudes()
    is_complex = any(map(cells.complex_parts, array.ravel().tolist()))
    width = 2 if is_complex else 3
    if array.ndim == 1 and is_complex:
        raise InputError("complex amplitudes need their n; give rows of n and the amplitude.")
    if array.ndim == 1 and array.size % 3 == 0:
        array = array.reshape(-1, 3)
    if array.ndim == 2 and len(array) == width != array.shape[1]:
        array = array.T
    if array.ndim != 2 or array.shape[1] != width:
        raise InputError(f"it has the shape {array.shape}; give rows of {COLUMNS}.")
    return _from_table(table_of_rows(array), "row")


def _is_flat_and_finite(given: object) -> bool:
    if not isinstance(given, list | tuple) or not given or len(given) % 3:
        return False
    return all(type(number) is float and math.isfinite(number) for number in given)


def _from_text(content: str) -> Amplitudes:
    return _from_table(parse_table(_PAIR.sub(r"\1 \2 \3", content), _MOST_ROWS, in_columns=True))


def _from_table(table: Table, noun: str = "line") -> Amplitudes:
    omissions, warnings = table.omissions(), table.header_warnings() if noun == "line" else []
    if parted := with_parts_apart(table):
        table, places = parted, [0, 1, 2]
    else:
        places = state_places(table)
    for row in table.rows:
        if any(cells.is_gap(row.cell(place)) for place in places):
            raise InputError(f"{noun} {row.line}: a value is missing; give {COLUMNS}.")
    state = _checked(table.columns(places).T, [f"{noun} {row.line}" for row in table.rows])
    state.account += omissions
    state.warnings = warnings
    return state


def _checked(rows: NDArray[np.float64], where: list[str]) -> Amplitudes:
    first_seen: dict[float, str] = {}
    for n, place in zip(rows[:, 0].tolist(), where, strict=True):
        if not n.is_integer():
            raise InputError(f"{place}: n = {n} is not a whole number; give {COLUMNS}.")
        if n in first_seen:
            raise InputError(f"{place}: n = {n:.0f} is on {first_seen[n]} too; give each n once.")
        first_seen[n] = place
    norm = math.hypot(*rows[:, 1:].ravel())
    if not norm:
        raise InputError("every amplitude is zero.")
    state = Amplitudes(rows.ravel().tolist())
    low, high = min(first_seen), max(first_seen)
    if len(rows) == 1:
        state.account = f"1 amplitude, at n = {low:.0f}"
    else:
        state.account = f"{len(rows)} amplitudes, n = {low:.0f} … {high:.0f}"
    if abs(norm - 1) > _ROUNDING:
        state.account += f", normalised (the norm was {text.number(norm, 7)})"
    return state
