"""Rewrites formulas to take fewer operations, at the price of another rounding.

Constant factors are gathered, products are fused into sums, quotients share their reciprocals, and
sines take their angle in turns, as in the built-in kernels. The result serves only to be compiled.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ctm_tui.formulas.symbols import Symbol, constant_of, in_order, symbol

_ONE = symbol(1)
_ROUNDING = 1e-15  # of a few constant factors that cancel
# A short sine may pass ±1 by a rounding, and near 0 it is right only to 1e-16. These do not mind.
_TOLERANT = {"add", "sub", "mul", "sin", "cos", "exp", "fabs", "tanh", "atan", "rint"}


class Scaled(NamedTuple):
    """factor × part. A constant has the part 1."""

    factor: float
    part: Symbol

    @property
    def constant(self) -> bool:
        return self.part is _ONE

    def times(self, factor: float) -> "Scaled":
        product = self.factor * factor
        if abs(abs(product) - 1) < _ROUNDING:
            product = math.copysign(1, product)
        return Scaled(product, self.part)

    def whole(self) -> Symbol:
        if self.constant:
            return symbol(self.factor)
        return self.part if self.factor == 1 else Symbol("mul", symbol(self.factor), self.part)


def tuned(formulas: Sequence[Symbol]) -> list[Symbol]:
    parts = in_order(formulas)
    delicate = _delicate(parts)
    known: dict[str, Scaled] = {}
    for y in parts:
        operands = [known[operand.key] for operand in y.operands if isinstance(operand, Symbol)]
        if (value := constant_of(y)) is not None:
            known[y.key] = Scaled(value, _ONE)
        elif not operands:
            known[y.key] = Scaled(1, y)
        elif y.key in delicate or not all(_ordinary(operand.factor) for operand in operands):
            known[y.key] = _unchanged(y.operation, operands)
        else:
            known[y.key] = _rewritten(y.operation, operands)
    return [known[formula.key].whole() for formula in formulas]


def _delicate(parts: Sequence[Symbol]) -> set[str]:
    """The sines that go into a root, a quotient or the like with nothing but constants."""
    sines_in: dict[str, set[str]] = {}  # for each part that is made of sines and constants alone
    delicate: set[str] = set()
    for y in parts:
        found = [sines_in.get(o.key) for o in y.operands if isinstance(o, Symbol)]
        sines = set().union(*filter(None, found))
        if y.operation not in _TOLERANT:
            delicate |= sines
        if y.operation in ("sin", "cos"):
            sines_in[y.key] = {y.key}
        elif y.operation == "constant" or (found and None not in found):
            sines_in[y.key] = sines
    return delicate


def _ordinary(factor: float) -> bool:
    """Two such factors have a product and a quotient."""
    return 1e-100 < abs(factor) < 1e100


def _unchanged(operation: str, operands: Sequence[Scaled]) -> Scaled:
    return Scaled(1, Symbol(operation, *(operand.whole() for operand in operands)))


def _rewritten(operation: str, operands: Sequence[Scaled]) -> Scaled:
    a, b = operands[0], operands[-1]
    if operation == "add":
        return _sum(a, b)
    if operation == "sub":
        return _sum(a, b.times(-1))
    if operation == "mul":
        return _product(a, b)
    if operation == "div":
        reciprocal = _ONE if b.constant else Symbol("div", _ONE, b.part)
        return _product(a, Scaled(1 / b.factor, reciprocal))
    if operation == "sqrt" and a.factor > 0:
        return Scaled(math.sqrt(a.factor), Symbol("sqrt", a.part))
    if operation == "cos":
        return _cosine(a.times(1 / math.tau).whole())
    if operation == "sin":
        return _cosine(_sum(a.times(1 / math.tau), Scaled(-0.25, _ONE)).whole())
    return _unchanged(operation, operands)


def _product(a: Scaled, b: Scaled) -> Scaled:
    if a.constant:
        return b.times(a.factor)
    if b.constant:
        return a.times(b.factor)
    return Scaled(a.factor, Symbol("mul", a.part, b.part)).times(b.factor)


def _sum(a: Scaled, b: Scaled) -> Scaled:
    if a.part.key == b.part.key:
        return Scaled(a.factor + b.factor, a.part)
    if a.constant or (b.factor == 1 and not b.constant):
        a, b = b, a
    # The factor of a stays outside.
    b = b.times(1 / a.factor)
    if b.factor == 1 and b.part.operation == "mul":
        inside = Symbol("fmuladd", *b.part.operands, a.part)
    elif (b.constant or b.factor == 1) and a.part.operation == "mul":
        inside = Symbol("fmuladd", *a.part.operands, b.whole())
    elif b.constant or b.factor == 1:
        inside = Symbol("add", a.part, b.whole())
    else:
        inside = Symbol("fmuladd", symbol(b.factor), b.part, a.part)
    return Scaled(a.factor, inside)


def _cosine(turns: Symbol) -> Scaled:
    """-sin 2πy, where y is a quarter less than the distance from a whole turn."""
    from ctm_tui.kernels.sine import SINE

    distance = Symbol("fabs", Symbol("sub", turns, Symbol("rint", turns)))
    y = Symbol("sub", distance, symbol(0.25))
    square = Symbol("mul", y, y)
    fourth = Symbol("mul", square, square)
    # Two short chains: a kick waits on latency more than on arithmetic.
    series, *others = (
        Symbol("fmuladd", square, symbol(higher), symbol(lower))
        for higher, lower in zip(SINE[::2], SINE[1::2], strict=True)
    )
    for pair in others:
        series = Symbol("fmuladd", series, fourth, pair)
    return Scaled(-1, Symbol("mul", y, series))
