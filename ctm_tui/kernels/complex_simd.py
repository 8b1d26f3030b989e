"""A vector of complex numbers for numba: one register of real parts, and one of imaginary parts.

In an array they follow each other in the same way, and indices count such pairs.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, Self

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ctm_tui.arrays import Floats
from ctm_tui.kernels.processor import REGISTER_BYTES
from ctm_tui.kernels.simd import VectorType, call_llvm, element, shuffled, sum_of_lanes

Parts = tuple[Any, Any]


class Complex(Protocol):
    """How it looks from inside a kernel."""

    def __add__(self, other: Self) -> Self: ...
    def __sub__(self, other: Self) -> Self: ...
    def __mul__(self, other: Self) -> Self: ...


class _ComplexType(types.Type):  # type: ignore[misc]
    def __init__(self, bits: int) -> None:
        self.part = VectorType(8 * REGISTER_BYTES // bits, bits)
        self.llvm = ir.ArrayType(self.part.llvm, 2)
        super().__init__(name=f"complex_{self.part.name}")


register_model(_ComplexType)(lambda manager, kind: models.PrimitiveModel(manager, kind, kind.llvm))


def _parts(builder: Any, value: Any) -> Parts:
    return builder.extract_value(value, 0), builder.extract_value(value, 1)


def _whole(builder: Any, parts: Parts) -> Any:
    value = ir.Constant(ir.ArrayType(parts[0].type, 2), ir.Undefined)
    return builder.insert_value(builder.insert_value(value, parts[0], 0), parts[1], 1)


def _code(emit: Callable[..., Parts]) -> Callable[..., Any]:
    return lambda _, builder, __, args: _whole(
        builder, emit(builder, *(_parts(builder, z) for z in args))
    )


def _product(builder: Any, a: Parts, b: Parts) -> Parts:
    def fma(*terms: Any) -> Any:
        return call_llvm(builder, "fmuladd", a[0].type, list(terms))

    real = fma(a[0], b[0], builder.fneg(builder.fmul(a[1], b[1])))
    return real, fma(a[0], b[1], builder.fmul(a[1], b[0]))


_OPERATORS: dict[Any, Callable[..., Parts]] = {
    operator.add: lambda builder, a, b: (builder.fadd(a[0], b[0]), builder.fadd(a[1], b[1])),
    operator.sub: lambda builder, a, b: (builder.fsub(a[0], b[0]), builder.fsub(a[1], b[1])),
    operator.mul: _product,
}
for _function, _emit in _OPERATORS.items():
    type_callable(_function)(lambda _: lambda a, b: a if isinstance(a, _ComplexType) else None)
    lower_builtin(_function, _ComplexType, _ComplexType)(_code(_emit))


def _conj(typing: Any, z: Any) -> tuple[Any, Any]:
    return z(z), _code(lambda builder, z: (z[0], builder.fneg(z[1])))


def _times_i(typing: Any, z: Any) -> tuple[Any, Any]:
    return z(z), _code(lambda builder, z: (builder.fneg(z[1]), z[0]))


def _addresses(context: Any, builder: Any, signature: Any, args: Any, kind: _ComplexType) -> Parts:
    index = builder.mul(args[1], args[1].type(2 * kind.part.lanes))
    first = element(context, builder, signature, [args[0], index])
    second = builder.gep(first, [args[1].type(kind.part.lanes)])
    pointer = kind.part.llvm.as_pointer()
    return builder.bitcast(first, pointer), builder.bitcast(second, pointer)


def _get(typing: Any, array: Any, index: Any) -> tuple[Any, Any]:
    kind = _ComplexType(array.dtype.bitwidth)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        real, imag = _addresses(context, builder, signature, args, kind)
        return _whole(builder, (builder.load(real, align=4), builder.load(imag, align=4)))

    return kind(array, types.intp), code


def _put(typing: Any, array: Any, index: Any, z: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        addresses = _addresses(context, builder, signature, args, z)
        for part, address in zip(_parts(builder, args[2]), addresses, strict=True):
            builder.store(part, address, align=4)

    return types.void(array, types.intp, z), code


def _lane_bits(typing: Any, array: Any) -> tuple[Any, Any]:
    bits = _ComplexType(array.dtype.bitwidth).part.lanes.bit_length() - 1
    return types.intp(array), lambda context, *_: context.get_constant(types.intp, bits)


def _gathered(builder: Any, a: Any, b: Any, step: int, shift: int) -> Any:
    """The fences keep LLVM from choosing instructions that AMD's processors run as microcode."""

    def fenced(vector: Any) -> Any:
        return call_llvm(builder, "arithmetic.fence", vector.type, [vector])

    count = a.type.count
    if shift and REGISTER_BYTES == 32 and 2 * step == count:
        upper = fenced(shuffled(builder, a, a, range(step, count)))
        a = shuffled(builder, upper, upper, [*range(step)] * 2)
    order = [(i & ~step) + shift + count * bool(i & step) for i in range(count)]
    return fenced(shuffled(builder, a, b, order))


def _exchange(typing: Any, a: Any, b: Any, bit: Any) -> tuple[Any, Any]:
    """Swaps the lanes of a that have this bit set with those of b that have it clear."""
    lanes = range(a.part.lanes)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        pairs = list(zip(_parts(builder, args[0]), _parts(builder, args[1]), strict=True))
        results = list(args[:2])
        # The choice is folded away once the loop over the bits is unrolled.
        for candidate in range(len(lanes).bit_length() - 1):
            step, wanted = (
                1 << candidate,
                builder.icmp_signed("==", args[2], args[2].type(candidate)),
            )
            for side, shift in enumerate((0, step)):
                real, imag = (_gathered(builder, *pair, step, shift) for pair in pairs)
                results[side] = builder.select(wanted, _whole(builder, (real, imag)), results[side])
        return context.make_tuple(builder, signature.return_type, results)

    return types.UniTuple(a, 2)(a, b, types.intp), code


def _put_density(typing: Any, array: Any, index: Any, z: Any) -> tuple[Any, Any]:
    """|z|² as one vector of doubles, whatever the precision of z."""
    doubles = VectorType(z.part.lanes).llvm

    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        real, imag = (
            part if part.type == doubles else builder.fpext(part, doubles)
            for part in _parts(builder, args[2])
        )
        density = call_llvm(builder, "fmuladd", doubles, [real, real, builder.fmul(imag, imag)])
        at = builder.mul(args[1], args[1].type(z.part.lanes))
        address = element(context, builder, signature, [args[0], at])
        builder.store(density, builder.bitcast(address, doubles.as_pointer()), align=8)

    return types.void(array, types.intp, z), code


def _lane_sums(typing: Any, z: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = [sum_of_lanes(builder, part) for part in _parts(builder, args[0])]
        return context.make_tuple(builder, signature.return_type, sums)

    return types.UniTuple(types.float64, 2)(z), code


put_density: Callable[[Floats, int, Complex], None] = intrinsic(_put_density)
lane_sums: Callable[[Complex], tuple[float, float]] = intrinsic(_lane_sums)
get: Callable[[Floats, int], Complex] = intrinsic(_get)
put: Callable[[Floats, int, Complex], None] = intrinsic(_put)
conj: Callable[[Complex], Complex] = intrinsic(_conj)
times_i: Callable[[Complex], Complex] = intrinsic(_times_i)
lane_bits: Callable[[Floats], int] = intrinsic(_lane_bits)
exchange: Callable[[Complex, Complex, int], tuple[Complex, Complex]] = intrinsic(_exchange)
