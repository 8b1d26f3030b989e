"""The exact ⟨(p - p₀)²⟩ of a plane wave where ħ is a multiple of 2π.

There the free step only shifts θ, by ħ(β + 1/2), so all kicks commute and their amplitudes add.
"""

import math

import numpy as np

from ctm_plugins import TURN, UNDONE, Floats
from ctm_plugins.spreading.params import SpreadingParams


def exact_spread(params: SpreadingParams, t: Floats) -> Floats:
    """After t kicks, and NaN where there is no such law."""
    if not params.has_exact_spread:
        return np.full(t.shape, np.nan)
    if params.uniform_beta:  # the cross terms of different kicks average to zero
        return np.asarray(params.D0 * t)
    shift = params.hbar * (params.centre_of(0) + 0.5)
    spread = np.zeros(t.shape)
    for order, amplitude in enumerate(params.harmonics, 1):
        turns = math.remainder(order * shift / TURN, 1)
        kicks_in_step = t * np.sinc(t * turns) / np.sinc(turns)
        spread += (params.k * amplitude * kicks_in_step) ** 2 / 2
    return np.where(spread < UNDONE * params.D0, 0, spread)
