"""Numbers that record what is done to them, so that running a function gives its formulas."""

import hashlib
import numbers
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any

import numpy as np

from ctm_tui.formulas.operations import OPERATIONS

# What a comparison is taken to give, while a function is traced.
deciding: ContextVar[Callable[["Symbol"], bool]] = ContextVar("deciding")
# Hears of each operation that is done, while a function is traced.
listening: ContextVar[Callable[["Symbol"], None] | None] = ContextVar("listening", default=None)


class Symbol:
    """An operation on other symbols, a constant or an input. `key` is equal for equal formulas.

    `functions` gives it its arithmetic.
    """

    __array_priority__ = 1000

    def __init__(self, operation: str, *operands: Any) -> None:
        self.operation, self.operands = operation, operands
        spelled = repr([operation, *(o.key if isinstance(o, Symbol) else o for o in operands)])
        self.key: str = hashlib.blake2b(spelled.encode(), digest_size=12).hexdigest()

    def __bool__(self) -> bool:
        return deciding.get()(self)

    def __float__(self) -> float:
        raise TypeError(
            "a variable cannot become a plain number; use the functions of math or numpy"
        )

    def __index__(self) -> int:
        raise TypeError("a variable or parameter cannot count or index; use a constant")

    def __hash__(self) -> int:
        raise TypeError("a variable cannot be looked up in a dict or a set; use if")

    def __invert__(self) -> "Symbol":
        raise TypeError("Python takes ~True for -2; use `not` or numpy.logical_not")


def constant_of(value: Symbol) -> float | None:
    return float(value.operands[0]) if value.operation == "constant" else None


def symbol(value: Any) -> Symbol:
    if isinstance(value, np.ndarray) and value.shape == ():
        value = value.item()
    if isinstance(value, Symbol):
        return value
    if not isinstance(value, numbers.Real | np.bool_):
        raise TypeError(f"only single real numbers compile, not a {type(value).__name__}")
    return Symbol("constant", float(value))


def apply(operation: str, *values: Any) -> Any:
    """The only shortcut is the product with 1: x + 0 and 0 x would change -0.0 and infinity."""
    operands = [symbol(value) for value in values]
    expected = OPERATIONS[operation].operands
    if len(operands) != expected:
        raise TypeError(f"{operation} takes {expected} argument(s), not {len(operands)}")
    if operation == "mul":
        for factor, other in (operands, operands[::-1]):
            if constant_of(factor) == 1:
                return other
    result = Symbol(operation, *operands)
    if listener := listening.get():
        listener(result)
    return result


def choose(condition: Any, yes: Any, no: Any) -> Any:
    """Any number but 0 is true."""
    yes, no = symbol(yes), symbol(no)
    return yes if yes.key == no.key else apply("choose", condition, yes, no)


def in_order(formulas: Iterable[Symbol]) -> list[Symbol]:
    """Every part of the formulas once, each after its operands."""
    done: dict[str, Symbol] = {}
    waiting = list(formulas)[::-1]
    while waiting:
        last = waiting[-1]
        missing = [o for o in last.operands if isinstance(o, Symbol) and o.key not in done]
        if missing:
            waiting += reversed(missing)
        else:
            done.setdefault(last.key, waiting.pop())
    return list(done.values())
