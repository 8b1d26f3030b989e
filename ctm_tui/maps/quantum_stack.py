"""The quantum maps of several realizations, which take a stack of states in one call."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Complexes, Ints
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.fourier import LibraryStep
from ctm_tui.maps.kick import KickTrain
from ctm_tui.maps.probe import Probe, normalised, norms
from ctm_tui.maps.split_step import SplitStep
from ctm_tui.maps.stepping import split_step, without_pauses


class QuantumStack:
    """As `QuantumMap`, for states with the shape (realizations, copies, N).

    With `rows`, the states are those of only these places in the stack.
    """

    def __init__(self, basis: Basis, trains: Sequence[KickTrain], betas: Sequence[float]) -> None:
        self._basis, self._trains, self._betas = basis, trains, betas
        self.n: Ints = basis.n

    def evolve(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        states = self._checked(psi, kicks, rows)
        if not (kicks and states.size):
            return states.copy()
        step = self._step if rows is None else self._step.of_rows(rows)
        after = without_pauses(step.advance(states, int(start), int(kicks), 1, Probe())).psi
        if self._basis.precision == "single":
            return np.asarray(normalised(after) * norms(states))
        return after

    def undo(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        backwards, last_free_step = self._backwards
        if rows is not None:
            last_free_step = last_free_step[rows]
        states = self._checked(psi, kicks, rows) * last_free_step.conj()
        return backwards.evolve(states, kicks, start=-start - kicks, rows=rows) * last_free_step

    def _checked(self, psi: ArrayLike, kicks: int, rows: Ints | None) -> Complexes:
        count, N = len(self._trains if rows is None else rows), self._basis.N
        if kicks < 0 or np.ndim(psi) != 3 or np.shape(psi)[::2] != (count, N):
            raise ValueError(f"give states of shape ({count}, copies, {N}), and kicks of 0 or more")
        return np.ascontiguousarray(psi, np.complex128)

    @cached_property
    def _step(self) -> SplitStep | LibraryStep:
        return split_step(self._basis, [[train] for train in self._trains], self._betas)

    @cached_property
    def _backwards(self) -> tuple["QuantumStack", Complexes]:
        basis = self._basis
        last_free_step = basis.free_factors(self._betas)[:, None, basis.schedule[-1, 1]]
        # Realizations that share a train share its reverse too, and so its table.
        reverse = {train: train.reversed() for train in self._trains}
        trains = [reverse[train] for train in self._trains]
        return QuantumStack(basis.reversed(), trains, self._betas), last_free_step
