"""A fixed-width vector for numba, of doubles or of singles as its array holds.

LLVM splits it into whatever registers the processor has (AVX-512, AVX2, NEON), so the kernels do
not depend on the auto-vectoriser, and every orbit meets the same instructions in any lane.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any, Protocol, Self

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ctm_tui.arrays import Floats


class Vector(Protocol):
    """How a vector looks from inside a kernel. A number on the right fills every lane."""

    def __add__(self, other: Self | float) -> Self: ...
    def __sub__(self, other: Self | float) -> Self: ...
    def __mul__(self, other: Self | float) -> Self: ...
    def __truediv__(self, other: Self | float) -> Self: ...


class VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, lanes: int, bits: int = 64) -> None:
        self.lanes, self.bits = lanes, bits
        self.llvm = ir.VectorType(ir.DoubleType() if bits == 64 else ir.FloatType(), lanes)
        super().__init__(name=f"vector{lanes}x{bits}")


register_model(VectorType)(
    lambda manager, vector: models.PrimitiveModel(manager, vector, vector.llvm)
)


def shuffled(builder: Any, a: Any, b: Any, order: Iterable[int]) -> Any:
    """The lanes of a, and then of b, in this order."""
    lanes = list(order)
    return builder.shuffle_vector(
        a, b, ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), lanes)
    )


def sum_of_lanes(builder: Any, vector: Any) -> Any:
    """As a double. The halves are added until one lane is left."""
    while (count := vector.type.count) > 1:
        low = shuffled(builder, vector, vector, range(count // 2))
        vector = builder.fadd(low, shuffled(builder, vector, vector, range(count // 2, count)))
    total = builder.extract_element(vector, ir.IntType(32)(0))
    return total if total.type == ir.DoubleType() else builder.fpext(total, ir.DoubleType())


def _spread(builder: Any, value: Any, vector: VectorType) -> Any:
    if isinstance(value.type, ir.VectorType):
        return value
    if value.type != vector.llvm.element:
        value = builder.fptrunc(value, vector.llvm.element)
    empty = ir.Constant(vector.llvm, ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return shuffled(builder, first, empty, [0] * vector.lanes)


def element(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(data, [args[1]])


def _address(context: Any, builder: Any, signature: Any, args: Any, vector: VectorType) -> Any:
    first = element(context, builder, signature, args)
    return builder.bitcast(first, vector.llvm.as_pointer())


def call_llvm(builder: Any, name: str, result: Any, args: list[Any]) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    bits = 64 if args[0].type.element == ir.DoubleType() else 32
    full_name = f"llvm.{name}.v{args[0].type.count}f{bits}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), args)


def _lanewise(emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    """Signature and code for an operation on vectors and numbers that gives a vector."""
    vector = next(kind for kind in kinds if isinstance(kind, VectorType))

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return emit(builder, *(_spread(builder, arg, vector) for arg in args))

    return vector(*(kind if kind == vector else types.float64 for kind in kinds)), code


def _define_operator(function: Any, instruction: str) -> None:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(args[0], _spread(builder, args[1], signature.args[0]))

    type_callable(function)(
        lambda context: lambda left, right: left if isinstance(left, VectorType) else None
    )
    lower_builtin(function, VectorType, VectorType)(code)
    lower_builtin(function, VectorType, types.Float)(code)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _load(typing: Any, array: Any, index: Any, lanes: Any) -> tuple[Any, Any]:
    vector = VectorType(lanes.literal_value, array.dtype.bitwidth)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=8)

    return vector(array, types.intp, lanes), code


def _load_one(typing: Any, array: Any, index: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(element(context, builder, signature, args))

    return array.dtype(array, types.intp), code


def _prefetch(typing: Any, array: Any, index: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        address = element(context, builder, signature, args)
        word = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(2), word(1)])  # read, level 2, data

    return types.void(array, types.intp), code


def _store(typing: Any, array: Any, index: Any, vector: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, signature, args, vector), align=8)

    return types.void(array, types.intp, vector), code


def _full(typing: Any, value: Any, lanes: Any) -> tuple[Any, Any]:
    vector = VectorType(lanes.literal_value)
    return vector(types.float64, lanes), lambda _, builder, __, args: _spread(
        builder, args[0], vector
    )


def _zeros(typing: Any, array: Any, lanes: Any) -> tuple[Any, Any]:
    vector = VectorType(lanes.literal_value, array.dtype.bitwidth)
    return vector(array, lanes), lambda *_: ir.Constant(vector.llvm, None)


def _zeros_within(typing: Any, array: Any, lanes: Any, size: Any) -> tuple[Any, Any]:
    """So many lanes, or as many as fit into `size` bytes."""
    bits = array.dtype.bitwidth
    vector = VectorType(min(lanes.literal_value, 8 * size.literal_value // bits), bits)
    return vector(array, lanes, size), lambda *_: ir.Constant(vector.llvm, None)


def _load_like(typing: Any, array: Any, index: Any, like: Any) -> tuple[Any, Any]:
    """As many lanes as the vector `like` has."""
    vector = VectorType(like.lanes, array.dtype.bitwidth)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args, vector), align=8)

    return vector(array, types.intp, like), code


def _lane_count(typing: Any, vector: Any) -> tuple[Any, Any]:
    return types.intp(vector), lambda context, *_: context.get_constant(types.intp, vector.lanes)


def _converted(typing: Any, vector: Any, array: Any) -> tuple[Any, Any]:
    """In the precision of the array."""
    result = VectorType(vector.lanes, array.dtype.bitwidth)

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if result.bits == vector.bits:
            return args[0]
        convert = builder.fpext if result.bits > vector.bits else builder.fptrunc
        return convert(args[0], result.llvm)

    return result(vector, array), code


def _item_bytes(typing: Any, array: Any) -> tuple[Any, Any]:
    return types.intp(array), lambda context, *_: context.get_constant(
        types.intp, array.dtype.bitwidth // 8
    )


def _flushed(typing: Any, vector: Any) -> tuple[Any, Any]:
    """Singles so small that their products would be subnormal, and slow, become 0."""

    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if vector.bits == 64:
            return args[0]
        size = call_llvm(builder, "fabs", vector.llvm, [args[0]])
        large = builder.fcmp_ordered(">", size, ir.Constant(vector.llvm, [2.0**-56] * vector.lanes))
        return builder.select(large, args[0], ir.Constant(vector.llvm, None))

    return vector(vector), code


def _fma(typing: Any, a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    return _lanewise(lambda builder, *v: call_llvm(builder, "fmuladd", v[0].type, list(v)), a, b, c)


def _fnma(typing: Any, a: Any, b: Any, c: Any) -> tuple[Any, Any]:
    """c - ab"""

    def emit(builder: Any, a: Any, b: Any, c: Any) -> Any:
        return call_llvm(builder, "fmuladd", a.type, [builder.fneg(a), b, c])

    return _lanewise(emit, a, b, c)


def _rint(typing: Any, a: Any) -> tuple[Any, Any]:
    return _lanewise(lambda builder, v: call_llvm(builder, "rint", v.type, [v]), a)


def _absolute(typing: Any, a: Any) -> tuple[Any, Any]:
    return _lanewise(lambda builder, v: call_llvm(builder, "fabs", v.type, [v]), a)


def _if_positive(typing: Any, test: Any, yes: Any, no: Any) -> tuple[Any, Any]:
    def emit(builder: Any, test: Any, yes: Any, no: Any) -> Any:
        zero = ir.Constant(test.type, None)
        return builder.select(builder.fcmp_ordered(">", test, zero), yes, no)

    return _lanewise(emit, test, yes, no)


def _any_above(typing: Any, vector: Any, limit: Any) -> tuple[Any, Any]:
    def code(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        mask = builder.fcmp_ordered(">", args[0], _spread(builder, args[1], vector))
        bits = builder.bitcast(mask, ir.IntType(vector.lanes))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(vector, types.float64), code


def _lane_sum(typing: Any, vector: Any) -> tuple[Any, Any]:
    return types.float64(vector), lambda _, builder, __, args: sum_of_lanes(builder, args[0])


# Indices count numbers from the start of a contiguous array, and are not checked.
load: Callable[[Floats, int, int], Vector] = intrinsic(prefer_literal=True)(_load)
load_one: Callable[[Floats, int], float] = intrinsic(_load_one)
prefetch: Callable[[Floats, int], None] = intrinsic(_prefetch)
store: Callable[[Floats, int, Vector], None] = intrinsic(_store)
full: Callable[[float, int], Vector] = intrinsic(prefer_literal=True)(_full)
fma: Callable[[Vector, Vector | float, Vector | float], Vector] = intrinsic(_fma)
rint: Callable[[Vector], Vector] = intrinsic(_rint)
absolute: Callable[[Vector], Vector] = intrinsic(_absolute)
if_positive: Callable[[Vector, Vector | float, Vector | float], Vector] = intrinsic(_if_positive)
any_above: Callable[[Vector, float], bool] = intrinsic(_any_above)
zeros: Callable[[Floats, int], Vector] = intrinsic(prefer_literal=True)(_zeros)
zeros_within: Callable[[Floats, int, int], Vector] = intrinsic(prefer_literal=True)(_zeros_within)
load_like: Callable[[Floats, int, Vector], Vector] = intrinsic(_load_like)
lane_count: Callable[[Vector], int] = intrinsic(_lane_count)
converted: Callable[[Vector, Floats], Vector] = intrinsic(_converted)
item_bytes: Callable[[Floats], int] = intrinsic(_item_bytes)
flushed: Callable[[Vector], Vector] = intrinsic(_flushed)
lane_sum: Callable[[Vector], float] = intrinsic(_lane_sum)
fnma: Callable[[Vector, Vector | float, Vector], Vector] = intrinsic(_fnma)
