"""Turns formulas into a vector loop, through LLVM. That takes too little time to need a disk cache.

The loop takes `lanes` orbits at a time through all the kicks. It reads the symbols ("variable", i),
("parameter", i) and ("periodic", i) from row i of the arrays of those names.
"""

import ctypes
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from ctm_tui.maps.kernels import processor
from ctm_tui.maps.kernels.simd import call_llvm
from ctm_tui.maps.kernels.sine import SINE
from ctm_tui.maps.own.symbols import Symbol

_INT, _DOUBLE = ir.IntType(64), ir.DoubleType()
_ARRAYS = ("variable", "parameter", "periodic", "records", "stops")
_NUMBERS = ("orbits", "period", "width", "start", "count")
_INSTRUCTIONS = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_FROM_LIBM = ("tanh", "atan", "atan2")

_compiled: dict[tuple[Any, ...], tuple[Any, Callable[..., None]]] = {}


def loop(
    kick: Sequence[Symbol], at_stops: Sequence[Symbol], recorded: int, periodic: int, lanes: int
) -> Callable[..., None]:
    """Takes the addresses of the arrays, then the numbers. It runs without the interpreter lock.

    `stops` holds pairs: a time at which it applies `at_stops`, and the row of `records` that then
    gets the first `recorded` variables, or -1. A loop is found again by its formulas, so an edited
    function never gets an old one.
    """
    key = (*(formula.key for formula in (*kick, *at_stops)), recorded, periodic, lanes)
    with global_compiler_lock:
        if key not in _compiled:
            llvm.initialize_native_target()
            llvm.initialize_native_asmprinter()
            machine = llvm.Target.from_default_triple().create_target_machine(
                processor.NAME, processor.FEATURES, opt=3, jit=True
            )
            module = _Writer(lanes).module(kick, at_stops, recorded, periodic)
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), machine)
            engine.finalize_object()
            kind = ctypes.CFUNCTYPE(
                None, *[ctypes.c_void_p] * len(_ARRAYS), *[ctypes.c_int64] * len(_NUMBERS)
            )
            _compiled[key] = engine, kind(engine.get_function_address("run"))
    return _compiled[key][1]


