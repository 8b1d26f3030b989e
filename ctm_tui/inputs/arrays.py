"""Makes a table of what Python hands over: arrays, lists, dictionaries and data frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui.errors import InputError
from ctm_tui.inputs import cells
from ctm_tui.inputs.table import Row, Table

_RAGGED = "it needs columns of numbers, all of one length."


def has_names(given: object) -> bool:
    """A dictionary, a data frame or a structured array."""
    return bool(_names(given))


def table_of_named(given: Any) -> Table:
    """Columns of words are left out."""
    columns = {str(name): as_cells(given[name]) for name in _names(given)}
    if any(column.ndim != 1 for column in columns.values()):
        raise InputError(_RAGGED)
    columns = {name: column for name, column in columns.items() if _holds_values(column)}
    table = table_of_columns(list(columns.values()))
    table.headings = [list(columns)]
    return table


def table_of_columns(columns: Any) -> Table:
    try:
        return table_of_rows(np.column_stack([as_cells(column) for column in columns]))
    except ValueError:
        raise InputError(_RAGGED) from None


def table_of_rows(given: object) -> Table:
    array = as_cells(given)
    if array.ndim != 2 or not array.size:
        raise InputError(f"it has the shape {array.shape}; give rows and columns.")
    return Table([Row(line, row) for line, row in enumerate(array.tolist(), 1)])


def as_cells(given: Any) -> NDArray[np.str_]:
    """As text, like the cells of a file, so that None and a mask are gaps as they are there."""
    if isinstance(given, list | tuple):
        try:
            return np.array([as_cells(item) for item in given], dtype=str)
        except ValueError:
            raise InputError("its rows differ in length.") from None
    written = np.asarray(given).astype(str)
    if np.ma.isMaskedArray(given):
        return np.where(np.ma.getmaskarray(given), "nan", written)
    return written


def _names(given: Any) -> list[Any]:
    if isinstance(given, Mapping):
        return list(given)
    if hasattr(given, "columns"):
        return list(given.columns)
    return list(getattr(getattr(given, "dtype", None), "names", None) or ())


def _holds_values(column: NDArray[np.str_]) -> bool:
    filled = [cell for cell in column.tolist() if not cells.is_gap(cell)]
    return not filled or any(map(cells.is_number, filled))
