"""A function of one variable as a formula, which can be differentiated and used inside a kick."""

import inspect
from collections.abc import Callable
from types import CodeType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Floats, real
from ctm_tui.formulas import overflow, tangents
from ctm_tui.formulas.checking import Traced, probes
from ctm_tui.formulas.evaluation import Evaluator
from ctm_tui.formulas.symbols import Symbol, apply
from ctm_tui.formulas.tracing import plain_function, refusal, traced

_X = Symbol("argument", 0)
_CHECKS_KEPT = 4096
_checked: set[tuple[CodeType, str]] = set()  # functions, each with a formula that it has given


class Formula:
    """Traced from a plain function or a bound method. `key` is equal for equal formulas.

    It holds the numbers that the function read when it was traced, wherever they came from.
    """

    def __init__(self, source: Callable[..., Any] | Symbol) -> None:
        formula = source if isinstance(source, Symbol) else _formula_of(source)
        self._formula, self._evaluate = formula, Evaluator([formula])
        self.key = formula.key

    def derivative(self) -> "Formula":
        """Jumps add nothing to it, and on a corner it is the slope of one side."""
        return Formula(tangents.changes([self._formula], {_X.key: 1})[0])

    def __call__(self, x: Any) -> Any:
        """For a number, for each element of an array, or for a variable of a traced kick."""
        if isinstance(x, Symbol):
            return self._evaluate({_X.key: x}, apply)[0]
        if np.asarray(x).dtype == object:
            return np.frompyfunc(self, 1, 1)(x)
        x = real(x)
        (value,) = self._evaluate({_X.key: x})
        return np.full(x.shape, value) if x.ndim else float(value)

    def without_overflow(self, x: Floats) -> Floats:
        """For a table. A plain call overflows as compiled code does."""
        return np.full(np.shape(x), overflow.mended(self._evaluate, {_X.key: x}))

    def overflows(self, x: Floats) -> NDArray[np.bool_]:
        """Where overflow spoils the value of a plain call."""
        return overflow.spoiled(self._evaluate, {_X.key: x})

    def misleads(self, x: Floats) -> NDArray[np.bool_]:
        """Where that spoiled value is finite, so that nothing gives it away."""
        return np.asarray(self.overflows(x) & np.isfinite(self._evaluate({_X.key: x})[0]))


def _formula_of(function: Callable[..., Any]) -> Symbol:
    function = plain_function(function)
    names = list(inspect.signature(function).parameters)
    if not names:
        raise refusal(function, "it must take one variable")
    (formula,) = traced(function, {names[0]: _X}, 1)
    _check_once(function, names[0], formula)
    return formula


def _check_once(function: Callable[..., Any], argument: str, formula: Symbol) -> None:
    """The comparison with plain Python takes far longer than the tracing."""
    if (case := (function.__code__, formula.key)) in _checked:
        return
    Traced(function, {argument: _X}, 1).check({_X.key: np.unique(probes(1))})
    if len(_checked) >= _CHECKS_KEPT:
        _checked.clear()
    _checked.add(case)
