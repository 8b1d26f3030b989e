"""Overflow on the way through a formula, as in log(cosh(p)), whose own value is modest."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Floats
from ctm_tui.formulas.evaluation import Evaluator, computed

_ROUNDING = 1e-9


def mended(evaluate: Evaluator, inputs: Mapping[str, Floats]) -> Any:
    """The value of one formula. Where overflow spoils it, it is computed in a wider range."""
    try:
        return evaluate(inputs, overflow="raise")[0]
    except FloatingPointError:
        wide = _in_wide_range(evaluate, inputs)
        return np.where(spoiled(evaluate, inputs), wide, evaluate(inputs)[0])


def spoiled(evaluate: Evaluator, inputs: Mapping[str, Floats]) -> NDArray[np.bool_]:
    """Where an overflow changes the value, which it does not in 1 / (1 + exp(p))."""
    overflowed = np.zeros(np.broadcast_shapes(*map(np.shape, inputs.values())), bool)

    def watched(operation: str, *operands: Any) -> Any:
        value = computed(operation, *operands)
        np.logical_or(overflowed, np.isinf(value), out=overflowed)
        return value

    (value,) = evaluate(inputs, watched)
    if not overflowed.any():
        return overflowed
    wide = _in_wide_range(evaluate, inputs)
    return np.asarray(overflowed & ~np.isclose(value, wide, _ROUNDING, _ROUNDING, equal_nan=True))


@np.errstate(all="ignore")
def _in_wide_range(evaluate: Evaluator, inputs: Mapping[str, Floats]) -> Floats:
    """A long double reaches 1e4932, except on processors where it is a double."""
    (value,) = evaluate({key: np.asarray(x, np.longdouble) for key, x in inputs.items()})
    return np.asarray(value).astype(np.float64)
