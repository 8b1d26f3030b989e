"""Turns a start into the first waves and orbits of a batch of realizations."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.errors import InputError
from ctm_tui.parts.at import At
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.calling import Arrays, Caller, Habits, pair, shaped
from ctm_tui.parts.drive import Drive
from ctm_tui.parts.part import defines
from ctm_tui.parts.space import Line, widened
from ctm_tui.parts.start import Start

_WIDEST = 2**16  # the basis in which the reach of a start is measured
_NO_WEIGHT = 1e-14
_REALIZATIONS_MEASURED = 16
_TRIAL_BASIS = 64
_CHANCE = frozenset({"rng", "cloud", "offset"})


class Initial:
    def __init__(self, start: Start, drive: Drive, space: Line) -> None:
        self._start, self._drive, self._space = start, drive, space
        self._callers: dict[object, Caller] = {}

    @property
    def has_waves(self) -> bool:
        return defines(self._start, Start, "waves")

    @property
    def has_orbits(self) -> bool:
        return defines(self._start, Start, "orbits")

    def batch(self, realizations: Sequence[int]) -> Batch:
        return Batch(self._drive, realizations, self.centres(realizations))

    def centres(self, realizations: Sequence[int]) -> Floats:
        """p/ħ at n = 0 of each realization's basis, so that p = ħ (n + centre)."""
        if not (self._space.hbar and len(realizations)):
            return np.zeros(len(realizations))
        if not defines(self._start, Start, "basis_centre"):
            return np.array([self._drive.beta_of(each) for each in realizations], float)
        unplaced = Batch(self._drive, realizations, np.zeros(len(realizations)))
        (centres,) = self._centre_caller(At(unplaced, self._space))
        return np.asarray(centres[:, 0])

    def waves(self, batch: Batch, space: Line) -> Complexes:
        """Normalised, with a row for each realization."""
        drawn_in = space
        if self._wave_habits.draws:  # the draws must not depend on the size of the basis
            drawn_in = space.sized(min(space.N, self._basis_to_draw_in))
        (psi,) = self._wave_caller(At(batch, drawn_in))
        return widened(self._normalised(psi), space.N)

    def orbits(self, realizations: Sequence[int], count: int) -> Floats:
        """θ and p by orbit and realization."""
        theta, p = self._orbit_caller(count)(At(self.batch(realizations), self._space))
        if not np.isfinite([theta, p]).all():
            raise InputError(f"The start {self._start.name} must give finite theta and p.")
        return np.array([theta.T, p.T], order="C")

    @cached_property
    def reach(self) -> int:
        """How far from n = 0 the amplitudes reach."""
        if not (self._space.hbar and self.has_waves):
            return 0
        declared = self._start.basis_reach(At(self.batch([0]), self._space).alone(0))
        if declared is not None:
            return int(declared)
        count = _REALIZATIONS_MEASURED if self.waves_are_random else 1
        wide = self._space.sized(_WIDEST if self._space.has_edge else self._space.N)
        (psi,) = self._wave_caller(At(self.batch(range(count)), wide))
        occupied = (np.abs(self._normalised(psi)) ** 2).max(axis=0) > _NO_WEIGHT
        return int(np.abs(wide.n[occupied]).max())

    @property
    def is_endless(self) -> bool:
        """Its amplitudes fill any basis."""
        is_measured = not defines(self._start, Start, "basis_reach")
        return is_measured and self.reach >= _WIDEST // 2 - 1

    @property
    def plane_wave(self) -> bool:
        """Whether the start is the one momentum n = 0, which a shift of θ leaves as it is."""
        return bool(self._space.hbar) and self.has_waves and not self.reach

    @cached_property
    def waves_are_random(self) -> bool:
        if not (self._space.hbar and self.has_waves):
            return False
        reads = self._wave_habits.reads
        if defines(self._start, Start, "basis_centre"):
            reads |= self._centre_caller.habits(self._trial).reads
        return bool(reads & _CHANCE)

    def orbits_are_random(self, count: int) -> bool:
        return bool(self._orbit_caller(count).habits(self._trial).reads & _CHANCE)

    @property
    def _basis_to_draw_in(self) -> int:
        return max(_TRIAL_BASIS, 2 ** (3 * self.reach).bit_length())

    @property
    def _trial(self) -> At:
        N = _TRIAL_BASIS if self._space.has_edge else self._space.N
        return At(Batch(self._drive, [0], np.zeros(1)), self._space.sized(N))

    @cached_property
    def _wave_habits(self) -> Habits:
        wide = self._trial
        if self._space.has_edge and defines(self._start, Start, "basis_reach"):
            wide = At(wide.batch, self._space.sized(self._basis_to_draw_in))
        return self._wave_caller.habits(wide)

    @cached_property
    def _centre_caller(self) -> Caller:
        def call(at: At) -> Arrays:
            centre = self._start.basis_centre(at)
            return (shaped(centre, at.rows(1), float, "basis_centre", "one number"),)

        return self._caller(call)

    @cached_property
    def _wave_caller(self) -> Caller:
        def call(at: At) -> Arrays:
            shape, wanted = at.rows(*at.space.shape), "an amplitude for each of at.n"
            return (shaped(self._start.waves(at), shape, complex, "waves", wanted),)

        return self._caller(call)

    def _orbit_caller(self, count: int) -> Caller:
        def call(at: At) -> Arrays:
            return pair(self._start.orbits(count, at), at.rows(count))

        return self._callers.setdefault(count, self._caller(call))

    def _caller(self, call: Any) -> Caller:
        return Caller(call, lambda at: (), self._start, f"The start {self._start.name}")

    def _normalised(self, psi: Complexes) -> Complexes:
        norms = np.sqrt(np.square(psi.view(np.float64)).sum(axis=-1, keepdims=True))
        if not (np.isfinite(norms).all() and norms.all()):
            raise InputError(
                f"The start {self._start.name} must give finite amplitudes that are not all zero,"
                f" within {psi.shape[-1] // 2} momenta of n = 0."
            )
        return psi if (norms == 1).all() else psi / norms
