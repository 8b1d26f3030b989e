"""What follows from kicks that take time: their substeps, and the momentum that feels none."""

import math
from typing import TYPE_CHECKING

import numpy as np

from ctm_tui.arrays import TURN, Floats
from ctm_tui.parts import pulses
from ctm_tui.parts.actions import Impulse
from ctm_tui.parts.potentials import NO_PHASES

if TYPE_CHECKING:
    from ctm_tui.core.system import System

_STANDARD_DEVIATIONS = 6  # of a diffusing cloud, within which the pulse is to be accurate
_PAST_THE_BOUNDARY = 1.5  # times its momentum; few orbits get as far
_CLOUD_WIDTHS = 4


def boundary(system: "System") -> float:
    pulse, steps = system.keys.pulse, system.definition.steps
    if not pulse:
        return math.nan
    speed = TURN / (pulse * math.gcd(*steps.orders))
    if steps.quadratic:
        return speed
    p = np.geomspace(1e-3, 1e6, 20_000)
    fast_enough = np.abs(steps.flights[0].energy.velocity(p)) >= speed
    return float(p[fast_enough.argmax()]) if fast_enough.any() else math.nan


def usual_substeps(system: "System") -> int:
    return substeps_needed(system) or pulses.MOST_SUBSTEPS


def substeps_needed(system: "System") -> int | None:
    """For the most demanding of its pulses. None if no number that is allowed is enough."""
    keys, steps, k = system.keys, system.definition.steps, system.drive.strongest_kick
    kicks = (system.definition.length.periods or math.inf) * keys.T
    spread = _STANDARD_DEVIATIONS * math.sqrt(system.D0 * kicks)
    spread = min(spread, _PAST_THE_BOUNDARY * TURN / keys.pulse)
    reach = _fastest_start(system) + keys.hbar * system.basis.longest_jump + spread
    counts = []
    for impulse in dict.fromkeys(steps.impulses):

        def force(theta: Floats, impulse: Impulse = impulse) -> Floats:
            return np.asarray(k * impulse.share * impulse.potential.force(theta, NO_PHASES))

        for energy in dict.fromkeys(flight.energy for flight in steps.flights):
            counts.append(pulses.substeps_needed(keys.pulse, force, energy.velocity, reach))
    return None if None in counts else max(filter(None, counts), default=1)


def _fastest_start(system: "System") -> float:
    """The greatest |p| at the time 0."""
    keys, initial = system.keys, system.initial
    if keys.momentum is not None or keys.cloud:
        return abs(keys.momentum or 0) + _CLOUD_WIDTHS * keys.cloud + keys.hbar
    return keys.hbar * (abs(float(initial.centres([0])[0])) + initial.reach + 1)
