"""Whether the free step exp(-i energy/ħ) joins up where the ends of a basis of N momenta meet.

A classical torus needs only the velocity to repeat. A quantum one needs this phase to repeat too.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ctm_plugins import TURN, Floats

Energy = Callable[[Floats], Floats]

_ROUNDING = 1e-6  # radians


def jump(energies: Sequence[Energy], hbar: float, N: int, beta: float) -> float:
    """The largest of any stretch of free motion, from -π to π. It is 0 if the torus closes."""
    angles = [math.remainder(_phase_across(energy, hbar, N, beta), TURN) for energy in energies]
    largest = max(angles, key=abs, default=0.0)
    return largest if abs(largest) > _ROUNDING else 0.0


def closing_beta(energies: Sequence[Energy], hbar: float, N: int) -> float | None:
    """The least quasi-momentum without a jump. None if there is none, as for cos p + 0.3 p."""
    if not jump(energies, hbar, N, 0):
        return 0.0
    candidates = []
    for energy in energies:
        at_zero = _phase_across(energy, hbar, N, 0)
        if turns := round((_phase_across(energy, hbar, N, 1) - at_zero) / TURN):
            # The jump of this one vanishes at so many quasi-momenta, evenly spaced.
            first = -math.remainder(at_zero, TURN) / (TURN * turns)
            candidates += [math.remainder(first + i / turns, 1) for i in range(abs(turns))]
    closing = (beta for beta in sorted(candidates, key=abs) if not jump(energies, hbar, N, beta))
    return next(closing, None)


def _phase_across(energy: Energy, hbar: float, N: int, beta: float) -> float:
    lowest, past_highest = energy(hbar * (np.array([-N / 2, N / 2]) + beta))
    return float(past_highest - lowest) / hbar
