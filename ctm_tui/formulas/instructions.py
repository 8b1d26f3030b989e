"""Each operation as LLVM's instructions on a vector of numbers.

Nothing is fused or reordered, so arithmetic gives Python's result to the last bit.
"""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir

from ctm_tui.formulas.operations import CONDITIONS, ELEMENTARY
from ctm_tui.kernels.simd import call_llvm

_INT, _DOUBLE = ir.IntType(64), ir.DoubleType()
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_COMPARISONS = {"less": "<", "less_equal": "<=", "equal": "=="}

# Chebyshev fit of (sin(r)/r - 1)/r² in r² on |r| ≤ π/2, highest power first.
_SINE = (
    2.7312869702054162e-15,
    -7.64395762890072e-13,
    1.6058976915293983e-10,
    -2.5052107610864233e-08,
    2.7557319219115034e-06,
    -0.00019841269841254795,
    0.008333333333333316,
    -0.16666666666666666,
)
_PARTS_OF_PI = (math.pi, 1.224646799147353e-16, 2.165713347843828e-32)  # their sum is π
_ROUNDER = 1.5 * 2**52  # a sum with this is rounded to a whole number, held in its lowest bits
_LARGEST_ANGLE, _LARGEST_QUOTIENT = 2.0**40, 2.0**50  # beyond these the C library takes over


