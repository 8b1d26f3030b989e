"""Computes formulas with NumPy, without compiling them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from ctm_tui.formulas.operations import OPERATIONS
from ctm_tui.formulas.symbols import Symbol, in_order


def computed(operation: str, *operands: Any) -> Any:
    return OPERATIONS[operation].compute(*operands)


class Evaluator:
    def __init__(self, formulas: Sequence[Symbol]) -> None:
        self._formulas, self._parts = formulas, in_order(formulas)

    def __call__(
        self,
        inputs: Mapping[str, Any],
        compute: Callable[..., Any] = computed,
        *,
        overflow: Literal["ignore", "raise"] = "ignore",
    ) -> list[Any]:
        """`inputs` are by the keys of their symbols. `compute` may give operations a new sense."""
        with np.errstate(all="ignore", over=overflow):
            values: dict[str, Any] = {}
            for part in self._parts:
                if part.operation == "constant":
                    values[part.key] = part.operands[0]
                elif part.operation in OPERATIONS:
                    operands = [values[operand.key] for operand in part.operands]
                    values[part.key] = compute(part.operation, *operands)
                else:
                    values[part.key] = inputs[part.key]
        return [values[formula.key] for formula in self._formulas]
