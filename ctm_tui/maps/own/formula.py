"""A function of one variable as a formula, which can be differentiated and used inside a kick."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import real
from ctm_tui.maps.own import tangents
from ctm_tui.maps.own.checking import Traced, probes
from ctm_tui.maps.own.evaluation import Evaluator
from ctm_tui.maps.own.symbols import Symbol, apply
from ctm_tui.maps.own.tracing import plain_function, refusal

_X = Symbol("argument", 0)


class Formula:
    """Traced from a plain function or a bound method. `key` is equal for equal formulas."""

    def __init__(self, function: Callable[..., Any]) -> None:
        function = plain_function(function)
        names = list(inspect.signature(function).parameters)
        if not names:
            raise refusal(function, "it must take one variable")
        source = Traced(function, {names[0]: _X}, 1)
        source.check({_X.key: np.unique(probes(1))})
        self._become(source.formulas[0])

    def _become(self, formula: Symbol) -> None:
        self._formula, self._evaluate = formula, Evaluator([formula])
        self.key = formula.key

    def derivative(self) -> "Formula":
        """Jumps add nothing to it, and on a corner it is the slope of one side."""
        derivative = Formula.__new__(Formula)
        derivative._become(tangents.changes([self._formula], {_X.key: 1})[0])
        return derivative

    def __call__(self, x: Any) -> Any:
        """For a number, for each element of an array, or for a variable of a traced kick."""
        if isinstance(x, Symbol):
            return self._evaluate({_X.key: x}, apply)[0]
        if np.asarray(x).dtype == object:
            return np.frompyfunc(self, 1, 1)(x)
        x = real(x)
        (value,) = self._evaluate({_X.key: x})
        return np.full(x.shape, value) if x.ndim else float(value)
