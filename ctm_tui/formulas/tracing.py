"""Runs a user's function on symbols. Each way through its `if`s is taken, and they are joined."""

import dis
import functools
import inspect
import itertools
import traceback
from collections.abc import Callable, Mapping
from types import CodeType
from typing import Any

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.formulas.operations import ELEMENTARY
from ctm_tui.formulas.stand_ins import for_symbols, is_library
from ctm_tui.formulas.stand_ins import named_by as named_by
from ctm_tui.formulas.symbols import (
    Symbol,
    choose,
    constant_of,
    deciding,
    in_order,
    listening,
    symbol,
)

_NEVER_RAISE = {"sin", "cos", "atan", "atan2", "tanh", "asinh", "cbrt", "hypot"}
_MOST_WAYS, _DEEPEST = 256, 16


Arguments = Mapping[str, Symbol | tuple[Symbol, ...]]


def plain_function(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function itself, or the one that numba was given."""
    function = getattr(function, "py_func", function)
    if not hasattr(function, "__code__"):
        raise TypeError(f"only a plain Python function compiles, not a {type(function).__name__}")
    return function


def traced(function: Callable[..., Any], arguments: Arguments, count: int) -> list[Symbol]:
    """The formulas for the `count` numbers that the function returns."""
    try:
        formulas = _all_ways(function, arguments, count, object_arrays=False)
    except CtmError:  # perhaps it puts variables into an array of floats
        formulas = _all_ways(function, arguments, count, object_arrays=True)
    given = [each if isinstance(each, tuple) else (each,) for each in arguments.values()]
    known = {each.key for group in given for each in group}
    # An input is the one kind of symbol whose operand is an index.
    if any(isinstance(p.operands[0], int) and p.key not in known for p in in_order(formulas)):
        raise refusal(function, "it uses a variable that was kept from another function")
    return formulas


def _all_ways(
    function: Callable[..., Any], arguments: Arguments, count: int, object_arrays: bool
) -> list[Symbol]:
    ways = 0
    guarded: list[int | None] = []  # lines on which an `except` waits for an error

    def listen(result: Symbol) -> None:
        if _can_raise(result):
            guarded.extend(_guarded_lines(function.__code__.co_filename))

    def follow(decided: dict[str, bool]) -> list[Symbol]:
        nonlocal ways
        undecided: list[Symbol] = []

        def decide(condition: Symbol) -> bool:
            if condition.key not in decided and not any(condition.key == c.key for c in undecided):
                undecided.append(condition)
            if len(decided) + len(undecided) > _DEEPEST or ways > _MOST_WAYS:
                raise TypeError("it has too many ifs, or a loop whose end depends on a variable")
            return decided.get(condition.key, True)

        ways += 1
        outer_decider, outer_listener = deciding.set(decide), listening.set(listen)
        try:
            returned = for_symbols(function, object_arrays)(**arguments)
        finally:
            deciding.reset(outer_decider)
            listening.reset(outer_listener)
        results = [symbol(value) for value in as_list(returned, count)]
        for depth, condition in reversed(list(enumerate(undecided))):
            other = follow(
                decided | {c.key: True for c in undecided[:depth]} | {condition.key: False}
            )
            results = [choose(condition, *pair) for pair in zip(results, other, strict=True)]
        return results

    try:
        formulas = follow({})
    except Exception as error:
        raise refusal_for(function, error) from None
    if guarded:
        cause = "compiled code raises no errors, so `except` would never act; use if"
        raise refusal(function, cause, guarded[0])
    return formulas


def _can_raise(result: Symbol) -> bool:
    if result.operation in ("div", "mod"):
        return not constant_of(result.operands[1])
    return result.operation in ("sqrt", *ELEMENTARY) and result.operation not in _NEVER_RAISE


def _guarded_lines(file: str) -> list[int | None]:
    """Where the traced function and its helpers now stand inside a `try`. None in other files."""
    lines = []
    for frame, line in traceback.walk_stack(inspect.currentframe()):
        code = frame.f_code
        if code.co_name == "follow" and code.co_filename == __file__:
            break
        own = code.co_filename == file or not is_library(code.co_filename)
        if own and any(frame.f_lasti in span for span in _tried_spans(code)):
            lines.append(line if code.co_filename == file else None)
    return lines


@functools.lru_cache(maxsize=256)
def _tried_spans(code: CodeType) -> list[range]:
    """The instructions between `try` and its handler. A `with` block has a handler too."""
    bytecode: Any = dis.Bytecode(code)
    handlers = {
        first.offset
        for first, second in itertools.pairwise(bytecode)
        if first.opname == "PUSH_EXC_INFO" and second.opname != "WITH_EXCEPT_START"
    }
    return [range(e.start, e.end) for e in bytecode.exception_entries if e.target in handlers]


def as_list(returned: Any, count: int) -> list[Any]:
    several = isinstance(returned, tuple | list) or getattr(returned, "ndim", 0) > 0
    results = list(returned) if several else [returned]
    if len(results) != count:
        raise TypeError(f"it must return its {count} variables, and returns {len(results)}")
    return results


def refusal_for(function: Callable[..., Any], error: Exception) -> CtmError:
    """With the last line of the function's file that the error passed."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == function.__code__.co_filename]
    # NumPy wraps the reason why a symbol does not go into an array of floats.
    reason = error.__cause__ if isinstance(error.__cause__, TypeError) else error
    return refusal(function, str(reason) or type(reason).__name__, lines[-1] if lines else None)


def refusal(
    function: Callable[..., Any], cause: str, line: int | None = None, *, remedy: str = ""
) -> CtmError:
    code = function.__code__
    place = f"{code.co_filename}:{line or code.co_firstlineno}"
    message = f"{code.co_name}() cannot be compiled: {cause[:200]} ({place}). {remedy}"
    return CtmError(text.printable(message.rstrip()))
