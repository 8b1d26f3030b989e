"""Reads a starting state: the columns n, real part and imaginary part."""

import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs import cells
from ctm_tui.inputs.decoding import read_bytes
from ctm_tui.inputs.expression import split_at_spaces
from ctm_tui.inputs.printouts import plain_expressions
from ctm_tui.inputs.table import (
    NPY_MARK,
    Numbers,
    Table,
    load_npy,
    located,
    naming,
    parse_table,
    read_columns,
)

_MOST_ROWS = 2**16  # as many as StartParams takes
_COLUMNS = "n, real part and imaginary part"
_NAMES = (
    r"n|m|momentum|site",
    r"re(al)?(?![a-z]).*|.*[ _.]re(al)?",
    r"im(ag\w*)?(?![a-z]).*|.*[ _.]im(ag)?",
)
_POLAR = re.compile(r"\b(abs|modulus|magnitude|phase|arg|angle|prob\w*)\b|\|", re.IGNORECASE)
_ROUNDING = 1e-6  # a norm this close to 1 was meant to be 1


class Amplitudes(Numbers):
    """n, real part, imaginary part, n, … as they were given. They are normalised on use."""


def read_state(given: object, folder: Path = Path()) -> Amplitudes:
    """From a file, an array, a list, or text such as `[0,1,0,1,0,1]`. An empty list is no state."""
    if not isinstance(given, str | os.PathLike):
        return _from_array(_array(given))
    written = os.fspath(given).strip()
    if isinstance(given, str) and not os.path.lexists(located(written, folder)):
        if "\n" in written:
            return _from_table(parse_table(written, _MOST_ROWS, in_columns=True))
        if re.search(r"[0-9][\s,;]+[-+.0-9]|^[\[({]|^$", written):
            return _from_array(_typed(written))
    path = located(written, folder)
    data = read_bytes(path)
    with naming(path) as shown:
        if data.startswith(NPY_MARK):
            state = _from_array(load_npy(data))
        else:
            state = _from_table(read_columns(data, _MOST_ROWS))
        if not state:
            raise InputError("it holds no numbers.")
    state.name_source(shown)
    return state


def _typed(written: str) -> NDArray[Any]:
    inner = plain_expressions(written)
    if inner.startswith("(") and inner.endswith(")"):
        inner = inner[1:-1]
    items = [item for part in re.split(r"[\[\]{},;]", inner) for item in split_at_spaces(part)]
    return np.array([cells.number(1, item) for item in items])


def _array(given: object) -> NDArray[Any]:
    try:
        return np.asarray(given)
    except ValueError:
        raise InputError(f"its rows differ in length; give {_COLUMNS} in each.") from None


def _from_array(array: NDArray[Any]) -> Amplitudes:
    if not array.size:
        return Amplitudes()
    if array.dtype.kind == "c":
        if array.ndim != 2 or array.shape[1] != 2 or array[:, 0].imag.any():
            raise InputError(
                "complex amplitudes need their n; give np.column_stack([n, psi.real, psi.imag])."
            )
        array = np.column_stack([array.real, array[:, 1].imag])
    if array.dtype.kind not in "iuf" or not np.isfinite(array).all():
        raise InputError(f"it must hold finite numbers: {_COLUMNS}.")
    if array.ndim == 1 and array.size % 3 == 0:
        array = array.reshape(-1, 3)
    if array.ndim == 2 and len(array) == 3 != array.shape[1]:
        array = array.T
    if array.ndim != 2 or array.shape[1] != 3:
        raise InputError(f"it has the shape {array.shape}; give rows of {_COLUMNS}.")
    return _checked(array.astype(float), [f"row {row + 1}" for row in range(len(array))])


def _from_table(table: Table) -> Amplitudes:
    places = _places(table)
    for row in table.rows:
        if any(cells.is_gap(row.cell(place)) for place in places):
            raise InputError(f"line {row.line}: a value is missing; give {_COLUMNS}.")
    state = _checked(table.columns(places).T, [f"line {row.line}" for row in table.rows])
    state.account += table.omissions()
    state.doubts = table.header_doubts()
    return state


def _places(table: Table) -> list[int]:
    """By name if all three are named, and else in order."""
    places = table.numeric_places
    named = [
        [place for place in places if re.fullmatch(pattern, table.name(place), re.IGNORECASE)]
        for pattern in _NAMES
    ]
    if all(len(found) == 1 for found in named):
        return [found[0] for found in named]
    if polar := [place for place in places if _POLAR.search(table.name(place))]:
        raise InputError(f"the column {table.called(polar[0])} is not one of {_COLUMNS}.")
    if len(places) != 3:
        longest = max(table.rows, key=lambda row: len(row.cells))
        raise InputError(
            f"line {longest.line}: a state has three columns of numbers, not {len(places)}; give"
            f" {_COLUMNS}."
        )
    return places


def _checked(rows: NDArray[np.float64], where: list[str]) -> Amplitudes:
    first_seen: dict[float, str] = {}
    for n, place in zip(rows[:, 0].tolist(), where, strict=True):
        if not n.is_integer():
            raise InputError(f"{place}: n = {n} is not a whole number; give {_COLUMNS}.")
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
