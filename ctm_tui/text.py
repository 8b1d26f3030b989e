"""Small pieces of wording that every layer shares."""

import difflib
import math
import re
import shlex
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Self

# Control codes, lone surrogates, line separators and the marks that reorder text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")
_PREFIXES = {0: "", -3: "m", -6: "µ", -9: "n", -12: "p"}
_PREFIXED_UNITS = ("s", "m", "K")


class Quantity(float):
    """A number that is shown with its unit: 3.6e-5 and "s" as 36 µs."""

    unit: str

    def __new__(cls, value: float, unit: str) -> Self:
        quantity = super().__new__(cls, value)
        quantity.unit = unit
        return quantity

    def __reduce__(self) -> tuple[type[Self], tuple[float, str]]:
        return type(self), (float(self), self.unit)

    @property
    def power(self) -> int:
        """Of ten, for the prefix that suits it. Light of 1064 nm is not called 1.064 µm."""
        if self.unit not in _PREFIXED_UNITS or not self:
            return 0
        if self.unit == "m" and 1e-6 <= self < 1e-5:
            return -9
        return min(0, max(min(_PREFIXES), 3 * (Decimal(repr(self)).adjusted() // 3)))

    @property
    def prefixed_unit(self) -> str:
        return _PREFIXES[self.power] + self.unit


def shifted(value: float, power: int) -> float:
    """value × 10^power, with the same digits: 3.6e-5 gives 36, and not 36.00000000000001."""
    return float(Decimal(repr(float(value))).scaleb(power))


def printable(text: object) -> str:
    """One line that a terminal shows as it is, with control codes spelled out."""
    line = re.sub(r"\s*[\n\t]\s*", " ", str(text))
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], line)


def quoted(text: object) -> str:
    """What the user typed, cut to a length that fits in a message."""
    return f"'{clipped(printable(text), 60)}'"


def clipped(line: str, length: int) -> str:
    return line if len(line) <= length else line[: length - 3] + "..."


def shell_word(name: str) -> str:
    return shlex.quote(printable(name))


def suggestion(word: str, options: Iterable[str], otherwise: str = "") -> str:
    """'Did you mean …?' for a near miss, else `otherwise`, else the choices."""
    by_lower = {option.lower(): option for option in options}
    if close := difflib.get_close_matches(word.lower(), by_lower, n=1):
        return f"Did you mean '{by_lower[close[0]]}'?"
    return otherwise or f"Choose from: {', '.join(by_lower.values()) or '(there are none)'}."


def listed(words: Iterable[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last


def number(value: float | None, digits: int = 4) -> str:
    if value is None or not math.isfinite(value):
        return "-"
    if 10**digits <= abs(value) < 1e7:
        return f"{value:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")


def measurement(value: float | None, error: float | None) -> str:
    """'195.2 ± 2.1': the value to the second digit of its error."""
    if value is None or error is None or not (math.isfinite(value) and 0 < error < math.inf):
        return number(value, 5)
    decimals = 1 - math.floor(math.log10(error))
    if decimals > 7 or max(abs(value), error) >= 1e7:
        return f"{number(value)} ± {number(error, 2)}"
    return f"{value:.{max(decimals, 0)}f} ± {error:.{max(decimals, 0)}f}"


def setting(value: object) -> str:
    """A parameter's value, short enough for a heading."""
    if isinstance(value, list | tuple):
        return (
            f"[{','.join(map(setting, value))}]" if len(value) <= 10 else f"[{len(value)} values]"
        )
    if isinstance(value, Quantity):
        return f"{number(shifted(value, -value.power), 6)} {value.prefixed_unit}"
    return number(value) if isinstance(value, float) else printable(value)


def settings(values: Mapping[str, object]) -> str:
    return " ".join(f"{key}={setting(value)}" for key, value in values.items())


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * length:
            return f"{number(seconds / length, 2)} {unit}"
    return f"{max(1, round(seconds))} s"


def size(count: float) -> str:
    for unit, length in (("TB", 1e12), ("GB", 1e9)):
        if count >= length:
            return f"{number(count / length, 3)} {unit}"
    return f"{max(1, round(count / 1e6))} MB"


def short_path(path: Path) -> str:
    home = Path.home()
    return printable(Path("~", path.relative_to(home)) if path.is_relative_to(home) else path)


def with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'aeiou' else 'a'} {noun}"
