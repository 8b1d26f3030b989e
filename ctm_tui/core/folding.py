"""How large a basis must be so that no harmonic of the kick is folded onto a lower one.

On N momenta, a jump by m is one by m - N. A high harmonic can so leap over the edge of the basis
and leave no weight there, which is all that the test of the edge looks for.
"""

import math
from functools import lru_cache

import numpy as np

from ctm_tui.arrays import Complexes
from ctm_tui.parts.actions import Impulse
from ctm_tui.parts.potentials import NO_PHASES, Potential

# Steps that are so many times shorter than the basis cannot leap over its edge.
_SHORT_STEPS = 32
_WEIGHT, _WEIGHT_WITH_CORNER = 1e-12, 1e-6
_SHIFT = 0.7  # radians, and so no simple share of a turn
_LARGEST = 2**22


@lru_cache(256)
def unfolded_basis(impulse: Impulse, depth: float, N: int) -> int:
    """The first of N, 2N, 4N … in which no jump leaps over the outer quarter.

    `depth` is k/ħ of the strongest kick.
    """
    potential = impulse.potential
    highest = potential.orders[-1] if potential.smooth else math.inf
    allowed = _WEIGHT if potential.smooth else _WEIGHT_WITH_CORNER
    surely_enough = min(_SHORT_STEPS * highest, _LARGEST)
    while highest > 1 and surely_enough > N:
        if _weight_of_long_jumps(potential, impulse.share * depth, N) <= allowed:
            break
        N *= 2
    return N


def _weight_of_long_jumps(potential: Potential, depth: float, N: int) -> float:
    """Of those beyond N/4. One that is folded shows by a phase that depends on the grid."""
    n = np.fft.fftfreq(N, 1 / N)

    def jumps(shift: float) -> Complexes:
        theta = 2 * np.pi * np.arange(N) / N + shift
        kick = np.exp(-1j * depth * potential.value(theta, NO_PHASES))
        return np.asarray(np.fft.fft(kick) / N * np.exp(-1j * n * shift))

    one, other = jumps(_SHIFT), jumps(2 * _SHIFT)
    return float(np.sum(np.abs(np.where(np.abs(n) > N // 4, one, one - other)) ** 2))
