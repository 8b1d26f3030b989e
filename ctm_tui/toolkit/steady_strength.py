"""A strength that is always -1, or always 1, is no modulation: the kicks repeat."""

from typing import Any

import numpy as np

from ctm_tui.analysis.model import System
from ctm_tui.maps.dynamics import current_dynamics
from ctm_tui.maps.strengths import constant_of


def with_sign_in_potential(system: System) -> System:
    """The same kicks without a strength, if that is a mere sign."""
    sign = constant_of(system.model.strength) if system.modulated else None
    if sign not in (1, -1):
        return system
    own_potential, own_energy = system.dynamics.potential or np.cos, system.dynamics.energy

    def potential(theta: Any) -> Any:
        return sign * own_potential(theta)

    energy = system.model.energy if own_energy else None
    return system._replace(dynamics=current_dynamics(potential, energy), modulated=False)
