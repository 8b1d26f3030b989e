"""Numbers that record what is done to them, so that running a function gives its formulas."""

import functools
import hashlib
import numbers
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

# What a comparison is taken to give, while a function is traced.
deciding: ContextVar[Callable[["Symbol"], bool]] = ContextVar("deciding")


class Symbol:
    """An operation on other symbols. `key` is equal for equal formulas."""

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

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.__name__ not in FUNCTIONS:
            raise TypeError(f"numpy.{ufunc.__name__} is not among the functions that compile")
        return FUNCTIONS[ufunc.__name__](*inputs)

    def __neg__(self) -> "Symbol":
        return apply("mul", -1, self)

    def __pos__(self) -> "Symbol":
        return self

    def __abs__(self) -> "Symbol":
        return apply("fabs", self)

    def __floor__(self) -> "Symbol":
        return apply("floor", self)

    def __round__(self) -> "Symbol":
        return apply("rint", self)

    __hash__ = object.__hash__


def constant_of(value: Symbol) -> float | None:
    return float(value.operands[0]) if value.operation == "constant" else None


def symbol(value: Any) -> Symbol:
    if isinstance(value, Symbol):
        return value
    if not isinstance(value, numbers.Real) and getattr(value, "shape", None) != ():
        raise TypeError(f"only single real numbers compile, not a {type(value).__name__}")
    return Symbol("constant", float(value))


def apply(operation: str, *values: Any) -> Symbol:
    """Without the sums with 0 and the products with 0 or 1, of which derivatives are full."""
    operands = [symbol(value) for value in values]
    if operation in ("add", "sub", "mul"):
        (a, b), (left, right) = operands, map(constant_of, operands)
        neutral = float(operation == "mul")
        if operation == "mul" and 0 in (left, right):
            return symbol(0)
        if right == neutral or (left == neutral and operation != "sub"):
            return a if right == neutral else b
    return Symbol(operation, *operands)


def choose(condition: Any, yes: Any, no: Any) -> Symbol:
    """A condition is 1 or 0."""
    yes, no = symbol(yes), symbol(no)
    return yes if yes.key == no.key else apply("choose", condition, yes, no)


def _power(base: Any, exponent: Any) -> Symbol:
    fixed = constant_of(symbol(exponent))
    if fixed is None or not fixed.is_integer() or abs(fixed) > 16:
        return apply("sqrt", base) if fixed == 0.5 else apply("pow", base, exponent)
    product = functools.reduce(_named("mul"), [base] * int(abs(fixed)), symbol(1))
    return product if fixed >= 0 else apply("div", 1, product)


def _floor_divide(a: Any, b: Any) -> Symbol:
    fixed = constant_of(symbol(b))
    return apply("floor", apply("mul", a, 1 / fixed) if fixed else apply("div", a, b))


def _named(operation: str) -> Callable[..., Symbol]:
    return functools.partial(apply, operation)


def _hyperbolic(sign: int) -> Callable[[Any], Symbol]:
    return lambda x: apply(
        "mul", 0.5, apply("add", apply("exp", x), apply("div", sign, apply("exp", x)))
    )


# By NumPy's names, and by math's where those differ.
FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{
        name: _named(name) for name in ("sin", "cos", "exp", "log", "sqrt", "floor", "rint", "fabs")
    },
    "add": _named("add"),
    "subtract": _named("sub"),
    "multiply": _named("mul"),
    "divide": _named("div"),
    "negative": lambda x: apply("mul", -1, x),
    "absolute": _named("fabs"),
    "power": _power,
    "pow": _power,
    "square": lambda x: _power(x, 2),
    "floor_divide": _floor_divide,
    "remainder": lambda a, b: apply("sub", a, apply("mul", b, _floor_divide(a, b))),
    "less": _named("less"),
    "greater": lambda a, b: apply("less", b, a),
    "less_equal": lambda a, b: apply("sub", 1, apply("less", b, a)),
    "greater_equal": lambda a, b: apply("sub", 1, apply("less", a, b)),
    "equal": _named("equal"),
    "not_equal": lambda a, b: apply("sub", 1, apply("equal", a, b)),
    "minimum": lambda a, b: choose(apply("less", a, b), a, b),
    "maximum": lambda a, b: choose(apply("less", a, b), b, a),
    "sign": lambda x: apply("sub", apply("less", 0, x), apply("less", x, 0)),
    "ceil": lambda x: apply("mul", -1, apply("floor", apply("mul", -1, x))),
    "tan": lambda x: apply("div", apply("sin", x), apply("cos", x)),
    "sinh": _hyperbolic(-1),
    "cosh": _hyperbolic(1),
    "tanh": _named("tanh"),
    "arctan": _named("atan"),
    "atan": _named("atan"),
    "arctan2": _named("atan2"),
    "atan2": _named("atan2"),
    "hypot": lambda a, b: apply("sqrt", apply("add", _power(a, 2), _power(b, 2))),
    "fmod": lambda a, b: apply(
        "mul", FUNCTIONS["sign"](a), FUNCTIONS["remainder"](abs(symbol(a)), abs(symbol(b)))
    ),
}


def _define(method: str, name: str, *, mirrored: bool) -> None:
    function = FUNCTIONS[name]
    setattr(Symbol, f"__{method}__", lambda self, other: function(self, other))
    if mirrored:
        setattr(Symbol, f"__r{method}__", lambda self, other: function(other, self))


_ARITHMETIC = {
    "add": "add",
    "sub": "subtract",
    "mul": "multiply",
    "truediv": "divide",
    "pow": "power",
    "mod": "remainder",
    "floordiv": "floor_divide",
}
_COMPARISONS = {
    "lt": "less",
    "gt": "greater",
    "le": "less_equal",
    "ge": "greater_equal",
    "eq": "equal",
    "ne": "not_equal",
}
for _method, _name in (_ARITHMETIC | _COMPARISONS).items():
    _define(_method, _name, mirrored=_method in _ARITHMETIC)
