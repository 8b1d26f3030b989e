"""The formulas that carry a frame of tangent vectors along a map, by the chain rule."""

from collections.abc import Callable, Sequence
from typing import Any

from ctm_tui.maps.own.symbols import FUNCTIONS, Symbol, apply, choose, symbol

Frame = list[list[Any]]  # vectors, each with a component for each variable

# The derivatives of an operation by its operands, given those and its own value y.
_PARTIALS: dict[str, Callable[..., Sequence[Any]]] = {
    "add": lambda y, a, b: (1, 1),
    "sub": lambda y, a, b: (1, -1),
    "mul": lambda y, a, b: (b, a),
    "div": lambda y, a, b: (1 / b, -y / b),
    "pow": lambda y, a, b: (b * a ** (b - 1), y * apply("log", a)),
    "sin": lambda y, a: (apply("cos", a),),
    "cos": lambda y, a: (-apply("sin", a),),
    "exp": lambda y, a: (y,),
    "log": lambda y, a: (1 / a,),
    "sqrt": lambda y, a: (0.5 / y,),
    "fabs": lambda y, a: (FUNCTIONS["sign"](a),),
    "tanh": lambda y, a: (1 - y * y,),
    "atan": lambda y, a: (1 / (1 + a * a),),
    "atan2": lambda y, a, b: (b / (a * a + b * b), -a / (a * a + b * b)),
}


def carried(results: Sequence[Symbol], variables: Sequence[Symbol], frame: Frame) -> Frame:
    """The frame after the kick, made orthogonal again so that no vector is lost in another."""
    moved: Frame = []
    for vector in frame:
        known = {variable.key: part for variable, part in zip(variables, vector, strict=True)}
        vector = [_change(result, known) for result in results]
        for earlier in moved:
            length = _dot(earlier, earlier)
            share = choose(length, _dot(earlier, vector) / length, 0)
            vector = [a - share * b for a, b in zip(vector, earlier, strict=True)]
        moved.append(vector)
    return moved


def normalised(frame: Frame) -> tuple[Frame, list[Any]]:
    """With the logarithm of each vector's length."""
    lengths = [apply("sqrt", _dot(vector, vector)) for vector in frame]
    scales = [choose(length, apply("div", 1, length), 0) for length in lengths]
    units = [[part * scale for part in vector] for vector, scale in zip(frame, scales, strict=True)]
    return units, [apply("log", length) for length in lengths]


def _change(y: Symbol, known: dict[str, Any]) -> Any:
    if y.key not in known:
        if y.operation == "choose":
            condition, yes, no = y.operands
            known[y.key] = choose(condition, _change(yes, known), _change(no, known))
        elif y.operation in _PARTIALS:
            terms = zip(_PARTIALS[y.operation](y, *y.operands), y.operands, strict=True)
            known[y.key] = sum(partial * _change(operand, known) for partial, operand in terms)
        else:  # constants, parameters, and steps such as floor
            known[y.key] = symbol(0)
    return known[y.key]


def _dot(a: Sequence[Any], b: Sequence[Any]) -> Any:
    return sum(x * y for x, y in zip(a, b, strict=True))