class _Writer:
    def __init__(self, lanes: int) -> None:
        self._lanes, self._vector = lanes, ir.VectorType(_DOUBLE, lanes)
        pointers = [_DOUBLE.as_pointer()] * (len(_ARRAYS) - 1) + [_INT.as_pointer()]
        kind = ir.FunctionType(ir.VoidType(), pointers + [_INT] * len(_NUMBERS))
        function = ir.Function(ir.Module(), kind, "run")
        self._args = dict(zip(_ARRAYS + _NUMBERS, function.args, strict=True))
        self._b: Any = ir.IRBuilder(function.append_basic_block())

    def module(
        self, kick: Sequence[Symbol], at_stops: Sequence[Symbol], recorded: int, periodic: int
    ) -> Any:
        b, args = self._b, self._args
        with self._counting(_INT(0), args["orbits"], [], self._lanes) as (lane, _):

            def row(array: str, index: Any) -> Any:
                return self._address(array, b.add(b.mul(index, args["orbits"]), lane))

            def inputs(variables: Sequence[Any], time: Any) -> Callable[[str, int], Any]:
                def read(array: str, index: int) -> Any:
                    if array == "variable":
                        return variables[index]
                    if array == "parameter":
                        return b.load(row(array, _INT(index)), align=8)
                    line = b.mul(b.add(b.mul(time, _INT(periodic)), _INT(index)), args["width"])
                    return b.load(self._address(array, b.add(line, column)), align=8)

                return read

            column, rows = b.srem(lane, args["width"]), list(map(_INT, range(len(kick))))
            first = [b.load(row("variable", index), align=8) for index in rows]
            begun = [args["start"], b.srem(args["start"], args["period"]), *first]
            with self._counting(_INT(0), args["count"], begun) as (sample, outer):
                stop, record = (
                    b.load(b.gep(args["stops"], [b.add(b.mul(sample, _INT(2)), _INT(i))]))
                    for i in (0, 1)
                )
                with self._counting(outer[0], stop, outer[1:]) as (_, inner):
                    time, later = inner[0], b.add(inner[0], _INT(1))
                    inner[1:] = self._values(kick, inputs(inner[1:], time))
                    inner[0] = b.select(b.icmp_signed("==", later, args["period"]), _INT(0), later)
                outer[:] = [stop, inner[0], *self._values(at_stops, inputs(inner[1:], inner[0]))]
                with b.if_then(b.icmp_signed(">=", record, _INT(0))):
                    for index, value in zip(rows[:recorded], outer[2:], strict=False):
                        b.store(
                            value,
                            row("records", b.add(b.mul(record, _INT(recorded)), index)),
                            align=8,
                        )
            for index, value in zip(rows, outer[2:], strict=True):
                b.store(value, row("variable", index), align=8)
        b.ret_void()
        return b.module

    @contextmanager
    def _counting(
        self, first: Any, end: Any, carried: Sequence[Any], step: int = 1
    ) -> Iterator[tuple[Any, list[Any]]]:
        """A loop. Its body changes the list of carried values, which afterwards holds the last."""
        b = self._b
        before, (head, body, after) = b.block, (b.append_basic_block() for _ in range(3))
        b.branch(head)
        b.position_at_end(head)
        counter, *phis = (b.phi(value.type) for value in (first, *carried))
        b.cbranch(b.icmp_signed("<", counter, end), body, after)
        b.position_at_end(body)
        values = list(phis)
        yield counter, values
        following = [b.add(counter, _INT(step)), *values]
        for phi, old, new in zip((counter, *phis), (first, *carried), following, strict=True):
            phi.add_incoming(old, before)
            phi.add_incoming(new, b.block)
        b.branch(head)
        b.position_at_end(after)
        values[:] = phis

    def _address(self, array: str, offset: Any) -> Any:
        return self._b.bitcast(self._b.gep(self._args[array], [offset]), self._vector.as_pointer())

    def _values(self, formulas: Sequence[Symbol], read: Callable[[str, int], Any]) -> list[Any]:
        known: dict[str, Any] = {}

        def value(y: Symbol) -> Any:
            if y.key not in known:
                if y.operation in _ARRAYS:
                    known[y.key] = read(y.operation, y.operands[0])
                elif y.operation == "constant":
                    known[y.key] = self._constant(y.operands[0])
                else:
                    known[y.key] = self._operation(y.operation, *map(value, y.operands))
            return known[y.key]

        return list(map(value, formulas))

    def _constant(self, number: float) -> Any:
        return ir.Constant(self._vector, [float(number)] * self._lanes)

    def _operation(self, name: str, *operands: Any) -> Any:
        b, number = self._b, self._constant
        if name in _INSTRUCTIONS:
            return getattr(b, _INSTRUCTIONS[name])(*operands, flags=["contract"])
        if name in ("less", "equal"):
            return b.select(
                b.fcmp_ordered("<" if name == "less" else "==", *operands), number(1), number(0)
            )
        if name == "choose":
            return b.select(b.fcmp_unordered("!=", operands[0], number(0)), *operands[1:])
        if name in ("sin", "cos"):
            return self._cosine(
                self._fma(operands[0], number(1 / math.tau), number(-0.25 * (name == "sin")))
            )
        if name not in _FROM_LIBM:
            return call_llvm(b, name, self._vector, list(operands))
        kind = ir.FunctionType(_DOUBLE, [_DOUBLE] * len(operands))
        function, result = (
            b.module.globals.get(name) or ir.Function(b.module, kind, name),
            number(0),
        )
        for lane in map(_INT, range(self._lanes)):
            result = b.insert_element(
                result, b.call(function, [b.extract_element(v, lane) for v in operands]), lane
            )
        return result

    def _cosine(self, turns: Any) -> Any:
        """As `kernels.sine.add_cosine`."""
        b, c = self._b, list(map(self._constant, SINE))
        reduced = self._operation("fabs", b.fsub(turns, self._operation("rint", turns)))
        y = b.fsub(self._constant(0.25), reduced)
        u = b.fmul(y, y)
        series, v = self._fma(u, c[0], c[1]), b.fmul(u, u)
        for index in range(2, len(c), 2):
            series = self._fma(series, v, self._fma(u, c[index], c[index + 1]))
        return b.fmul(y, series)

    def _fma(self, *terms: Any) -> Any:
        return call_llvm(self._b, "fmuladd", self._vector, list(terms))
