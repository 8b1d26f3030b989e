"""Plain loops over any list of steps. They are the definition, the fallback and the oracle."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Self

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats, Ints
from ctm_tui.methods.interface import OrbitMethod, Stretched, WaveProblem
from ctm_tui.methods.planning import NUMBERS_IN_CACHE
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.parts.actions import Action, OwnStep
from ctm_tui.parts.at import At
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.finite import require_finite_orbits, require_finite_states
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line

_SLOWER = 50  # than a compiled kick
_ORBITS_PER_CALL = 500  # that take as long as calling a step, which may be for each row

Move = Callable[[Complexes, int], Complexes]  # of states by row and n, at a time


def at_step(at: At, t: int, action: Action) -> At:
    return at.moved(t, action.number if isinstance(action, OwnStep) else 0)


class PlainWaves:
    """By SciPy's FFT, in double precision."""

    def __init__(self, problem: WaveProblem) -> None:
        self._problem = problem
        self._moves: dict[tuple[int, int, int], tuple[Batch, list[Move]]] = {}

    def of_rows(self, rows: Ints) -> Self:
        batches = [batch.of_rows(rows) for batch in self._problem.batches]
        return type(self)(replace(self._problem, batches=batches))

    def advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        taken, (realizations, copies, N) = Taken.blank(psi, count, sampling), psi.shape
        at_once, end = max(1, NUMBERS_IN_CACHE // N), start + kicks * count
        for first in range(0, realizations, at_once):
            rows = slice(first, min(first + at_once, realizations))
            states = [taken.psi[rows, copy].copy() for copy in range(copies)]
            prepared = [self._moves_of(rows, copy) for copy in range(copies)]
            for sample in range(count):
                for t in range(start + sample * kicks, start + (sample + 1) * kicks):
                    for copy, (batch, moves) in enumerate(prepared):
                        batch.prepare_kicks(t, end)
                        for move in moves:
                            states[copy] = move(states[copy], t)
                    yield
                self._take(taken, sampling, rows, sample, states)
            taken.psi[rows] = np.stack(states, axis=1)
        require_finite_states(taken.psi)
        return taken

    def _take(
        self, taken: Taken, sampling: Sampling, rows: slice, sample: int, states: list[Complexes]
    ) -> None:
        stack = states[0][:, None] if len(states) == 1 else np.stack(states, axis=1)
        taken.take_amplitudes(sampling, rows, sample, stack, rescale=bool(self._problem.steps.own))

    def _moves_for(self, at: At) -> list[Move]:
        return [move_of(action, at) for action in self._problem.steps]

    def _moves_of(self, rows: slice, copy: int) -> tuple[Batch, list[Move]]:
        """With the batch of these rows. They are kept, since they hold tables."""
        batches = self._problem.batches
        key = rows.start, rows.stop, copy % len(batches)
        if key not in self._moves:
            batch = batches[key[2]]
            own = batch.of_rows(np.arange(rows.start, rows.stop) % len(batch))
            self._moves[key] = own, self._moves_for(At(own, self._problem.space))
        return self._moves[key]


def move_of(action: Action, at: At) -> Move:
    return lambda psi, t: action.waves(psi, at_step(at, t, action))


class PlainOrbits(OrbitMethod):
    """By NumPy. The steps see radians, and a row for each realization."""

    def __init__(self, steps: Steps, batch: Batch, space: Line) -> None:
        self._steps, self._at, self._rows = steps, At(batch, space), len(batch)

    def work(self, orbits: int) -> int:
        return _SLOWER * (orbits + _ORBITS_PER_CALL * self._rows)

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        no_vectors = np.empty((0, 2))
        return self._follow(angle, momentum, no_vectors, times, start).path

    def tangent(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        end = self._follow(angle, momentum, frame, times, start)
        return end._replace(path=end.path[:2])

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        shape = self._shape(angle, momentum)
        theta, p = TURN * self._in_rows(angle, shape), TURN * self._in_rows(momentum, shape)
        u, v = np.zeros(p.shape), np.ones(p.shape)
        alive, lives = np.ones(p.shape, bool), np.zeros(p.shape)
        for t in range(kicks):
            self._at.batch.prepare_kicks(t, kicks)
            for action in self._steps:
                at = at_step(self._at, t, action)
                had_left_vertical = u != 0
                u, v = action.tangent(theta, p, u, v, at)
                theta, p = action.orbits(theta, p, at)
                alive &= (u > 0) | ~had_left_vertical
            length = np.hypot(u, v)
            u, v, lives = u / length, v / length, lives + alive
        return self._from_rows(lives, shape)

    def _follow(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        shape = self._shape(angle, momentum, *frame[:1, 0])
        now = np.array([self._in_rows(values, shape) for values in (angle, momentum, 0.0)])
        vectors = np.array([[self._in_rows(part, shape) for part in vector] for vector in frame])
        growth, path = (
            np.zeros((len(frame), *now[0].shape)),
            np.empty((3, times.size, *now[0].shape)),
        )
        before = now[:2].copy()
        for sample, (first, last) in enumerate(zip([start, *times], times, strict=False)):
            for t in range(first, last):
                self._at.batch.prepare_kicks(t, int(times[-1]))
                growth += self._kick(now, vectors, t)
            path[:, sample] = now
        require_finite_orbits(self._steps, before, now, TURN * now[1])
        return Stretched(*(self._from_rows(rows, shape) for rows in (path, vectors, growth)))

    def _kick(self, now: Floats, vectors: Floats, t: int) -> Floats | float:
        """Moves the orbits and the vectors on. Gives ln of the vectors' growth.

        Each kick begins and ends in turns, so no bit depends on where a run is interrupted.
        """
        whole = np.rint(now[0])
        theta, p = TURN * (now[0] - whole), TURN * now[1]
        for action in self._steps:
            at = at_step(self._at, t, action)
            if vectors.size:
                u, v = action.tangent(theta, p, vectors[:, 0], vectors[:, 1], at)
                vectors[:] = np.stack([u, v], axis=1)
            theta, p = action.orbits(theta, p, at)
        now[0], now[1], now[2] = theta / TURN, p / TURN, now[2] + whole
        return _orthonormalise(vectors) if vectors.size else 0.0

    def _shape(self, *arrays: Floats) -> tuple[int, ...]:
        return np.broadcast_shapes(*map(np.shape, arrays), (self._rows,) if self._rows > 1 else ())

    def _in_rows(self, values: Floats | float, shape: tuple[int, ...]) -> Floats:
        return np.array(np.broadcast_to(values, shape).reshape(-1, self._rows).T, order="C")

    def _from_rows(self, rows: Floats, shape: tuple[int, ...]) -> Floats:
        if rows.ndim < 2:  # there are no vectors
            return rows
        return np.ascontiguousarray(rows.swapaxes(-1, -2)).reshape(rows.shape[:-2] + shape)


def _orthonormalise(vectors: Floats) -> Floats:
    """In place, by Gram and Schmidt. Gives ln of the lengths that were taken off."""
    logarithms = []
    for number, vector in enumerate(vectors):
        for earlier in vectors[:number]:
            vector -= (vector * earlier).sum(axis=0) * earlier
        length = np.hypot(vector[0], vector[1])
        vector /= length
        logarithms.append(np.log(length))
    return np.array(logarithms)
