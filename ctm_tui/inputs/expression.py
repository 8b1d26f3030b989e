"""Reads a number or a small arithmetic expression. Nothing here is evaluated as Python."""

import math
import re

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.uncertainty import PLUS_MINUS, without_errors
from ctm_tui.results.theory import GOLDEN

MAX_LENGTH = 200
MAX_DEPTH = 20
MILLIONS = re.compile(r"[1-9][0-9]{0,2}(,000){2,}")  # other groups of three could be a list

_CONSTANTS = {"pi": math.pi, "π": math.pi, "golden": GOLDEN, "γ": GOLDEN}
_SPELLINGS = str.maketrans("−–—×·÷", "---**/")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = rf"(?:{_DIGITS}(?:[.,]{_DIGITS}|\.)?|\.{_DIGITS})(?:[ed][+-]?[0-9]+)?"
# A number, and then a bracket that holds a lone number or begins with a plus.
_ERROR_OR_FACTOR = re.compile(rf"[0-9.]\s*\(\s*(-?{_NUMBER}\s*\)|\+)")
_TOKEN = re.compile(rf"{_NUMBER}|[a-z]+|\*\*|\S")


def parse_number(written: str) -> int | float:
    """The value of `1e5`, `2^12`, `10_000`, `0,5`, `2π/(17+golden)`, `11.6(3)` and the like."""
    try:
        if len(written) > MAX_LENGTH:
            raise ValueError(f"is longer than {MAX_LENGTH} characters")
        plain = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda m: f"^({m[0].translate(_SUPERSCRIPTS)})", written)
        plain = plain.translate(_SPELLINGS).strip().lower()
        if MILLIONS.fullmatch(plain):
            plain = plain.replace(",", "")
        elif re.fullmatch(r"[0-9.]+(,[0-9.]+){2,}", plain):
            raise ValueError("is not one number; leave the commas out, or make it a sweep")
        return _Parser(_TOKEN.findall(_values_alone(plain))).whole()
    except ZeroDivisionError:
        raise InputError(f"{text.quoted(written)} divides by zero.") from None
    except OverflowError:
        raise InputError(f"{text.quoted(written)} is too large.") from None
    except ValueError as problem:
        raise InputError(f"{text.quoted(written)} {problem}.") from None


def _values_alone(expression: str) -> str:
    plain = without_errors(expression)
    if _ERROR_OR_FACTOR.search(plain):
        raise ValueError("could be a product or a value with its error; write * or the value alone")
    if re.search(r"[0-9.]\s*\+-\s*[0-9.]", plain):
        raise ValueError("could be a sum or a value with its error; write - or the value alone")
    if re.search(rf"[0-9].*{PLUS_MINUS}", plain):
        raise ValueError("has an error that can be read in two ways; write the value alone")
    return plain


def split_at_spaces(written: str) -> list[str]:
    """As MATLAB does: `pi/2 -pi/4` is two numbers, and `pi/2 - pi/4` one. `--` is a gap."""
    items: list[str] = []
    depth = 0
    for word in written.split():
        operator = word in "+-−" or word.startswith((*"*/^×·±", "+/-", "\\pm"))
        unfinished = (
            bool(items)
            and items[-1].endswith((*"+-−*/^×·±", "\\pm"))
            and not items[-1].startswith("--")
        )
        if items and (depth > 0 or operator or unfinished):
            items[-1] += f" {word}"
        else:
            items.append(word)
        depth += word.count("(") - word.count(")")
    return items


class _Parser:
    """Recursive descent. Whole numbers stay exact, since a seed may have 19 digits."""

    def __init__(self, tokens: list[str]) -> None:
        self._tokens = ["", *reversed(tokens)]
        self._depth = 0

    def whole(self) -> float:
        value = self._sum()
        if self._next:
            raise _unexpected(self._next)
        return value

    @property
    def _next(self) -> str:
        return self._tokens[-1]

    def _take(self, *options: str) -> str:
        return self._tokens.pop() if self._next in options else ""

    def _sum(self) -> float:
        value = self._product()
        while sign := self._take("+", "-"):
            value = _finite(value + self._product() * (1 if sign == "+" else -1))
        return value

    def _product(self) -> float:
        value, divided = self._power(), False
        while True:
            if operator := self._take("*", "/"):
                divided = operator == "/"
            elif self._next not in (*_CONSTANTS, "sqrt", "("):
                return value
            elif divided:
                raise ValueError("is ambiguous; use brackets, as in 1/(2pi) or (1/2)pi")
            value = _finite(value / self._power() if divided else value * self._power())

    def _power(self) -> float:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise ValueError(f"is nested more than {MAX_DEPTH} deep")
        if sign := self._take("+", "-"):
            value = self._power() * (1 if sign == "+" else -1)
        else:
            value = self._atom()
            if self._take("^", "**"):
                value = _raised(value, self._power())
        self._depth -= 1
        return value

    def _atom(self) -> float:
        if name := self._take(*_CONSTANTS):
            return _CONSTANTS[name]
        root = self._take("sqrt")
        if self._take("("):
            value = self._sum()
            if not self._take(")"):
                raise ValueError("lacks a closing bracket")
            return _raised(value, 0.5) if root else value
        if root or not re.fullmatch(_NUMBER, self._next):
            raise _unexpected(self._next)
        return _literal(self._tokens.pop())


def _literal(token: str) -> float:
    if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", token):
        raise ValueError(
            f"is ambiguous; write {token.replace(',', '')} or {token.replace(',', '.')}"
        )
    if re.fullmatch(_DIGITS, token):
        return int(token)
    return _finite(float(token.replace(",", ".").replace("d", "e")))


def _raised(base: float, exponent: float) -> float:
    # In floating point first, which overflows at once where whole numbers would fill the memory.
    value = float(base) ** float(exponent)
    if isinstance(value, complex):
        raise ValueError("takes the root of a negative number")
    exact = isinstance(base, int) and isinstance(exponent, int) and 0 <= exponent <= 64
    return _finite(base**exponent if exact else value)


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise OverflowError
    return value


def _unexpected(token: str) -> ValueError:
    if token in ("nan", "inf", "infinity"):
        return ValueError("is not a finite number")
    return ValueError("is not a number; write it like 0.5, 1e5, 2^12 or 2pi/(17+golden)")
