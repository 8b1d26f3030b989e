"""Finds sessions by words, and by tests of their parameters such as `k>1`."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.sweeps import is_number
from ctm_tui.inputs.units import joined_to_units, read_quantity
from ctm_tui.parts.atoms import find_isotope
from ctm_tui.store.library import Entry

_SIGN = "<=|>=|!=|==|=|<|>"
_SPELLINGS = str.maketrans({"≤": "<=", "≥": ">=", "≠": "!="})
_SHOWN = (4, 6)  # digits on the screen, of a plain number and of one with a unit
_ROUNDING = 1e-12  # relative: 0.30000000000000004 is not above 0.3


class _Test:
    """One comparison. Its value is read once for each unit that the key has in some session."""

    def __init__(self, key: str, sign: str, written: str, entries: Sequence[Entry]) -> None:
        if not written:
            raise InputError(f"{text.quoted(key + sign)} needs a value, as in k>1 or T=10.")
        self._key, self._sign = key, "=" if sign == "==" else sign
        self._spellings = {written.casefold()}
        with suppress(ValueError):
            self._spellings.add(find_isotope(written).name.casefold())
        self._limits: dict[str | None, float] = {}
        having = [entry for entry in entries if key in entry.keys]
        problem = None
        for unit in {entry.unit_of(key) for entry in having}:
            try:
                self._limits[unit] = read_quantity(written, unit) if unit else parse_number(written)
            except InputError as error:
                problem = error
        if problem and not self._limits and not self._may_be_a_word(having):
            raise InputError(f"{key}: {problem}")

    def holds(self, entry: Entry, point: dict[str, Any]) -> bool:
        if self._key not in point:
            return False
        value, limit = point[self._key], self._limits.get(entry.unit_of(self._key))
        if self._sign in ("=", "!="):
            return self._equals(value, limit) == (self._sign == "=")
        if limit is None or not is_number(value):
            return False
        if _is_same(value, limit):
            return self._sign.endswith("=")
        return bool(value < limit if self._sign.startswith("<") else value > limit)

    def _equals(self, value: Any, limit: float | None) -> bool:
        """A number also equals the few digits with which the screen shows it."""
        if not is_number(value):
            spellings = [text.setting(value)]
            if isinstance(value, list):  # observe=ipr finds observe=[entropy,ipr]
                spellings += [entry for entry in value if isinstance(entry, str)]
            return any(spelling.casefold() in self._spellings for spelling in spellings)
        if limit is None:
            return False
        if _is_same(value, limit):
            return True
        return isinstance(value, float) and any(float(f"{value:.{n}g}") == limit for n in _SHOWN)

    def _may_be_a_word(self, having: Sequence[Entry]) -> bool:
        if self._sign not in ("=", "!="):
            return False
        values = (point.get(self._key) for entry in having for point in entry.settings)
        return "none" in self._spellings or any(
            value is not None and not is_number(value) for value in values
        )


def matching(entries: Sequence[Entry], written: str) -> list[Entry]:
    """Those that hold every word, and that have a point at which every test holds.

    A test of a key that no session has is looked for as a word, since a name may hold a `=`.
    """
    words, tests = [], []
    for term in _terms(written):
        parts = re.fullmatch(rf"([^<>=!]+)({_SIGN})(.*)", term)
        if parts and (key := find_key(entries, parts[1])):
            tests.append(_Test(key, parts[2], parts[3], entries))
        else:
            words.append(term.casefold())
    found = [entry for entry in entries if all(word in entry.words for word in words)]
    return [entry for entry in found if _passes(entry, tests)] if tests else found


def why_none(entries: Sequence[Entry], written: str) -> str:
    """What to tell the user of a filter that has left no session."""
    for term in _terms(written):
        key, *rest = re.split(_SIGN, term)
        if key and rest and not find_key(entries, key):
            return no_such_key(entries, key)
    return f"No session matches {text.quoted(written)}."


def no_such_key(entries: Sequence[Entry], key: str, others: Iterable[str] = ()) -> str:
    hint = text.suggestion(key, [*others, *sorted(keys_of(entries))], " ")
    return f"No session has the parameter {text.quoted(key)}. {hint}".strip()


def keys_of(entries: Sequence[Entry]) -> set[str]:
    return set().union(*(entry.keys for entry in entries))


def find_key(entries: Sequence[Entry], written: str) -> str | None:
    """Letter case counts only where it tells two keys apart."""
    if any(written in entry.keys for entry in entries):
        return written
    return next((k for k in sorted(keys_of(entries)) if k.lower() == written.lower()), None)


def _terms(written: str) -> list[str]:
    """Apart by spaces, except for those in `k > 1` and `interval=36 us`."""
    plain = re.sub(rf" ?({_SIGN}) ?", r"\1", " ".join(written.translate(_SPELLINGS).split()))
    number_and_word = r"(?<=[<>=])\S*[0-9] [^\s<>=!]+(?!\S)"
    return re.sub(number_and_word, lambda match: joined_to_units(match[0]), plain).split()


def _passes(entry: Entry, tests: Sequence[_Test]) -> bool:
    return any(all(test.holds(entry, point) for test in tests) for point in entry.settings)


def _is_same(value: float, limit: float) -> bool:
    if isinstance(value, int):  # a seed may have 19 digits
        return value == limit
    return math.isclose(value, limit, rel_tol=_ROUNDING)
