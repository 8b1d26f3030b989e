"""Cuts the run of an `Evolution` into legs. After each, its tasks can be saved and a basis grow."""

import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.arrays import Complexes, Floats, Ints, real
from ctm_tui.core.growing import have_room, in_growing_basis
from ctm_tui.core.observing import Observer
from ctm_tui.core.samples import Samples
from ctm_tui.core.tasks import State
from ctm_tui.methods.planning import Plan
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.parts.at import At
from ctm_tui.parts.space import widened

if TYPE_CHECKING:
    from ctm_tui.core.evolution import Evolution

_LEG_SECONDS = 0.05
_NUMBERS_PER_LEG = 2**18
_SHORTEST_WATCHED_LEG = 8
# Where the strength varies, each realization sets up its own kicks for each leg.
_SHORTEST_MODULATED_LEG_SECONDS = 1.5e-3

Means = Callable[[Ints], ArrayLike]


@dataclass(frozen=True)
class ToSample:
    means: Means | None = None
    observers: Sequence[Observer] = ()
    amplitudes: bool = False
    total: bool = False

    @property
    def needs_amplitudes(self) -> bool:
        return self.amplitudes or bool(self.observers)


@dataclass(frozen=True, eq=False)
class _Run:
    """In steps of `stride` periods. `done` has the steps that each state has behind it."""

    periods: int
    stride: int
    end: int
    stops: Sequence[int]
    done: Ints

    @property
    def steps(self) -> int:
        return self.periods // self.stride

    @property
    def progress(self) -> float:
        return float(self.done.mean() / self.steps)


