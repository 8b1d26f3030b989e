"""What the analyses of spreading states share."""

from collections.abc import Sequence

import numpy as np

from ctm_plugins import Complexes, Floats
from ctm_tui import widened

_AT_ONCE = 64


def mean_density(states: Sequence[Complexes]) -> Floats:
    """The mean of the normalised |ψ_n|², in the widest basis that any of the states has."""
    N = max(psi.shape[-1] for psi in states)
    total = np.zeros(())
    for first in range(0, len(states), _AT_ONCE):
        stack = np.array([widened(psi, N) for psi in states[first : first + _AT_ONCE]])
        squares = stack.real**2 + stack.imag**2
        total = total + (squares / squares.sum(axis=-1, keepdims=True)).sum(axis=0)
    return total / len(states)
