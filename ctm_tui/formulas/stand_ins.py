"""Copies of a user's functions in which `math`, NumPy and `self` take symbols too."""

import functools
import math
import random
import sys
import sysconfig
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CellType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ctm_tui.formulas.functions import MATH, UFUNCS, elementwise
from ctm_tui.formulas.symbols import Symbol

_ARRAY_MAKERS = ("array", "asarray", "zeros", "ones", "empty", "full")


def for_symbols(function: Callable[..., Any], object_arrays: bool) -> Any:
    """With `object_arrays`, the arrays of floats that the copy makes can hold symbols."""
    return _with_symbolic_math(function, {np: _NumpyOfObjects() if object_arrays else _Numpy()})


def _refuse_chance(*_: Any, **__: Any) -> None:
    raise TypeError("a random number would be drawn once only; pass it as a periodic parameter")


class _Chance:
    def __getattr__(self, name: str) -> Callable[..., None]:
        return _refuse_chance


class _Numpy:
    random = _Chance()

    def sum(self, *args: Any, **options: Any) -> Any:
        """NumPy starts a sum of floats from 0, so it is never -0.0, but not one of objects."""
        return np.sum(*args, **options) + 0

    def __getattr__(self, name: str) -> Any:
        return getattr(np, name)


class _NumpyOfObjects(_Numpy):
    def __getattr__(self, name: str) -> Any:
        plain = getattr(np, name)
        if name in _ARRAY_MAKERS:
            return functools.partial(_array_of_objects, plain)
        if isinstance(plain, np.ufunc) and plain.__name__ in UFUNCS:
            return functools.partial(_ufunc_on_objects, plain)
        return plain


def _array_of_objects(make: Callable[..., Any], *args: Any, **options: Any) -> Any:
    if options.get("dtype") in (float, np.float64):
        options["dtype"] = object
    array = make(*args, **options)
    return array.astype(object) if array.dtype == np.float64 else array


def _ufunc_on_objects(ufunc: np.ufunc, *inputs: Any) -> Any:
    """NumPy has no sine for a plain number in an array of objects."""

    def of_elements(*elements: Any) -> Any:
        symbolic = any(isinstance(element, Symbol) for element in elements)
        return UFUNCS[ufunc.__name__](*elements) if symbolic else ufunc(*elements)

    return elementwise(of_elements, *inputs)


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
        caller = sys._getframe(1)  # noqa: SLF001 (documented, despite its name)
        args = caller.f_locals["__class__"], caller.f_locals[caller.f_code.co_varnames[0]]
    return _stand_in_for(super(*args), copies)


def _replaced(value: Any, copies: dict[Any, Any]) -> Any:
    """What a traced function sees in place of a value that it names."""
    generators = random.Random | np.random.RandomState | np.random.Generator
    if value is math:
        return SimpleNamespace(**vars(math) | _MATH)
    if value is np:
        return copies[np]
    if value is random or value is np.random or isinstance(value, generators):
        return _Chance()
    if isinstance(value, ModuleType) and not is_library(getattr(value, "__file__", None)):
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
        own = not is_library(file, others=("numpy", "scipy", "pydantic"))
    else:
        own = isinstance(value, FunctionType) and not is_library(value.__code__.co_filename)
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
def is_library(file: str | None, others: tuple[str, ...] = ("numpy", "scipy", "ctm_tui")) -> bool:
    """Not all of site-packages, where a packaged plugin lives."""
    stdlib = file and file.startswith(sysconfig.get_path("stdlib")) and "site-packages" not in file
    return not file or bool(stdlib) or not set(others).isdisjoint(Path(file).parts[-4:-1])
