"""Derivatives by the chain rule, and the formulas that carry a frame of vectors along a map."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from ctm_tui.formulas.functions import UFUNCS, power
from ctm_tui.formulas.symbols import Symbol, apply, choose, constant_of, in_order, symbol

Frame = list[list[Any]]  # vectors, each with a component for each variable


def _of_power(y: Any, a: Any, b: Any) -> tuple[Any, Any]:
    fixed = constant_of(b)
    by_base = choose(b, b * a ** (b - 1), 0) if fixed is None else b * power(a, fixed - 1)
    return by_base, choose(y, y * apply("log", a), 0)


def _of_angle(y: Any, a: Any, b: Any) -> tuple[Any, Any]:
    radius = apply("hypot", a, b)
    return choose(radius, b / radius / radius, 0), choose(radius, -a / radius / radius, 0)


# The derivatives of an operation by its operands, given those and its own value y. On a corner
# they are those of one side, since a slope of 0 would end the tangent vector for good. For hypot
# that side is along neither axis.
_PARTIALS: dict[str, Callable[..., Sequence[Any]]] = {
    "add": lambda y, a, b: (1, 1),
    "sub": lambda y, a, b: (1, -1),
    "mul": lambda y, a, b: (b, a),
    "div": lambda y, a, b: (1 / b, 0),  # by a constant; otherwise see _of_quotient
    "mod": lambda y, a, b: (1, -UFUNCS["floor_divide"](a, b)),
    "pow": _of_power,
    "sqrt": lambda y, a: (0.5 / y,),
    "cbrt": lambda y, a: (1 / (3 * y * y),),
    "fabs": lambda y, a: (apply("copysign", 1, a),),
    "copysign": lambda y, a, b: (apply("copysign", 1, a) * apply("copysign", 1, b), 0),
    "hypot": lambda y, a, b: (choose(y, a / y, math.cos(1)), choose(y, b / y, math.sin(1))),
    "sin": lambda y, a: (apply("cos", a),),
    "cos": lambda y, a: (-apply("sin", a),),
    "asin": lambda y, a: (1 / apply("sqrt", (1 - a) * (1 + a)),),
    "acos": lambda y, a: (-1 / apply("sqrt", (1 - a) * (1 + a)),),
    "atan": lambda y, a: (1 / (1 + a * a),),
    "atan2": _of_angle,
    "sinh": lambda y, a: (apply("cosh", a),),
    "cosh": lambda y, a: (apply("sinh", a),),
    "tanh": lambda y, a: (power(apply("cosh", a), -2),),  # 1 - y² is 0 from a = 19 on
    "asinh": lambda y, a: (1 / apply("hypot", 1, a),),
    "acosh": lambda y, a: (1 / apply("sqrt", a - 1) / apply("sqrt", a + 1),),
    "atanh": lambda y, a: (1 / ((1 - a) * (1 + a)),),
    "exp": lambda y, a: (y,),
    "exp2": lambda y, a: (y * math.log(2),),
    "expm1": lambda y, a: (apply("exp", a),),
    "log": lambda y, a: (1 / a,),
    "log2": lambda y, a: (1 / math.log(2) / a,),
    "log10": lambda y, a: (1 / math.log(10) / a,),
    "log1p": lambda y, a: (1 / (1 + a),),
}
# These have a finite value where their slope is infinite. What does not move there stays put.
_STEEP = {"pow", "sqrt", "cbrt", "asin", "acos", "acosh"}


def changes(results: Sequence[Symbol], of_inputs: Mapping[str, Any]) -> list[Symbol]:
    """How the results change, to first order, with changes of the inputs of those keys."""
    known: dict[str, Symbol] = {}
    for y in in_order(results):
        if y.operation == "choose":
            condition, yes, no = y.operands
            known[y.key] = choose(condition, known[yes.key], known[no.key])
        elif y.operation in _PARTIALS:
            known[y.key] = _chained(y, [known[operand.key] for operand in y.operands])
        else:  # inputs, constants, and steps such as floor
            known[y.key] = symbol(of_inputs.get(y.key, 0))
    return [known[result.key] for result in results]


def _chained(y: Symbol, of_operands: Sequence[Symbol]) -> Symbol:
    if all(constant_of(change) == 0 for change in of_operands):
        return symbol(0)
    if y.operation == "div" and constant_of(of_operands[1]) != 0:
        return _of_quotient(y, *of_operands)
    terms = []
    for partial, change in zip(_PARTIALS[y.operation](y, *y.operands), of_operands, strict=True):
        if 0 not in (constant_of(symbol(partial)), constant_of(change)):
            term = apply("mul", partial, change)
            terms.append(choose(change, term, 0) if y.operation in _STEEP else term)
    return _total(terms)


def _of_quotient(y: Any, of_top: Any, of_bottom: Any) -> Symbol:
    """Divided last, since y / b alone underflows where b and its change are both huge."""
    return symbol((of_top - y * of_bottom) / y.operands[1])


def carried(results: Sequence[Symbol], variables: Sequence[Symbol], frame: Frame) -> Frame:
    """The frame after the kick, made orthogonal again so that no vector is lost in another."""
    moved: Frame = []
    for before in frame:
        parts = {variable.key: part for variable, part in zip(variables, before, strict=True)}
        vector: list[Any] = changes(results, parts)
        for earlier in moved:
            length = _dot(earlier, earlier)
            share: Any = choose(length, _dot(earlier, vector) / length, 0)
            vector = [a - share * b for a, b in zip(vector, earlier, strict=True)]
        moved.append(vector)
    return moved


def normalised(frame: Frame) -> tuple[Frame, list[Any]]:
    """With the logarithm of each vector's length."""
    lengths = [apply("sqrt", _dot(vector, vector)) for vector in frame]
    scales = [choose(length, apply("div", 1, length), 0) for length in lengths]
    units = [[part * scale for part in vector] for vector, scale in zip(frame, scales, strict=True)]
    return units, [apply("log", length) for length in lengths]


def _dot(a: Sequence[Any], b: Sequence[Any]) -> Any:
    return _total([x * y for x, y in zip(a, b, strict=True)])


def _total(terms: Sequence[Symbol]) -> Symbol:
    return functools.reduce(functools.partial(apply, "add"), terms) if terms else symbol(0)
