"""Python's operators and the functions of `math` and NumPy, for symbols."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ctm_tui.formulas.operations import CONDITIONS, ELEMENTARY
from ctm_tui.formulas.symbols import Symbol, apply, choose, constant_of, symbol

_LONGEST_PRODUCT = 16


def _named(operation: str) -> Callable[..., Any]:
    return functools.partial(apply, operation)


_add, _sub, _mul, _div, _abs = map(_named, ("add", "sub", "mul", "div", "fabs"))
_less, _equal, _not, _and, _or = map(_named, ("less", "equal", "not", "and", "or"))


def power(base: Any, exponent: Any) -> Any:
    fixed = constant_of(symbol(exponent))
    if fixed == 0.5:  # the root differs from the power at -infinity and at -0.0
        return choose(_equal(base, -math.inf), math.inf, _abs(apply("sqrt", base)))
    if fixed is None or not fixed.is_integer() or abs(fixed) > _LONGEST_PRODUCT:
        return apply("pow", base, exponent)
    factor = base if fixed >= 0 else _div(1, base)
    return functools.reduce(_mul, [factor] * int(abs(fixed)), symbol(1))


def _fmod(a: Any, b: Any) -> Any:
    return apply("copysign", apply("mod", _abs(a), _abs(b)), a)


def _floor_divide(a: Any, b: Any) -> Any:
    """Step by step as Python does it. floor(a / b) is one too large for 0.5 // 0.1."""
    rest, ratio = _fmod(a, b), _div(a, b)
    towards_zero = _div(_sub(a, rest), b)
    signs_differ = _and(rest, _not(_equal(_less(b, 0), _less(rest, 0))))
    nearly = _sub(towards_zero, signs_differ)
    whole = apply("floor", nearly)
    whole = _add(whole, _less(0.5, _sub(nearly, whole)))
    return choose(b, choose(nearly, whole, apply("copysign", 0, ratio)), ratio)


def _is_nan(x: Any) -> Any:
    return _not(_equal(x, x))


def _minimum(a: Any, b: Any) -> Any:
    return choose(_or(_less(a, b), _is_nan(a)), a, b)


def _maximum(a: Any, b: Any) -> Any:
    return choose(_or(_less(b, a), _is_nan(a)), a, b)


