"""Plain loops over any list of steps. They are the definition, the fallback and the oracle."""

from collections.abc import Generator, Iterator
from dataclasses import replace
from typing import Self

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats, Ints
from ctm_tui.methods.interface import OrbitMethod, Stretched, WaveProblem
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.parts.actions import Action, OwnStep
from ctm_tui.parts.at import At
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.finite import require_finite_orbits, require_finite_states
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line

_NUMBERS_IN_CACHE = 2**14
_SLOWER = 50  # than a compiled kick
_ORBITS_PER_CALL = 500  # that take as long as calling a step, which may be for each row


def each_step(steps: Steps, at: At, start: int, kicks: int) -> Iterator[tuple[Action, At]]:
    """The actions of so many kicks, each with its time."""
    ready = start
    for t in range(start, start + kicks):
        if t == ready and steps.impulses:
            ready += at.batch.prepare_kicks(t, start + kicks - t)
        for action in steps:
            yield action, at.moved(t, action.number if isinstance(action, OwnStep) else 0)


class PlainWaves:
    """By SciPy's FFT, in double precision."""

    def __init__(self, problem: WaveProblem) -> None:
        self._problem = problem
        self._ats: dict[tuple[int, int, int], At] = {}

    def of_rows(self, rows: Ints) -> Self:
        batches = [batch.of_rows(rows) for batch in self._problem.batches]
        return type(self)(replace(self._problem, batches=batches))

    def advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        steps, taken = self._problem.steps, Taken.blank(psi, count, sampling)
        at_once = max(1, _NUMBERS_IN_CACHE // psi.shape[-1])
        for first in range(0, len(psi), at_once):
            rows = slice(first, min(first + at_once, len(psi)))
            states = taken.psi[rows]
            for sample in range(count):
                for copy in range(states.shape[1]):
                    own, now = np.ascontiguousarray(states[:, copy]), start + sample * kicks
                    for action, at in each_step(steps, self._at(rows, copy), now, kicks):
                        own = action.waves(own, at)
                        yield
                    states[:, copy] = own
                taken.take_amplitudes(sampling, rows, sample, states, rescale=bool(steps.own))
        require_finite_states(taken.psi)
        return taken

    def _at(self, rows: slice, copy: int) -> At:
        """It keeps the tables of these rows."""
        batches = self._problem.batches
        key = rows.start, rows.stop, copy % len(batches)
        if key not in self._ats:
            batch = batches[key[2]]
            own = batch.of_rows(np.arange(rows.start, rows.stop) % len(batch))
            self._ats[key] = At(own, self._problem.space)
        return self._ats[key]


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
            for action, at in each_step(self._steps, self._at, t, 1):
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
        for action, at in each_step(self._steps, self._at, t, 1):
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
