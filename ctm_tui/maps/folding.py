"""How large a basis must be so that no harmonic of the kick is folded onto a lower one.

On N momenta, a jump by m is one by m - N. A high harmonic can so leap over the edge of the basis
and leave no weight there, which is all that the test of the edge looks for.
"""

import math
from functools import lru_cache

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats
from ctm_tui.maps.dynamics import Dynamics

# Steps that are so many times shorter than the basis cannot leap over its edge.
_SHORT_STEPS = 32
_WEIGHT, _WEIGHT_WITH_CORNER = 1e-12, 1e-6
_SHIFT = 0.7  # radians, and so no simple share of a turn
_LARGEST = 2**22


@lru_cache(256)
def unfolded_basis(dynamics: Dynamics, harmonics: tuple[float, ...], depth: float, N: int) -> int:
    """The first of N, 2N, 4N … in which no jump leaps over the outer quarter.

    `depth` is k/ħ of the strongest kick.
    """
    highest = _highest_order(dynamics, harmonics)
    allowed = _WEIGHT if dynamics.smooth else _WEIGHT_WITH_CORNER
    surely_enough = min(_SHORT_STEPS * highest, _LARGEST)
    while highest > 1 and surely_enough > N:
        if _weight_of_long_jumps(dynamics, harmonics, depth, N) <= allowed:
            break
        N *= 2
    return N


def _highest_order(dynamics: Dynamics, harmonics: tuple[float, ...]) -> float:
    if not dynamics.potential:
        return int(np.flatnonzero(harmonics)[-1]) + 1
    return dynamics.orders[-1] if dynamics.smooth else math.inf


def _weight_of_long_jumps(
    dynamics: Dynamics, harmonics: tuple[float, ...], depth: float, N: int
) -> float:
    """Of those beyond N/4. One that is folded shows by a phase that depends on the grid."""
    n = np.fft.fftfreq(N, 1 / N)

    def jumps(shift: float) -> Complexes:
        theta = 2 * np.pi * np.arange(N) / N + shift
        kick = np.exp(-1j * depth * _potential(dynamics, harmonics, theta))
        return np.asarray(np.fft.fft(kick) / N * np.exp(-1j * n * shift))

    one, other = jumps(_SHIFT), jumps(2 * _SHIFT)
    return float(np.sum(np.abs(np.where(np.abs(n) > N // 4, one, one - other)) ** 2))


def _potential(dynamics: Dynamics, harmonics: tuple[float, ...], theta: Floats) -> Floats:
    if dynamics.potential:
        return np.asarray(dynamics.potential(theta))
    return np.asarray(sum(a / m * np.cos(m * theta) for m, a in enumerate(harmonics, 1) if a))
