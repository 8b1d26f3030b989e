"""The orders in which sessions can be listed."""

import re
from collections.abc import Sequence
from typing import Any

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.sweeps import is_number
from ctm_tui.store.library import Entry
from ctm_tui.store.search import find_key, keys_of, no_such_key

NEWEST = "newest"
ORDERS = (NEWEST, "oldest", "name", "analysis", "status")
_STATES = ("running", "paused", "failed", "done")


def read_order(entries: Sequence[Entry], written: str) -> str:
    """One of `ORDERS`, or a parameter that some session has."""
    if written.lower() in ORDERS or not entries:
        return written.lower()
    if key := find_key(entries, written):
        return key
    raise InputError(
        f"{no_such_key(entries, written, ORDERS)} Sort by {', '.join(ORDERS)} or a parameter."
    )


def orders_for(entries: Sequence[Entry]) -> list[str]:
    """`ORDERS`, and the parameters in which these sessions differ."""
    differing = []
    for key in sorted(keys_of(entries) - set(ORDERS), key=str.lower):
        values = (value for entry in entries for value in _values(entry, key))
        first = next(values, None)
        if any(value != first for value in values):
            differing.append(key)
    return [*ORDERS, *differing]


def in_order(entries: list[Entry], order: str) -> list[Entry]:
    """`entries` are newest first, and those that tie stay so."""
    if order == NEWEST:
        return entries
    if order == "oldest":
        return entries[::-1]
    if order == "name":
        return sorted(entries, key=lambda entry: _as_people_count(entry.name))
    if order == "status":
        return sorted(entries, key=lambda entry: _STATES.index(entry.status.state))
    return sorted(entries, key=lambda entry: _rank(entry, order))


def sorted_value(entry: Entry, order: str) -> str:
    """The value that gives a session its place, where the order is that of a parameter."""
    if order in ORDERS or not (values := _values(entry, order)):
        return ""
    lowest = min(values, key=_rank_of_value)
    swept = any(value != lowest for value in values)
    return entry.shown(order, lowest) + (".." if swept else "")


def _values(entry: Entry, key: str) -> list[Any]:
    return [point[key] for point in entry.settings if point.get(key) is not None]


def _rank(entry: Entry, key: str) -> tuple[int, float, str]:
    """A sweep stands at its lowest value, and a session without the key at the end."""
    return min(map(_rank_of_value, _values(entry, key)), default=(2, 0, ""))


def _rank_of_value(value: Any) -> tuple[int, float, str]:
    return (0, value, "") if is_number(value) else (1, 0, text.setting(value).casefold())


def _as_people_count(name: str) -> str:
    """So that run-2 comes before run-10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name.casefold())
