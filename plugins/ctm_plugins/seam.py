"""Whether the free step exp(-i energy/ħ) joins up where the ends of a basis of N momenta meet.

A classical torus needs only the velocity to repeat. A quantum one needs this phase to repeat too.
"""

import math
from collections.abc import Callable

import numpy as np

from ctm_plugins import TURN, Floats

Energy = Callable[[Floats], Floats]

_ROUNDING = 1e-6  # radians


def jump(energy: Energy, hbar: float, N: int, beta: float) -> float:
    """In radians, from -π to π. It is 0 if the torus closes."""
    angle = math.remainder(_phase_across(energy, hbar, N, beta), TURN)
    return angle if abs(angle) > _ROUNDING else 0.0


def closing_beta(energy: Energy, hbar: float, N: int) -> float | None:
    """The least quasi-momentum without a jump. None if there is none, as for cos p + 0.3 p."""
    if not (at_zero := jump(energy, hbar, N, 0)):
        return 0.0
    turns = round((_phase_across(energy, hbar, N, 1) - _phase_across(energy, hbar, N, 0)) / TURN)
    return -at_zero / (TURN * turns) if turns else None


def _phase_across(energy: Energy, hbar: float, N: int, beta: float) -> float:
    lowest, past_highest = energy(hbar * (np.array([-N / 2, N / 2]) + beta))
    return float(past_highest - lowest) / hbar
