"""The few operations of which all formulas are made, and what each means in NumPy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    compute: Callable[..., Any]
    operands: int


def _one_or_zero(test: np.ufunc) -> Operation:
    return Operation(lambda *operands: test(*operands) * 1.0, test.nin)


# By their names in C and in `math`.
ELEMENTARY: dict[str, np.ufunc] = {
    name: getattr(np, name)
    for name in (
        *("sin", "cos", "asin", "acos", "atan", "atan2", "hypot", "pow", "cbrt"),
        *("sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
        *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p"),
    )
}
ARITHMETIC: dict[str, np.ufunc] = {
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "sqrt": np.sqrt,
}
_EXACT: dict[str, np.ufunc] = {
    "mod": np.remainder,
    "fabs": np.fabs,
    "copysign": np.copysign,
    "sign": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "trunc": np.trunc,
    "rint": np.rint,
}
CONDITIONS: dict[str, np.ufunc] = {
    "less": np.less,
    "less_equal": np.less_equal,
    "equal": np.equal,
    "not": np.logical_not,
    "and": np.logical_and,
    "or": np.logical_or,
}

OPERATIONS: dict[str, Operation] = {
    **{name: Operation(f, f.nin) for name, f in (ELEMENTARY | ARITHMETIC | _EXACT).items()},
    **{name: _one_or_zero(test) for name, test in CONDITIONS.items()},
    "choose": Operation(np.where, 3),
}
