"""Reads and writes values that have a unit, such as `36us`. They are kept in SI units."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import MAX_LENGTH, parse_number
from ctm_tui.inputs.uncertainty import PLUS_MINUS
from ctm_tui.text import Quantity

_PREFIXES = {"": 0, "m": -3, "u": -6, "n": -9, "p": -12}
_SPELLED_PREFIXES = {"milli": -3, "micro": -6, "nano": -9, "pico": -12}
_LETTERS = "A-Za-z_µμÅå\u212b"
_NUMBER_AND_UNIT = re.compile(rf"(.*[^{_LETTERS}])?([{_LETTERS}]*)", re.DOTALL)
_ERROR_AFTER_UNIT = re.compile(rf"(?<=[{_LETTERS}])\s*{PLUS_MINUS}\s*[0-9.,]+\s*(%|[{_LETTERS}]*)$")
_DECIMAL = re.compile(r"[0-9]+\.?[0-9]*(e[+-]?[0-9]{1,3})?")


class _Dimension(NamedTuple):
    name: str
    examples: str
    powers: Mapping[str, int]  # of ten, by each spelling in lower case


def _prefixed(symbols: str, words: str) -> dict[str, int]:
    powers = {p + unit: power for p, power in _PREFIXES.items() for unit in symbols.split()}
    for prefix, power in (_SPELLED_PREFIXES | {"": 0}).items():
        powers |= {prefix + word + plural: power for word in words.split() for plural in ("", "s")}
    return powers


_OTHER_LENGTHS = {"micron": -6, "microns": -6, "å": -10, "angstrom": -10}
_RECOILS = ("", "er", "e_r", "erec", "e_rec", "recoil", "recoils")
_DIMENSIONS = {
    "s": _Dimension("a time", "36us or 100ns", _prefixed("s sec", "second sec")),
    "m": _Dimension("a length", "780nm", _prefixed("m", "meter metre") | _OTHER_LENGTHS),
    "K": _Dimension("a temperature", "5uK or 200nK", _prefixed("k", "kelvin")),
    "Er": _Dimension("a number of recoil energies", "734 or 734Er", dict.fromkeys(_RECOILS, 0)),
}


def is_unit(word: str) -> bool:
    return bool(word) and any(_spelling(word) in each.powers for each in _DIMENSIONS.values())


def read_quantity(given: object, unit: str) -> Quantity:
    """From `36us`, `36 µs` or `3.6e-5s`, which all give the same number to the last bit."""
    if isinstance(given, Quantity) and given.unit == unit:
        return given
    dimension, written = _DIMENSIONS[unit], str(given).strip()
    unreadable = InputError(
        f"{text.quoted(written)} is not {dimension.name}; write it like {dimension.examples}."
    )
    if len(written) > MAX_LENGTH:
        raise unreadable
    parts = _NUMBER_AND_UNIT.fullmatch(_ERROR_AFTER_UNIT.sub("", written))
    if not parts or not parts[1]:
        raise unreadable
    digits, spelling = parts[1].strip(), _spelling(parts[2])
    if spelling and spelling not in dimension.powers:
        raise unreadable
    try:
        # Arithmetic such as 3.6×10⁻⁵ is rid of its rounding error.
        number = Decimal(digits if _DECIMAL.fullmatch(digits) else f"{parse_number(digits):.15g}")
    except InputError:
        if re.search(f"[:;]|[{_LETTERS}],", digits):
            raise InputError(f"{unreadable} Several values make a sweep.") from None
        if re.search(rf",|[0-9]\s*\(|\+-|{PLUS_MINUS}", digits):
            raise
        raise unreadable from None
    if spelling not in dimension.powers:
        raise InputError(f"{text.quoted(written)} needs a unit, as in {dimension.examples}.")
    value = float(number.scaleb(dimension.powers[spelling]))
    if not math.isfinite(value):
        raise InputError(f"{text.quoted(written)} is too large.")
    return Quantity(value, unit)


def write_quantity(value: Quantity) -> str:
    """In ASCII, with all its digits."""
    number = Decimal(repr(value)).scaleb(-value.power).normalize()
    digits = f"{number:f}" if abs(number.adjusted()) < 7 else f"{number:e}"
    return digits + value.prefixed_unit.replace("µ", "u")


def joined_to_units(written: str) -> str:
    """`10 us 20 us` as `10us 20us`, so that spaces part only the items."""
    return re.sub(
        rf"\s+([{_LETTERS}]+)", lambda match: match[1] if is_unit(match[1]) else match[0], written
    )


def _spelling(unit: str) -> str:
    return unit.lower().replace("µ", "u").replace("μ", "u")
