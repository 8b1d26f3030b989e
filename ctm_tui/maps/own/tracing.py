"""Runs a user's function on symbols. Each way through its `if`s is taken, and they are joined."""

import math
import random
import sysconfig
import traceback
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.maps.own.symbols import FUNCTIONS, Symbol, choose, deciding, symbol

_MOST_WAYS, _DEEPEST = 256, 16


def traced(function: Callable[..., Any], arguments: Mapping[str, Any], count: int) -> list[Symbol]:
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
        deciding.set(decide)
        returned = _with_symbolic_math(function, {})(**arguments)
        results = [
            symbol(v) for v in (returned if isinstance(returned, tuple | list) else [returned])
        ]
        if len(results) != count:
            raise TypeError(f"it must return its {count} variables, and returns {len(results)}")
        for depth, condition in reversed(list(enumerate(undecided))):
            other = follow(
                decided | {c.key: True for c in undecided[:depth]} | {condition.key: False}
            )
            results = [choose(condition, *pair) for pair in zip(results, other, strict=True)]
        return results

    try:
        return follow({})
    except Exception as error:
        frames = [
            f
            for f in traceback.extract_tb(error.__traceback__)
            if f.filename == function.__code__.co_filename
        ]
        raise refusal(
            function, str(error) or type(error).__name__, frames[-1].lineno if frames else None
        ) from None


def refusal(function: Callable[..., Any], cause: str, line: int | None = None) -> CtmError:
    code = function.__code__
    place = f"{code.co_filename}:{line or code.co_firstlineno}"
    return CtmError(
        text.printable(f"{code.co_name}() cannot be compiled: {cause[:200]} ({place}).")
    )


def _refuse_chance(*_: Any, **__: Any) -> None:
    raise TypeError("a random number would be drawn once only; pass it as a periodic parameter")


class _Chance:
    def __getattr__(self, name: str) -> Callable[..., None]:
        return _refuse_chance


class _Numpy:
    where, random = staticmethod(choose), _Chance()

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


def _either(name: str) -> Callable[..., Any]:
    plain = getattr(math, name)
    return lambda *args: (FUNCTIONS[name] if any(isinstance(a, Symbol) for a in args) else plain)(
        *args
    )


# math.remainder rounds to the nearest, and is not NumPy's.
_MATH = {name: _either(name) for name in FUNCTIONS.keys() & set(dir(math)) - {"remainder"}}


def _with_symbolic_math(function: Any, copies: dict[Any, Any]) -> Any:
    """A copy in which `math` takes symbols too, as in the user's functions that it calls."""

    def replaced(value: Any) -> Any:
        value = getattr(value, "py_func", value) if callable(value) else value
        if value is math:
            return SimpleNamespace(**vars(math) | _MATH)
        if value is np or value is np.where:
            return _Numpy() if value is np else choose
        if (
            value is random
            or value is np.random
            or isinstance(value, random.Random | np.random.Generator)
        ):
            return _Chance()
        if isinstance(getattr(value, "__self__", None), random.Random | np.random.RandomState):
            return _refuse_chance
        if getattr(value, "__module__", None) == "math":
            return _MATH.get(value.__name__, value)
        if isinstance(value, ModuleType) and not _is_library(getattr(value, "__file__", None)):
            return SimpleNamespace(
                **{name: replaced(v) if callable(v) else v for name, v in vars(value).items()}
            )
        own = isinstance(value, FunctionType) and not _is_library(value.__code__.co_filename)
        return _with_symbolic_math(value, copies) if own else value

    if isinstance(function, MethodType):
        return MethodType(_with_symbolic_math(function.__func__, copies), function.__self__)
    if function not in copies:
        names = dict(function.__globals__)
        cells = tuple(CellType() for _ in function.__closure__ or ())
        copy = copies[function] = FunctionType(
            function.__code__, names, None, function.__defaults__, cells
        )
        copy.__kwdefaults__ = function.__kwdefaults__
        names.update(
            {name: replaced(names[name]) for name in named_by(function.__code__) if name in names}
        )
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = replaced(original.cell_contents)
    return copies[function]


def named_by(code: CodeType) -> Iterator[str]:
    """The global names and attributes that some code uses."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from named_by(constant)


def _is_library(file: str | None) -> bool:
    """Not all of site-packages, where a packaged plugin lives."""
    stdlib = file and file.startswith(sysconfig.get_path("stdlib")) and "site-packages" not in file
    return (
        not file
        or bool(stdlib)
        or not {"numpy", "scipy", "ctm_tui"}.isdisjoint(Path(file).parts[-4:-1])
    )