class Legs:
    """`states` has one for each row of the evolution."""

    def __init__(
        self,
        evolution: "Evolution",
        states: Sequence[State],
        record: Callable[[Samples], object],
        to_sample: ToSample,
    ) -> None:
        self._evolution, self._states = evolution, states
        self._record, self._to_sample = record, to_sample
        self._system, self._copies = evolution.system, len(evolution.batches)
        basis = self._system.basis
        self._first_N = basis.first if basis.grows else self._system.keys.N
        self._ats: dict[tuple[int, ...], At] = {}

    def follow(
        self, periods: int, stride: int, until: int | None, stops: Sequence[int]
    ) -> Iterator[float]:
        steps = periods // stride
        done = [int(state.get("step", 0)) if "psi" in state else 0 for state in self._states]
        run = _Run(periods, stride, steps if until is None else until, stops, np.array(done))
        if unfinished := np.flatnonzero(run.done < run.end).tolist():
            smallest = min(self._size(self._states[row]) for row in unfinished)
            yield from in_growing_basis(unfinished, smallest, partial(self._in_basis, run))

    def _in_basis(
        self, run: _Run, rows: Sequence[int], N: int
    ) -> Generator[float, None, list[int]]:
        """Takes the states that fit in N to the end, and gives those that need more momenta."""
        outgrown = [row for row in rows if self._size(self._states[row]) > N]
        here = np.array([row for row in rows if self._size(self._states[row]) <= N], int)
        by_amplitudes = self._copies > 1 or bool(self._to_sample.observers)
        plan = self._system.basis.plan(run.periods, run.stride, N=N, amplitudes=by_amplitudes)
        psi = self._taken_up(here, N)
        if here.size:
            self._evolution.method(N, here, plan.method, run.stride)  # one set of tables for all
        while here.size:
            # After an interruption the states may differ in time, so those behind catch up.
            now = int(run.done[here].min())
            behind = run.done[here] == now
            before = psi if behind.all() else psi[behind]
            after = yield from self._one_leg(run, plan, here[behind], before, now)
            psi = _with_rows(psi, behind, after)
            reached_edge = run.done[here] == now
            outgrown += here[reached_edge].tolist()
            going_on = ~reached_edge & (run.done[here] < run.end)
            if not going_on.all():
                here, psi = here[going_on], psi[going_on]
            yield run.progress
        return sorted(outgrown)

    def _one_leg(
        self, run: _Run, plan: Plan, rows: Ints, psi: Complexes, now: int
    ) -> Generator[float, None, Complexes]:
        """The leg counts only for the states that stay away from the edge of the basis."""
        N, kicks = psi.shape[-1], run.stride * self._system.keys.T
        stop = next((stop for stop in run.stops if now < stop < run.end), run.end)
        count = min(stop, self._end_of_leg(now, N, plan.seconds / run.steps)) - now
        method = self._evolution.method(N, rows, plan.method, run.stride)
        leg = method.advance(psi, now * kicks, kicks, count, self._sampling(rows, N))
        taken = yield from _pausing_at(run.progress, leg)
        fits = self._fits(taken, (now + count) * kicks)
        if fits.any():
            self._hand_over(rows[fits], taken if fits.all() else taken.of(fits), now, kicks)
        run.done[rows[fits]] += count
        return taken.psi

    def first_kicks(self, kicks: int) -> Iterator[None]:
        found: list[Samples] = []

        def attempt(rows: Sequence[int], N: int) -> Generator[None, None, list[int]]:
            here, evolution = np.array(rows, int), self._evolution
            psi, sampling = evolution.first_waves(N, here), self._sampling(here, N)
            taken = yield from evolution.method(N, here).advance(psi, 0, 1, kicks, sampling)
            fits = self._fits(taken, kicks)
            if fits.any():
                found.append(self._samples(here[fits], taken.of(fits), 0, 1))
            return [int(row) for row in here[~fits]]

        yield from in_growing_basis(range(len(self._states)), self._first_N, attempt)
        for samples in found:  # all at once, since a saved task has all of them or none
            self._record(samples)

    def _size(self, state: State) -> int:
        if "psi" not in state:
            return self._first_N
        saved = int(np.shape(state["psi"])[-1])
        # Version 0.3 grew the basis for a `state` of one momentum, where it now has a fixed size.
        return saved if self._system.basis.grows else max(saved, self._first_N)

    def _taken_up(self, rows: Ints, N: int) -> Complexes:
        """From the states, or from the start."""
        psi = np.empty((rows.size, self._copies, N), np.complex128)
        is_new = np.array(["psi" not in self._states[row] for row in rows], bool)
        if is_new.any():
            psi[is_new] = widened(self._evolution.first_waves(self._first_N, rows[is_new]), N)
        for place in np.flatnonzero(~is_new):
            psi[place] = widened(self._states[rows[place]]["psi"], N).reshape(self._copies, N)
        return psi

    def _sampling(self, rows: Ints, N: int) -> Sampling:
        space, to_sample = self._system.space.sized(N), self._to_sample
        weights = np.empty((0, N))
        if to_sample.means:
            weights = np.array(real(to_sample.means(space.n.copy())), order="C", ndmin=2)
        if weights.shape[1:] != space.shape:
            raise ValueError("means(n) must give an array like n, or a list of such arrays")
        if self._watches_edge(N):
            weights = np.vstack([weights, space.outer_quarter])
        totals = None
        if to_sample.total:
            own = [widened(self._states[row].get("total", np.zeros(N)), N) for row in rows]
            totals = np.repeat(np.array(own)[:, None], self._copies, axis=1)
        return Sampling(weights, totals, self._copies > 1, to_sample.needs_amplitudes)

    def _end_of_leg(self, now: int, N: int, seconds_per_step: float) -> int:
        """The next chance to save. It does not depend on the other tasks: a basis grows there."""
        seconds = seconds_per_step * self._copies
        numbers = N if self._to_sample.needs_amplitudes else 4
        steps = min(_LEG_SECONDS / seconds, _NUMBERS_PER_LEG / numbers)
        if self._watches_edge(N):  # the last leg in a basis is done twice
            modulated = self._system.drive.modulated
            shortest = _SHORTEST_MODULATED_LEG_SECONDS / seconds if modulated else 0
            steps = min(steps, max(_SHORTEST_WATCHED_LEG, shortest, now / 4))
        length = 2 ** int(math.log2(max(1, steps)))
        return int(now + length - now % length)

    def _watches_edge(self, N: int) -> bool:
        return self._system.basis.grows and N < self._system.keys.N

    def _fits(self, taken: Taken, kicks: int) -> NDArray[np.bool_]:
        """Which realizations have stayed away from the edge."""
        if not self._watches_edge(taken.psi.shape[-1]):
            return np.ones(len(taken.psi), bool)
        return have_room(self._system, taken.psi, taken.means[..., -1], kicks)

    def _hand_over(self, rows: Ints, taken: Taken, now: int, kicks: int) -> None:
        samples = self._samples(rows, taken, now, kicks)
        step = int(samples.steps[-1])
        for state, psi in zip(samples.states, samples.psi, strict=True):
            state["psi"], state["step"] = psi, step
        if self._to_sample.total:
            for state, total in zip(samples.states, taken.totals[:, 0], strict=True):
                state["total"] = total
        self._record(samples)

    def _samples(self, rows: Ints, taken: Taken, now: int, kicks: int) -> Samples:
        N, means = taken.psi.shape[-1], taken.means[:, 0]
        steps, amplitudes = now + 1 + np.arange(means.shape[1]), taken.amplitudes[:, 0]
        observed: dict[str, Floats] = {
            observer.name: observer.of_waves(
                amplitudes[:], (kicks * steps).tolist(), self._at(rows, N)
            )
            for observer in self._to_sample.observers
        }
        return Samples(
            [self._states[row] for row in rows],
            steps,
            np.arange(N) - N // 2,
            taken.psi if self._copies > 1 else taken.psi[:, 0],
            means[..., :-1] if self._watches_edge(N) else means,
            amplitudes,
            taken.overlaps,
            taken.plateaus,
            observed,
        )

    def _at(self, rows: Ints, N: int) -> At:
        """The latest is kept, with its tables."""
        if (key := (N, *rows.tolist())) not in self._ats:
            system, batch = self._system, self._evolution.batches[0].of_rows(rows)
            self._ats = {key: At(batch, system.space.sized(N), start=system.initial.waves)}
        return self._ats[key]


def _with_rows(psi: Complexes, rows: NDArray[np.bool_], moved: Complexes) -> Complexes:
    """A new array, since the states hold views of the old one."""
    if rows.all():
        return moved
    psi = psi.copy()
    psi[rows] = moved
    return psi


def _pausing_at(
    progress: float, leg: Generator[None, None, Taken]
) -> Generator[float, None, Taken]:
    while True:
        try:
            next(leg)
        except StopIteration as end:
            taken: Taken = end.value
            return taken
        yield progress
