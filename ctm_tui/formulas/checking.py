"""Compares formulas with the plain function that they were traced from.

Tracing cannot see hidden state, tests of type or caught exceptions. Their effect shows here.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ctm_tui.arrays import Floats
from ctm_tui.formulas.evaluation import Evaluator, computed
from ctm_tui.formulas.operations import ARITHMETIC, ELEMENTARY
from ctm_tui.formulas.symbols import Symbol, in_order
from ctm_tui.formulas.tracing import Arguments, as_list, refusal, refusal_for, traced

_PROBES = (0.37, -0.81, 2.9, 0.0, 1.0, -1.0, 5.3, -4.1, 0.062, 2.0, 0.5, -23.7, 811.3)
_CLOSE = 1e-12
_ROUNDING, _ROUNDINGS = 1e-14, 128


def probes(count: int) -> Floats:
    """Values for `count` variables, a row for each: first all equal, then all different."""
    return np.array([[*_PROBES, *np.roll(_PROBES, -5 * row - 1)] for row in range(count)])


class Traced:
    """A function with its formulas. `arguments` are the symbols that it was given."""

    def __init__(self, function: Callable[..., Any], arguments: Arguments, count: int) -> None:
        self._function, self._arguments = function, arguments
        self.formulas = traced(function, arguments, count)
        self._evaluate = Evaluator(self.formulas)
        if self.has_changed():
            raise self._unrepeatable()

    def has_changed(self) -> bool:
        """Whether the function, or something that it reads, now gives other formulas."""
        again = traced(self._function, self._arguments, len(self.formulas))
        return [f.key for f in again] != [f.key for f in self.formulas]

    @np.errstate(all="ignore")
    def check(self, inputs: Mapping[str, Floats], results: Sequence[Floats] | None = None) -> None:
        """Refuse the function unless it gives the `results`, by default those of its formulas.

        `inputs` holds a row of cases for the key of each symbol.
        """
        rows = self._evaluate(inputs) if results is None else results
        table = np.column_stack(np.broadcast_arrays(*inputs.values(), *rows)).tolist()
        for numbers in table:
            case, ours = dict(zip(inputs, numbers, strict=False)), numbers[len(inputs) :]
            plain = self._in_python(case)
            if repr(plain) != repr(self._in_python(case)):
                raise self._unrepeatable()
            if plain is not None and not self._agree(case, plain, ours):
                raise refusal(
                    self._function,
                    f"Python gives {_listed(plain)} and its formulas {_listed(ours)} at "
                    f"{_listed(numbers[: len(ours)])}",
                    remedy="Use no hidden state, test of type or `except` in it.",
                )

    def _in_python(self, case: Mapping[str, float]) -> list[float] | None:
        """None where Python has no real result. Formulas give infinity or NaN there, as IEEE."""
        arguments = {
            name: case[given.key]
            if isinstance(given, Symbol)
            else tuple(case[s.key] for s in given)
            for name, given in self._arguments.items()
        }
        try:
            results = as_list(self._function(**arguments), len(self.formulas))
            if any(isinstance(result, complex) for result in results):
                return None
            return [float(result) for result in results]
        except (ArithmeticError, ValueError):
            return None
        except Exception as error:
            if isinstance(error, TypeError) and self._has_complex_power(case):
                return None
            raise refusal_for(self._function, error) from None

    def _has_complex_power(self, case: Mapping[str, float]) -> bool:
        """As (-1.0) ** 0.5, which most functions then reject."""
        powers = [part for part in in_order(self.formulas) if part.operation in ("pow", "sqrt")]
        return bool(np.isnan(Evaluator(powers)(case)).any())

    def _agree(self, case: Mapping[str, float], plain: list[float], ours: list[float]) -> bool:
        differing = [i for i, pair in enumerate(zip(plain, ours, strict=True)) if not _same(*pair)]
        if not differing:
            return True
        spreads = rounding_spreads(self._evaluate, case)
        return all(
            spreads[i] == math.inf or abs(plain[i] - ours[i]) <= spreads[i] for i in differing
        )

    def _unrepeatable(self) -> Exception:
        return refusal(
            self._function,
            "it gives different results for the same arguments",
            remedy="Pass what is random or changes with time as a periodic parameter.",
        )


def rounding_spreads(evaluate: Evaluator, case: Mapping[str, float]) -> list[float]:
    """How far rounding can move each result: much at a jump, or after cancellation or chaos.

    The formulas are computed many times over, with a small random error in every step.
    """
    rng = np.random.default_rng(0)

    def roughly(operation: str, *operands: Any) -> Any:
        value = computed(operation, *operands)
        error = _ROUNDING * rng.uniform(-1, 1, _ROUNDINGS)
        error[0] = 0
        if operation == "equal" and any(map(np.ndim, operands)):
            a, b = operands
            return np.where(abs(a - b) < error * abs(a), 1.0, value)
        if operation in ARITHMETIC or operation in ELEMENTARY:
            return value * (1 + error)
        return value

    spreads = []
    for values in map(np.atleast_1d, evaluate(case, roughly)):
        if np.isfinite(values).all():
            spreads.append(2 * (float(values.max()) - float(values.min())))
        else:
            spreads.append(0.0 if all(_same(values[0], v) for v in values) else math.inf)
    return spreads


def _same(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_CLOSE, abs_tol=1e-300) or (math.isnan(a) and math.isnan(b))


def _listed(numbers: Sequence[float]) -> str:
    listed = ", ".join(f"{number:.13g}" for number in numbers)
    return listed if len(numbers) == 1 else f"({listed})"