def _on_conditions(combine: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    def combined(a: Any, b: Any) -> Any:
        for side in (a, b):
            if not isinstance(side, bool | np.bool_) and symbol(side).operation not in CONDITIONS:
                raise TypeError("&, | and ^ join conditions only, as in (x > 0) & (x < 1)")
        return combine(a, b)

    return combined


def _either_or(a: Any, b: Any) -> Any:
    return _not(_equal(_not(a), _not(b)))


def _as_integer(rounding: str) -> Callable[[Any], Any]:
    """Python's own roundings give an integer, which is never -0.0."""
    return lambda x: _add(apply(rounding, x), 0)


def _round(x: Any, digits: int | None = None) -> Any:
    if digits:
        raise TypeError("only rounding to whole numbers compiles")
    return _as_integer("rint")(x) if digits is None else apply("rint", x)


def _logarithm(x: Any, base: Any = None) -> Any:
    return apply("log", x) if base is None else _div(apply("log", x), apply("log", base))


_SHARED: dict[str, Callable[..., Any]] = {
    **{name: _named(name) for name in ("sqrt", "fabs", "copysign")},
    "tan": lambda x: _div(apply("sin", x), apply("cos", x)),
    "fmod": _fmod,
    "degrees": lambda x: _mul(x, 180 / math.pi),
    "radians": lambda x: _mul(x, math.pi / 180),
    "isnan": _is_nan,
    "isinf": lambda x: _equal(_abs(x), math.inf),
    "isfinite": lambda x: _less(_abs(x), math.inf),
}
MATH: dict[str, Callable[..., Any]] = {
    **{name: _named(name) for name in ELEMENTARY},
    **_SHARED,
    **{name: _as_integer(name) for name in ("floor", "ceil", "trunc")},
    "pow": power,
    "log": _logarithm,
    "hypot": lambda first, *others: functools.reduce(_named("hypot"), others or [0], first),
}
UFUNCS: dict[str, Callable[..., Any]] = {
    **{ufunc.__name__: _named(name) for name, ufunc in (ELEMENTARY | CONDITIONS).items()},
    **_SHARED,
    **{name: _named(name) for name in ("floor", "ceil", "trunc", "rint", "sign")},
    "add": _add,
    "subtract": _sub,
    "multiply": _mul,
    "divide": _div,
    "floor_divide": _floor_divide,
    "remainder": _named("mod"),
    "power": power,
    "square": lambda x: _mul(x, x),
    "reciprocal": lambda x: _div(1, x),
    "positive": symbol,
    "negative": lambda x: _mul(-1, x),
    "absolute": _abs,
    "rad2deg": _SHARED["degrees"],
    "deg2rad": _SHARED["radians"],
    "minimum": _minimum,
    "maximum": _maximum,
    "greater": lambda a, b: _less(b, a),
    "greater_equal": lambda a, b: apply("less_equal", b, a),
    "not_equal": lambda a, b: _not(_equal(a, b)),
    "logical_xor": _either_or,
    "bitwise_and": _on_conditions(_and),
    "bitwise_or": _on_conditions(_or),
    "bitwise_xor": _on_conditions(_either_or),
}


def elementwise(function: Callable[..., Any], *inputs: Any) -> Any:
    """Small arrays may hold symbols, or meet them."""
    if not any(isinstance(each, np.ndarray | list | tuple) for each in inputs):
        return function(*inputs)
    arrays = [np.array(each, dtype=object) for each in inputs]
    return np.frompyfunc(function, len(inputs), 1)(*arrays)


def _through_ufunc(_: Symbol, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
    if method != "__call__":  # as numpy.sum does
        boxed = [np.array(x, dtype=object) if isinstance(x, Symbol) else x for x in inputs]
        return getattr(ufunc, method)(*boxed, **options)
    if ufunc.__name__ not in UFUNCS:
        raise TypeError(f"numpy.{ufunc.__name__} is not among the functions that compile")
    (target,) = options.pop("out", [None])
    if options:
        raise TypeError(f"numpy.{ufunc.__name__} compiles only without `{min(options)}`")
    result = elementwise(UFUNCS[ufunc.__name__], *inputs)
    if target is None:
        return result
    target[...] = result  # as in array *= x
    return target


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for limit, keep in ((a_min, _maximum), (min, _maximum), (a_max, _minimum), (max, _minimum)):
        if limit is not None:
            a = elementwise(keep, a, limit)
    return a


_ARRAY_FUNCTIONS: dict[Any, Callable[..., Any]] = {
    np.where: lambda condition, yes, no: elementwise(choose, condition, yes, no),
    np.clip: _clip,
    np.round: lambda a, decimals=0: _round(a, decimals),
    np.around: lambda a, decimals=0: _round(a, decimals),
}


def _through_function(
    _: Symbol, function: Any, types: Any, args: Sequence[Any], options: Mapping[str, Any]
) -> Any:
    if function in _ARRAY_FUNCTIONS:
        return _ARRAY_FUNCTIONS[function](*args, **options)
    return np.empty(0).__array_function__(function, (np.ndarray,), args, options)


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, *others: elementwise(function, self, *others)


def _mirrored(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda self, other: elementwise(function, other, self)


_TWO_SIDED: dict[str, Callable[..., Any]] = {
    "add": _add,
    "sub": _sub,
    "mul": _mul,
    "truediv": _div,
    "pow": power,
    "mod": UFUNCS["remainder"],
    "floordiv": _floor_divide,
    "divmod": lambda a, b: (_floor_divide(a, b), apply("mod", a, b)),
    "and": UFUNCS["bitwise_and"],
    "or": UFUNCS["bitwise_or"],
    "xor": UFUNCS["bitwise_xor"],
}
_ONE_SIDED: dict[str, Callable[..., Any]] = {
    "lt": _less,
    "gt": UFUNCS["greater"],
    "le": UFUNCS["less_equal"],
    "ge": UFUNCS["greater_equal"],
    "eq": _equal,
    "ne": UFUNCS["not_equal"],
    "neg": UFUNCS["negative"],
    "pos": symbol,
    "abs": _abs,
    "round": _round,
    **{name: MATH[name] for name in ("floor", "ceil", "trunc")},
}
_METHODS: dict[str, Any] = {
    # On an array of objects, numpy.sin calls the method `sin` of each.
    **{name: _method(function) for name, function in UFUNCS.items()},
    **{f"__{name}__": _method(function) for name, function in (_TWO_SIDED | _ONE_SIDED).items()},
    **{f"__r{name}__": _mirrored(function) for name, function in _TWO_SIDED.items()},
    "__array_ufunc__": _through_ufunc,
    "__array_function__": _through_function,
}
for _name, _function in _METHODS.items():
    setattr(Symbol, _name, _function)
