"""A measured number with its error, as in 11.6(3), 11.6 ± 0.3 or (1.16 ± 0.03)e1."""

import re
from decimal import Decimal

_DIGITS = r"(?:[0-9]+(?:[.,][0-9]*)?|\.[0-9]+)"
_EXPONENT = r"(?:[eEdD][-+]?[0-9]{1,3})"
_NUMBER = rf"{_DIGITS}{_EXPONENT}?"
PLUS_MINUS = r"(?:±|\+/[-−]|\\pm)"

_CONCISE = re.compile(
    rf"(?<![\w.,])(?P<value>{_DIGITS})\s*\((?P<error>{_DIGITS})\)(?P<exponent>{_EXPONENT}?)"
)
_SPELLED_OUT = rf"(?P<value>{_NUMBER})\s*{PLUS_MINUS}\s*(?P<error>{_NUMBER})"
_BRACKETED = re.compile(rf"\(\s*(?P<sign>[-+−]?){_SPELLED_OUT}\s*\)(?P<exponent>{_EXPONENT})")
# Only up to a bracket or the end: in 1±0.1*2, nobody can tell what the factor belongs to.
_BARE = re.compile(rf"(?<![\w.,]){_SPELLED_OUT}(?P<percent>\s*%)?(?=\s*(\)|$))")
_POWER_OF_TEN = re.compile(r"\s*[*×·]\s*10\^([-+]?[0-9]{1,3})$")


def without_errors(expression: str) -> str:
    """With each value alone. What may as well be a product, such as 2(3), is left as it is."""
    expression = _CONCISE.sub(
        lambda found: found["value"] + found["exponent"] if _is_error(found) else found[0],
        expression,
    )
    expression = _BRACKETED.sub(r"(\g<sign>\g<value>\g<exponent>)", expression)
    return _BARE.sub(
        lambda found: found[0] if _shares_exponent(found) else found["value"], expression
    )


def error_of(cell: str) -> float | None:
    """That of one number. None if it has no error, or if it is part of an expression."""
    cell = _POWER_OF_TEN.sub(r"e\1", cell).lstrip("+-−")
    if found := _CONCISE.fullmatch(cell):
        error = _decimal(found["error"] + found["exponent"])
        in_last_digits = found["error"].isdigit()
        return float(error.scaleb(-_decimals(found["value"])) if in_last_digits else error)
    if found := _BRACKETED.fullmatch(cell):
        return float(_decimal(found["error"]) * _decimal("1" + found["exponent"]))
    if found := _BARE.fullmatch(cell.strip("()").lstrip("+-−")):
        unit = _decimal(found["value"]) / 100 if found["percent"] else 1
        return float(_decimal(found["error"]) * unit)
    return None


def _is_error(concise: re.Match[str]) -> bool:
    value, error = concise["value"], concise["error"]
    if not value.isdigit():
        return error.isdigit() or _decimals(error) == _decimals(value)
    return error.isdigit() and len(error) < len(value)


def _shares_exponent(bare: re.Match[str]) -> bool:
    """1.5±0.2e-6 may mean (1.5±0.2)e-6."""
    return bool(re.search(_EXPONENT, bare["error"])) and not re.search(_EXPONENT, bare["value"])


def _decimals(digits: str) -> int:
    return len(digits.replace(",", ".").partition(".")[2])


def _decimal(number: str) -> Decimal:
    return Decimal(number.lower().replace(",", ".").replace("d", "e"))
