"""Runs a user's function on symbols. Each way through its `if`s is taken, and they are joined."""

import functools
import math
import random
import sys
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.maps.own.functions import MATH
from ctm_tui.maps.own.symbols import Symbol, choose, deciding, in_order, symbol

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
    ways = 0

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
        outer = deciding.set(decide)
        try:
            returned = _with_symbolic_math(function, {})(**arguments)
        finally:
            deciding.reset(outer)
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
    given = [each if isinstance(each, tuple) else (each,) for each in arguments.values()]
    known = {each.key for group in given for each in group}
    # An input is the one kind of symbol whose operand is an index.
    if any(isinstance(p.operands[0], int) and p.key not in known for p in in_order(formulas)):
        raise refusal(function, "it uses a variable that was kept from another function")
    return formulas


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


def _refuse_chance(*_: Any, **__: Any) -> None:
    raise TypeError("a random number would be drawn once only; pass it as a periodic parameter")


class _Chance:
    def __getattr__(self, name: str) -> Callable[..., None]:
        return _refuse_chance


class _Numpy:
    random = _Chance()

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


def _either(name: str) -> Callable[..., Any]:
    def function(*args: Any) -> Any:
        symbolic = any(isinstance(arg, Symbol) for arg in args)
        return MATH[name](*args) if symbolic else getattr(math, name)(*args)

    return function


_MATH = {name: _either(name) for name in MATH}


def _stand_in_for(owner: Any, copies: dict[Any, Any]) -> Any:
    """The `self` of a method, through which its other methods take symbols too."""

    class StandIn:
        def __getattribute__(self, name: str) -> Any:
            return _replaced(getattr(owner, name), copies)

        def __setattr__(self, name: str, value: Any) -> None:
            raise TypeError(f"it changes self.{name}, which would happen once only")

    for special in ("call", "getitem", "len", "iter", "contains", "hash", "eq"):
        if method := getattr(owner, f"__{special}__", None):
            setattr(StandIn, f"__{special}__", staticmethod(method))
    return StandIn()


def _super(copies: dict[Any, Any], *args: Any) -> Any:
    if not args:
        caller = sys._getframe(1)
        args = caller.f_locals["__class__"], caller.f_locals[caller.f_code.co_varnames[0]]
    return _stand_in_for(super(*args), copies)


def _replaced(value: Any, copies: dict[Any, Any]) -> Any:
    """What a traced function sees in place of a value that it names."""
    generators = random.Random | np.random.RandomState | np.random.Generator
    if value is math:
        return SimpleNamespace(**vars(math) | _MATH)
    if value is np:
        return _Numpy()
    if value is random or value is np.random or isinstance(value, generators):
        return _Chance()
    if isinstance(value, ModuleType) and not _is_library(getattr(value, "__file__", None)):
        members = vars(value).items()
        return SimpleNamespace(
            **{n: _replaced(v, copies) if callable(v) else v for n, v in members}
        )
    if not callable(value):
        return value
    if isinstance(getattr(value, "__self__", None), generators):
        return _refuse_chance
    if getattr(value, "__module__", None) == "math":
        return _MATH.get(value.__name__, value)
    value = getattr(value, "py_func", value)
    if hasattr(value, "cache_info"):  # a cache would look the symbol up
        value = value.__wrapped__
    if isinstance(value, MethodType) and isinstance(value.__func__, FunctionType):
        file = value.__func__.__code__.co_filename
        # A user's class may inherit its methods from ours.
        own = not _is_library(file, others=("numpy", "scipy", "pydantic"))
    else:
        own = isinstance(value, FunctionType) and not _is_library(value.__code__.co_filename)
    return _with_symbolic_math(value, copies) if own else value


def _with_symbolic_math(function: Any, copies: dict[Any, Any]) -> Any:
    """A copy in which `math` takes symbols too, as in the user's functions that it calls."""
    if isinstance(function, MethodType):
        owner = function.__self__
        if not isinstance(owner, type):
            owner = _stand_in_for(owner, copies)
        return MethodType(_with_symbolic_math(function.__func__, copies), owner)
    if function not in copies:
        names = {"super": functools.partial(_super, copies), **function.__globals__}
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = copies[function] = FunctionType(function.__code__, names, None, None, cells)
        copy.__defaults__ = tuple(_replaced(v, copies) for v in function.__defaults__ or ())
        copy.__kwdefaults__ = {
            name: _replaced(v, copies) for name, v in (function.__kwdefaults__ or {}).items()
        }
        for name in names.keys() & set(named_by(function.__code__)):
            names[name] = _replaced(names[name], copies)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = _replaced(original.cell_contents, copies)
    return copies[function]


def named_by(code: CodeType) -> Iterator[str]:
    """The global names and attributes that some code uses."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from named_by(constant)


@functools.cache
def _is_library(file: str | None, others: tuple[str, ...] = ("numpy", "scipy", "ctm_tui")) -> bool:
    """Not all of site-packages, where a packaged plugin lives."""
    stdlib = file and file.startswith(sysconfig.get_path("stdlib")) and "site-packages" not in file
    return not file or bool(stdlib) or not set(others).isdisjoint(Path(file).parts[-4:-1])
