"""Square pulses of finite length, as sequences of short kicks and free steps.

A sub-step is the fourth-order splitting known as Blanes–Moan S6. It keeps the classical map
symplectic and the quantum map unitary.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from ctm_tui.arrays import Floats

ACCURACY = 1e-4  # of the impulse of one pulse
MOST_SUBSTEPS = 48

_KICKS = (0.0792036964311957, 0.353172906049774, -0.0420650803577195)
_DRIFTS = (0.209515106613362, -0.143851773179818)
_ALL_KICKS = (*_KICKS, 1 - 2 * sum(_KICKS), *_KICKS[::-1])
_ALL_DRIFTS = (*_DRIFTS, 0.5 - sum(_DRIFTS), 0.5 - sum(_DRIFTS), *_DRIFTS[::-1])

Function = Callable[[Floats], Floats]
# Each stage has a share of the impulse, and then a time of free motion.
Stages = tuple[tuple[float, float], ...]


@lru_cache(64)
def stages_of(pulse: float, substeps: int) -> Stages:
    """The pulse takes the first share `pulse` of the time from one kick to the next."""
    first, *inner, last = _ALL_KICKS
    kicks = [first, *([*inner, last + first] * substeps)[:-1], last]
    drifts = [pulse * drift / substeps for drift in _ALL_DRIFTS] * substeps + [1 - pulse]
    return tuple((kick / substeps, drift) for kick, drift in zip(kicks, drifts, strict=True))


def substeps_needed(pulse: float, force: Function, velocity: Function, reach: float) -> int | None:
    """The fewest with which orbits up to |p| = `reach` agree with twice as many, to ACCURACY.

    None if MOST_SUBSTEPS are too few.
    """
    theta, p = np.meshgrid(np.linspace(0.1, math.tau, 12), np.linspace(-reach, reach, 16))
    impulse = np.abs(force(theta)).max()

    def after_pulse(substeps: int) -> Floats:
        angle, momentum = theta, p
        for share, drift in stages_of(pulse, substeps):
            momentum = momentum + share * force(angle)
            angle = angle + drift * velocity(momentum)
        return np.asarray(momentum)

    substeps = 1
    while substeps <= MOST_SUBSTEPS:
        if np.abs(after_pulse(substeps) - after_pulse(2 * substeps)).max() < ACCURACY * impulse:
            return substeps
        substeps += max(1, substeps // 4)
    return None
