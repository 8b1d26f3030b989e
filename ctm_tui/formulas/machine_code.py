"""Turns formulas into a vector loop, through LLVM. That takes too little time to need a disk cache.

The loop takes `lanes` orbits at a time through all the kicks. It reads the symbols ("variable", i),
("parameter", i) and ("periodic", i) from row i of the arrays of those names.
"""

import ctypes
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba.core.compiler_lock import global_compiler_lock

from ctm_tui.formulas.instructions import Instructions
from ctm_tui.formulas.symbols import Symbol, in_order
from ctm_tui.kernels import processor

_INT, _DOUBLE = ir.IntType(64), ir.DoubleType()
_ARRAYS = ("variable", "parameter", "periodic", "records", "stops")
_NUMBERS = ("orbits", "period", "width", "start", "count")
_SIGNATURE = ctypes.CFUNCTYPE(
    None, *[ctypes.c_void_p] * len(_ARRAYS), *[ctypes.c_int64] * len(_NUMBERS)
)
_LOOPS_KEPT = 8  # beyond those that a map still holds; each takes about 1 MB


class Loop:
    """Machine code, which is freed with this object."""

    def __init__(self, module: Any) -> None:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_default_triple().create_target_machine(
            processor.NAME, processor.FEATURES, opt=3, jit=True
        )
        context = llvm.create_context()  # the shared one would keep every constant for good
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module), context), machine)
        engine.finalize_object()
        self._run = _SIGNATURE(engine.get_function_address("run"))
        # Not at exit, when a worker may still be inside the loop.
        weakref.finalize(self, _free, engine, context).atexit = False

    def __call__(self, *arguments: int) -> None:
        """Takes the addresses of the arrays, then the numbers. It frees the interpreter lock."""
        self._run(*arguments)


def _free(engine: Any, context: Any) -> None:
    engine.close()
    context.close()


_recent: dict[tuple[Any, ...], Loop] = {}


def loop(
    kick: Sequence[Symbol], at_stops: Sequence[Symbol], recorded: int, periodic: int, lanes: int
) -> Loop:
    """`stops` holds pairs: a time at which the loop applies `at_stops`, and the row of `records`
    that then gets the first `recorded` variables, or -1.

    A loop is found again by its formulas, so an edited function never gets an old one.
    """
    key = (*(formula.key for formula in (*kick, *at_stops)), recorded, periodic, lanes)
    with global_compiler_lock:
        found = _recent.pop(key, None)
        if found is None:
            found = Loop(_Writer(lanes).module(kick, at_stops, recorded, periodic))
        _recent[key] = found
        if len(_recent) > _LOOPS_KEPT:
            del _recent[next(iter(_recent))]
    return found


class _Writer:
    def __init__(self, lanes: int) -> None:
        self._lanes, self._vector = lanes, ir.VectorType(_DOUBLE, lanes)
        pointers = [_DOUBLE.as_pointer()] * (len(_ARRAYS) - 1) + [_INT.as_pointer()]
        kind = ir.FunctionType(ir.VoidType(), pointers + [_INT] * len(_NUMBERS))
        function = ir.Function(ir.Module(), kind, "run")
        self._args = dict(zip(_ARRAYS + _NUMBERS, function.args, strict=True))
        self._b: Any = ir.IRBuilder(function.append_basic_block())
        self._instructions = Instructions(self._b, lanes)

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
        for y in in_order(formulas):
            if y.operation in _ARRAYS:
                known[y.key] = read(y.operation, y.operands[0])
            elif y.operation == "constant":
                known[y.key] = self._instructions.constant(y.operands[0])
            else:
                operands = [known[operand.key] for operand in y.operands]
                known[y.key] = self._instructions.operation(y.operation, *operands)
        return [known[formula.key] for formula in formulas]
