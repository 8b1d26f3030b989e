"""After how many kicks the map repeats, and whether its basis closes into a torus."""

import math

from ctm_plugins import TURN
from ctm_tui import System

ROUNDING = 1e-6  # radians


def least_period(system: System) -> int:
    """The kicks of the operator: the least common period of the phases and the strength."""
    return math.lcm(system.regime.period, system.drive.strength_period or 1)


def on_torus(system: System) -> bool:
    """The basis holds whole cells of a resonance, so its two ends move alike."""
    regime, hbar, N = system.regime, system.keys.hbar, system.keys.N
    if not regime.quadratic:
        mismatch = math.remainder(hbar * N, TURN) * N
        return regime.fits_torus and abs(mismatch) < ROUNDING
    if not regime.resonance:
        return False
    detuning = abs(hbar - 2 * TURN * regime.resonance) * N**2
    return detuning < ROUNDING and 2 * N % regime.resonance.denominator == 0
