"""The classical half of a user's step as formulas, so that it compiles with the other steps."""

from typing import Any

import numpy as np

from ctm_tui.arrays import TURN
from ctm_tui.errors import CtmError
from ctm_tui.formulas.checking import Traced, probes
from ctm_tui.formulas.evaluation import Evaluator
from ctm_tui.formulas.symbols import Symbol, apply
from ctm_tui.parts.actions import Flight, Impulse, OwnStep
from ctm_tui.parts.sequence import Steps

_THETA, _P = Symbol("argument", 0), Symbol("argument", 1)


class TracedStep:
    """Equal formulas are equal, and so share their machine code."""

    def __init__(self, formulas: list[Symbol]) -> None:
        self._evaluate, self._keys = Evaluator(formulas), tuple(f.key for f in formulas)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TracedStep) and self._keys == other._keys

    def __hash__(self) -> int:
        return hash(self._keys)

    def in_turns(self, angle: Any, momentum: Any) -> tuple[Any, Any]:
        """The step sees radians, with θ in [0, 2π). What it leaves alone is not rounded."""
        whole = np.floor(angle)
        theta, p = TURN * (angle - whole), TURN * momentum
        inputs = {_THETA.key: theta, _P.key: p}
        is_traced = isinstance(angle, Symbol)
        theta, p = self._evaluate(inputs, apply) if is_traced else self._evaluate(inputs)
        if self._keys[0] != _THETA.key:
            angle = whole + theta * (1 / TURN)
        if self._keys[1] != _P.key:
            momentum = p * (1 / TURN)
        return angle, momentum


Compilable = Impulse | Flight | TracedStep


class _Timeless:
    """Stands for `at`. A step that asks it for anything else is no fixed formula."""

    def __init__(self, hbar: float) -> None:
        self.hbar = hbar


def compilable(steps: Steps, hbar: float) -> tuple[Compilable, ...] | None:
    """None if a step depends on the time, draws numbers, or needs whole arrays."""
    actions: list[Compilable] = []
    for action in steps:
        found = _traced(action, hbar) if isinstance(action, OwnStep) else action
        if found is None:
            return None
        actions.append(found)
    return tuple(actions)


def _traced(own: OwnStep, hbar: float) -> TracedStep | None:
    if hbar not in own.traced:
        half: Any = own.step.orbits
        at = _Timeless(hbar)

        def orbits(theta: Any, p: Any) -> Any:
            return half(theta, p, at)

        try:
            source = Traced(orbits, {"theta": _THETA, "p": _P}, 2)
            theta, p = probes(2)
            source.check({_THETA.key: theta % TURN, _P.key: p})
            own.traced[hbar] = TracedStep(source.formulas)
        except CtmError:
            own.traced[hbar] = None
    traced: TracedStep | None = own.traced[hbar]
    return traced
