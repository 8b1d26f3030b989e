"""What an evolution hands to an analysis after each leg of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.core.tasks import State


@dataclass(frozen=True, eq=False)
class Samples:
    """What was measured after the `steps`, counted from 1. Arrays have a row for each of `states`.

    Attributes:
        states: The saved states of the tasks that were moved.
        steps: The numbers of the steps just done.
        n: The momenta of the basis.
        psi: The amplitudes after the last of these steps.
        means: By state, step and function of n: the averages that were asked for.
        amplitudes: By state, step and n, if they were asked for.
        overlaps: By state and step: ⟨ψ|ψ'⟩ with the twin.
        plateaus: The same for Σ|ψ_n ψ'_n|², the mean of |⟨ψ|ψ'⟩|² for unrelated phases.
        observed: By the name of each observable, its values by state and step.
    """

    states: Sequence[State]
    steps: Ints
    n: Ints
    psi: Complexes
    means: Floats
    amplitudes: Complexes
    overlaps: Complexes
    plateaus: Floats
    observed: Mapping[str, Floats] = field(default_factory=dict)

    @property
    def densities(self) -> Floats:
        """|ψ_n|² after the last of these steps, normalised."""
        squares = self.psi.real**2 + self.psi.imag**2
        return np.asarray(squares / squares.sum(axis=-1, keepdims=True))

    def append(self, name: str, rows: NDArray[Any]) -> None:
        """Add each state's row to the end of its array of that name."""
        if name in self.states[0]:
            rows = np.concatenate([[state[name] for state in self.states], rows], axis=1)
        for state, row in zip(self.states, rows, strict=True):
            state[name] = row
