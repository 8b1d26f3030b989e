"""Reads measured points: the columns x, y and an optional error, or those that the user names."""

import os
import re
from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace

import numpy as np

from ctm_tui import text
from ctm_tui.arrays import Floats
from ctm_tui.errors import InputError
from ctm_tui.inputs.arrays import has_names, table_of_columns, table_of_named, table_of_rows
from ctm_tui.inputs.decoding import NPY_MARK, decode_table, load_npy, read_bytes
from ctm_tui.inputs.table import Table, lines_named, naming, parse_table
from ctm_tui.paths import user_path

Columns = str | Sequence[str | int] | None

_MOST_POINTS = 20_000
_ROLES = ("x", "y", "error")
_TIME_NAMES = ("t", "time", "kick", "kicks", "pulses", "periods")
_ERROR_NAME = re.compile(r"(?<![a-z])(err|error|std|stdev|stderr|sem|uncertainty)(?![a-z])")
_UNIT = re.compile(r"\s*([(\[].*[)\]]|/.*)$")


@dataclass(frozen=True, eq=False)
class Measured:
    """`account` says what was read and what was left out."""

    x: Floats
    y: Floats
    error: Floats | None
    account: str
    warnings: Sequence[str] = ()
    name: str = "data"


def read_data(given: object, columns: Columns = None) -> Measured:
    """From a file, an array of rows, a tuple of columns, a mapping of them, or a data frame."""
    if not isinstance(given, str | os.PathLike):
        try:
            return _measured(_table_of(given), columns)
        except InputError as error:
            raise InputError(f"data: {error}") from None
    path = user_path(os.fspath(given))
    data = read_bytes(path)
    with naming(path) as shown:
        measured = _measured(_table_in(data), columns)
    return replace(measured, account=f"{shown}: {measured.account}", name=text.printable(path.stem))


def _table_in(data: bytes) -> Table:
    if not data.startswith(NPY_MARK):
        return parse_table(decode_table(data), _MOST_POINTS, in_columns=True)
    array = load_npy(data)
    if array.ndim and len(array) > _MOST_POINTS:
        raise InputError(f"it has more than {_MOST_POINTS} rows.")
    return _table_of(array)


def _table_of(given: object) -> Table:
    if has_names(given):
        return table_of_named(given)
    return table_of_columns(given) if _is_columns(given) else table_of_rows(given)


def _is_columns(given: object) -> bool:
    """`(x, y)`, or a list of two or three arrays. A list of lists or of tuples holds rows."""
    if not isinstance(given, tuple | list) or len(given) not in (2, 3):
        return False
    if isinstance(given, tuple) or all(hasattr(item, "__array__") for item in given):
        return True
    return all(isinstance(item, Sized) and len(item) > len(_ROLES) for item in given)


def _measured(table: Table, columns: Columns) -> Measured:
    places = _chosen(table, columns) if columns else _in_order(table)
    numbers, lines = table.columns(places), np.array([row.line for row in table.rows])
    complete = ~np.isnan(numbers[:2]).any(axis=0)
    if not complete.any():
        raise InputError(
            f"no line has both {table.called(places[0])} and {table.called(places[1])}."
        )
    x, y, *errors = numbers[:, complete]
    error = errors[0] if errors else None
    if error is not None and (error < 0).any():
        raise InputError(
            f"line {lines[complete][error < 0][0]}: the error in {table.called(places[2])} is"
            " negative. If that column is no error, choose x and y with the columns option."
        )
    roles = [f"{role} = {table.called(place)}" for role, place in zip(_ROLES, places, strict=False)]
    account = f"{x.size} {'point' if x.size == 1 else 'points'} with {', '.join(roles)}"
    stated = table.stated_errors(places[1])[complete]
    if not np.isnan(stated).all():
        if error is None:
            error, account = stated, f"{account} and the errors that stand with it"
        elif not columns:
            raise InputError(
                f"{table.called(places[1])} has errors with its values, so"
                f" {table.called(places[2])} may be something else. Choose x and y with the columns"
                " option."
            )
    if not complete.all():
        account += f"; left out {lines_named(lines[~complete].tolist())}, where a value is missing"
    warnings = table.header_warnings()
    if not columns and _without_unit(table.name(places[1])).lower() in _TIME_NAMES:
        warnings.append(
            f"{table.called(places[1])} is taken as y. If it is x, say so with the columns option."
        )
    return Measured(x, y, error, account + table.omissions(), warnings)


def _in_order(table: Table) -> list[int]:
    places = table.numeric_places
    if len(places) < 2:
        raise InputError(
            f"line {table.rows[0].line}: there is no second column of numbers; give x, y and, if"
            " you have it, the error."
        )
    if len(places) > len(_ROLES):
        raise InputError(
            f"line {table.rows[0].line}: there are {len(places)} columns of numbers. Choose x, y"
            f" and the error with the columns option, from {_on_offer(table)}."
        )
    if words := [p for p in table.remarks if p < places[1] and _holds_digits(table, p)]:
        raise InputError(
            f"line {table.rows[0].line}: {table.called(words[0])} is not a column of numbers."
            f" Choose x, y and the error with the columns option, from {_on_offer(table)}."
        )
    names = [_without_unit(table.name(place)).lower() for place in places]
    misplaced = [p for p, name in zip(places[:2], names, strict=False) if _is_error(name, names)]
    if misplaced or names[:2] == ["y", "x"]:
        raise InputError(
            f"{table.called((misplaced or places)[0])} seems out of the order x, y, error. Choose"
            f" those with the columns option, from {_on_offer(table)}."
        )
    return places


def _is_error(name: str, names: list[str]) -> bool:
    differences = {f"{prefix}{other}" for other in names if other for prefix in ("d", "δ")}
    return name in differences or bool(_ERROR_NAME.search(name))


def _holds_digits(table: Table, place: int) -> bool:
    """Dates and times may have been meant as x, so the next column cannot stand in for them."""
    return all(row.cell(place)[:1].isdigit() for row in table.rows)


def _chosen(table: Table, columns: str | Sequence[str | int]) -> list[int]:
    wanted = re.split("[,;]", columns) if isinstance(columns, str) else list(map(str, columns))
    if len(wanted) not in (2, 3):
        raise InputError("choose two or three columns: x, y and the error, as in t,E,dE or 1,2,3.")
    return [_place_of(table, name.strip()) for name in wanted]


def _place_of(table: Table, wanted: str) -> int:
    """A name may lack its unit, and letter case counts only where it tells two apart."""
    named = [(place, name) for names in table.headings for place, name in enumerate(names) if name]
    for spelled in (str, _without_unit, lambda name: _without_unit(name).lower()):
        places = {place for place, name in named if spelled(name) == spelled(wanted)}
        if len(places) == 1:
            return places.pop()
        if places:
            raise InputError(
                f"several columns are called {text.quoted(wanted)}; give its number, from 1."
            )
    if re.fullmatch("[0-9]{1,6}", wanted) and 1 <= int(wanted) <= table.width:
        return int(wanted) - 1
    raise InputError(f"there is no column {text.quoted(wanted)}. Choose from {_on_offer(table)}.")


def _without_unit(name: str) -> str:
    return _UNIT.sub("", name)


def _on_offer(table: Table) -> str:
    names = (table.name(place) or str(place + 1) for place in table.numeric_places)
    return text.clipped(text.printable(", ".join(names)), 120)