class Instructions:
    """Writes with a builder that stands in the first block of its function."""

    def __init__(self, builder: Any, lanes: int) -> None:
        self._b, self._lanes, self._vector = builder, lanes, ir.VectorType(_DOUBLE, lanes)
        self._scratch = [builder.alloca(self._vector) for _ in range(2)]
        self._constants: dict[str, Any] = {}  # spelling one out takes long

    def constant(self, number: float) -> Any:
        name = float(number).hex()
        if name not in self._constants:
            self._constants[name] = ir.Constant(self._vector, [float(number)] * self._lanes)
        return self._constants[name]

    def operation(self, name: str, *operands: Any) -> Any:
        b, number = self._b, self.constant
        if name in _ARITHMETIC:
            return getattr(b, _ARITHMETIC[name])(*operands)
        if name in CONDITIONS:
            return b.select(self._condition(name, *operands), number(1), number(0))
        if name == "choose":
            return b.select(self._is_true(operands[0]), *operands[1:])
        if name == "sign":
            (x,) = operands
            unit = self._intrinsic("copysign", number(1), x)
            return b.select(b.fcmp_ordered("!=", x, number(0)), unit, self._intrinsic("fabs", x))
        if name == "mod":
            return self._remainder(*operands)
        if name in ("sin", "cos"):
            return self._wave(name, *operands)
        if name in ELEMENTARY:
            return self._from_c_library(name, *operands)
        return self._intrinsic(name, *operands)

    def _intrinsic(self, name: str, *operands: Any) -> Any:
        return call_llvm(self._b, name, self._vector, list(operands))

    def _is_true(self, x: Any) -> Any:
        return self._b.fcmp_unordered("!=", x, self.constant(0))

    def _condition(self, name: str, *operands: Any) -> Any:
        b = self._b
        if name in _COMPARISONS:
            return b.fcmp_ordered(_COMPARISONS[name], *operands)
        return {"not": b.not_, "and": b.and_, "or": b.or_}[name](*map(self._is_true, operands))

    def _reaches(self, x: Any, size: float) -> Any:
        return self._b.fcmp_ordered(">=", self._intrinsic("fabs", x), self.constant(size))

    def _remainder(self, a: Any, divisor: Any) -> Any:
        """With the sign of the divisor. The fused product makes it exact."""
        b = self._b

        def with_sign_of_divisor(rest: Any) -> Any:
            along = b.fmul(rest, self._intrinsic("copysign", self.constant(1), divisor))
            opposed = b.fcmp_ordered("<", along, self.constant(0))
            rest = b.select(opposed, b.fadd(rest, divisor), rest)
            return self._intrinsic("copysign", rest, divisor)

        quotient = self._intrinsic("floor", b.fdiv(a, divisor))
        rest = self._intrinsic("fma", b.fneg(quotient), divisor, a)
        hard = b.or_(self._reaches(quotient, _LARGEST_QUOTIENT), self._reaches(divisor, math.inf))
        rest = self._except_where(hard, rest, lambda: self._from_c_library("fmod", a, divisor))
        return with_sign_of_divisor(rest)

    def _wave(self, name: str, x: Any) -> Any:
        """±sin r, where r is the distance from x to the nearest zero of the sine or cosine."""
        b, number = self._b, self.constant
        if name == "sin":
            rounded = self._intrinsic("fmuladd", x, number(1 / math.pi), number(_ROUNDER))
            half_turns = b.fsub(rounded, number(_ROUNDER))
        else:
            shifted = self._intrinsic("fmuladd", x, number(1 / math.pi), number(0.5))
            rounded = b.fadd(shifted, number(_ROUNDER))
            half_turns = b.fsub(b.fsub(rounded, number(_ROUNDER)), number(0.5))
        r = x
        for part in _PARTS_OF_PI:
            r = self._intrinsic("fma", half_turns, number(-part), r)
        bits = ir.VectorType(_INT, self._lanes)
        sign_if_odd = b.shl(b.bitcast(rounded, bits), ir.Constant(bits, [63] * self._lanes))
        signed = b.bitcast(b.xor(b.bitcast(r, bits), sign_if_odd), self._vector)
        wave = b.fmul(signed, self._sine_over_angle(b.fmul(r, r)))
        # Rounding must not take it beyond ±1, where a root or an arcsine would give NaN.
        wave = b.select(b.fcmp_ordered("<", number(1), wave), number(1), wave)
        wave = b.select(b.fcmp_ordered(">", number(-1), wave), number(-1), wave)
        hard = self._reaches(x, _LARGEST_ANGLE)
        return self._except_where(hard, wave, lambda: self._from_c_library(name, x))

    def _sine_over_angle(self, square: Any) -> Any:
        series = self.constant(_SINE[0])
        for coefficient in (*_SINE[1:], 1):
            series = self._intrinsic("fmuladd", series, square, self.constant(coefficient))
        return series

    def _except_where(self, hard: Any, usual: Any, careful: Callable[[], Any]) -> Any:
        """The careful result is computed only when some lane needs it."""
        b, mask = self._b, ir.IntType(self._lanes)
        before = b.block
        with b.if_then(b.icmp_unsigned("!=", b.bitcast(hard, mask), mask(0)), likely=False):
            mended, mending = b.select(hard, careful(), usual), b.block
        result = b.phi(self._vector)
        result.add_incoming(usual, before)
        result.add_incoming(mended, mending)
        return result

    def _from_c_library(self, name: str, *operands: Any) -> Any:
        """One lane after another, through the scratch vectors."""
        b = self._b
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands))
        function = b.module.globals.get(name) or ir.Function(b.module, kind, name)
        rows = []
        for operand, scratch in zip(operands, self._scratch, strict=False):
            b.store(operand, scratch)
            rows.append(b.bitcast(scratch, _DOUBLE.as_pointer()))
        before, body, after = b.block, b.append_basic_block("lane"), b.append_basic_block("done")
        b.branch(body)
        b.position_at_end(body)
        lane = b.phi(_INT)
        places = [b.gep(row, [lane]) for row in rows]
        b.store(b.call(function, [b.load(place) for place in places]), places[0])
        following = b.add(lane, _INT(1))
        lane.add_incoming(_INT(0), before)
        lane.add_incoming(following, body)
        b.cbranch(b.icmp_signed("<", following, _INT(self._lanes)), body, after)
        b.position_at_end(after)
        return b.load(self._scratch[0])
