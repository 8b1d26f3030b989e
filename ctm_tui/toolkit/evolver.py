"""Follows the quantum states of some tasks through a run, and hands over what was measured."""

import math
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.analysis.contract import State, Task
from ctm_tui.maps.arrays import Complexes, Floats, Ints, real
from ctm_tui.maps.probe import Findings, Probe
from ctm_tui.maps.stepping import BandStep, Stepper, split_step
from ctm_tui.toolkit.model_laws import longest_jump
from ctm_tui.toolkit.states import widened

if TYPE_CHECKING:
    from ctm_tui.toolkit.model_params import QuantumModelParams

_LEG_SECONDS = 0.05
_NUMBERS_PER_LEG = 2**18
# A basis that follows the run doubles before its outer quarter holds more weight than this. Single
# precision has its rounding there, and a corner in the potential gives tails that never end.
_EDGE_WEIGHT, _EDGE_WEIGHT_SINGLE, _EDGE_WEIGHT_CORNER = 1e-12, 1e-7, 1e-6

Means = Callable[[Ints], ArrayLike]


@dataclass(frozen=True, eq=False)
class Readings:
    """What was measured after the `steps`, counted from 1. Arrays have a row for each of `states`.

    Attributes:
        n: The momenta of the basis.
        psi: The amplitudes after the last of these steps.
        means: By state, step and function of n: the averages that were asked for.
        amplitudes: By state, step and n, if they were asked for.
        overlaps: By state and step: ⟨ψ|ψ'⟩ with the twin.
        plateaus: The same for Σ|ψ_n ψ'_n|², the mean of |⟨ψ|ψ'⟩|² for unrelated phases.
    """

    states: Sequence[State]
    steps: Ints
    n: Ints
    psi: Complexes
    means: Floats
    amplitudes: Complexes
    overlaps: Complexes
    plateaus: Floats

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


class Evolver:
    """Keeps its place in each task's `state["psi"]` and `state["step"]`.

    No bit depends on which tasks go together, nor on where a run is interrupted.
    """

    def __init__(
        self,
        params: "QuantumModelParams",
        tasks: Sequence[Task],
        periods: int,
        stride: int,
        twin: "QuantumModelParams | None",
    ) -> None:
        run = _Run([params, twin] if twin else [params], periods, stride)
        # A basis that grows is each task's own.
        groups = [[task] for task in tasks] if run.grows else [tasks]
        self._groups = [_Group(run, group) for group in groups]

    def run(
        self,
        record: Callable[[Readings], object],
        *,
        means: Means | None = None,
        amplitudes: bool = False,
        total: bool = False,
        until: int | None = None,
        stops: Collection[int] = (),
    ) -> Iterator[float]:
        """Use as `yield from evolver.run(record, …)`. `record` puts the readings in the states.

        Args:
            means: Gives one or several functions of the momenta n, to be averaged at each step.
            amplitudes: Whether to hand over the whole state at each step, which is slower.
            total: Whether to add each step's |ψ_n|² to `state["total"]`.
            until: The step to stop at; by default the last.
            stops: Steps that must each be the last of their readings, whose `psi` is then theirs.
        """
        wanted = _Wanted(means, amplitudes, total)
        for number, group in enumerate(self._groups):
            for progress in group.run(record, wanted, until, sorted(stops)):
                yield (number + progress) / len(self._groups)

    def first_kicks(
        self, record: Callable[[Readings], object], kicks: int, *, means: Means | None = None
    ) -> Iterator[None]:
        """A look at the start of the run, with one kick for a step. It moves no state."""
        found = []
        for group in self._groups:
            found.append((yield from group.first_kicks(kicks, _Wanted(means))))
        for readings in found:
            record(readings)


def smallest_basis(params: "QuantumModelParams") -> int:
    """That a growing one begins with: no kick may jump across its outer quarter."""
    reach = 8 * longest_jump(params) + 3 * params.initial_width()
    return min(params.N, int(2 ** math.ceil(math.log2(max(64, reach)))))


@dataclass(frozen=True)
class _Wanted:
    means: Means | None = None
    amplitudes: bool = False
    total: bool = False


class _Run:
    """What all tasks have in common, worked out once."""

    def __init__(self, copies: list["QuantumModelParams"], periods: int, stride: int) -> None:
        self.copies, self.params, self.stride = copies, copies[0], stride
        self.steps, self.grows = periods // stride, self.params.basis_grows
        self.first_basis = max(map(smallest_basis, copies)) if self.grows else self.params.N
        self.basis = cache(self.params._basis)
        self.plan = cache(lambda N: copies[0]._plan(N, periods, stride))
        self.edge_weight = _EDGE_WEIGHT
        if not self.params._choices().dynamics.smooth:
            self.edge_weight = _EDGE_WEIGHT_CORNER
        elif self.params.precision == "single":
            self.edge_weight = _EDGE_WEIGHT_SINGLE


class _Group:
    """Tasks at the same step and in the same basis."""

    def __init__(self, run: _Run, tasks: Sequence[Task]) -> None:
        self._run, self._copies, self._params = run, run.copies, run.params
        self._states, self._indices = [t.state for t in tasks], [t.index for t in tasks]
        trains = (copy._trains(copy.k, self._indices) for copy in run.copies)
        self._trains = list(zip(*trains, strict=True))
        self._betas = [self._params._beta_of(index) for index in self._indices]
        self._steppers: dict[tuple[int, str], Stepper] = {}

    def run(
        self,
        record: Callable[[Readings], object],
        wanted: _Wanted,
        until: int | None,
        stops: list[int],
    ) -> Iterator[float]:
        end, kicks = self._run.steps if until is None else until, self._run.stride * self._params.T
        psi, done = self._present()
        while done < end:
            N, progress = psi.shape[-1], done / self._run.steps
            plan = self._run.plan(N)
            stepper, probe = self._stepper(N, plan.method), self._probe(N, wanted)
            next_stop = next((stop for stop in stops if done < stop < end), end)
            count = min(next_stop - done, self._leg(N, done, plan.seconds, wanted))
            work = stepper.advance(psi, done * kicks, kicks, count, probe)
            found = yield from _at(progress, work)
            if (fitting := self._steps_that_fit(found)) < count:
                # Those steps again, so that the basis grows at the same one in every run.
                if fitting:
                    work = stepper.advance(psi, done * kicks, kicks, fitting, probe)
                    psi = (found := (yield from _at(progress, work))).psi
                    self._hand_over(record, found, done, wanted)
                psi, done = widened(psi, 2 * N), done + fitting
                self._steppers.clear()
            else:
                self._hand_over(record, found, done, wanted)
                psi, done = found.psi, done + count
            yield done / self._run.steps

    def first_kicks(self, kicks: int, wanted: _Wanted) -> Generator[None, None, Readings]:
        psi = self._initial()
        while True:
            N = psi.shape[-1]
            probe = self._probe(N, wanted)
            found = yield from self._stepper(N, "fft").advance(psi, 0, 1, kicks, probe)
            if self._steps_that_fit(found) == kicks:
                return self._readings(found, 0)
            psi = widened(psi, 2 * N)

    def _present(self) -> tuple[Complexes, int]:
        first = self._states[0]
        if "psi" not in first:
            return self._initial(), 0
        psi = np.array([state["psi"] for state in self._states], np.complex128)
        return psi.reshape(len(psi), len(self._copies), -1), int(first.get("step", 0))

    def _initial(self) -> Complexes:
        N = self._run.first_basis
        n = np.arange(N) - N // 2
        psi = np.asarray(self._params.initial_states(self._indices, n), np.complex128)
        return np.repeat(psi[:, None], len(self._copies), axis=1)

    def _stepper(self, N: int, method: str) -> Stepper:
        if (N, method) not in self._steppers:
            system = self._run.basis(N), self._trains, self._betas
            made = (
                BandStep(*system, self._run.stride) if method == "banded" else split_step(*system)
            )
            self._steppers[N, method] = made
        return self._steppers[N, method]

    def _probe(self, N: int, wanted: _Wanted) -> Probe:
        n = np.arange(N) - N // 2
        weights = np.atleast_2d(real(wanted.means(n))) if wanted.means else np.empty((0, N))
        if weights.shape[1:] != (N,):
            raise ValueError("means(n) must give an array like n, or a list of such arrays")
        if self._watches_edge(N):
            weights = np.vstack([weights, np.abs(n) >= 3 * N // 8])
        totals = None
        if wanted.total:
            rows = [widened(state.get("total", np.zeros(N)), N) for state in self._states]
            totals = np.repeat(np.array(rows)[:, None], len(self._copies), axis=1)
        return Probe(weights, totals, len(self._copies) > 1, wanted.amplitudes)

    def _leg(self, N: int, done: int, seconds: float, wanted: _Wanted) -> int:
        """So many steps go between two chances to save."""
        states = len(self._states) * len(self._copies)
        affordable = int(_LEG_SECONDS * self._run.steps / (seconds * states))
        numbers = states * (N if wanted.amplitudes else 4)
        steps = min(affordable, _NUMBERS_PER_LEG // numbers)
        if self._watches_edge(N):  # the last leg in a basis is done twice
            steps = min(steps, max(64, done // 2))
        return max(1, steps)

    def _watches_edge(self, N: int) -> bool:
        return self._run.grows and N < self._params.N

    def _steps_that_fit(self, found: Findings) -> int:
        if not self._watches_edge(found.psi.shape[-1]):
            return int(found.means.shape[2])
        beyond = (found.means[..., -1] > self._run.edge_weight).any(axis=(0, 1))
        return int(beyond.argmax()) if beyond.any() else int(beyond.size)

    def _hand_over(
        self, record: Callable[[Readings], object], found: Findings, done: int, wanted: _Wanted
    ) -> None:
        readings = self._readings(found, done)
        step = int(readings.steps[-1])
        for state, psi in zip(self._states, readings.psi, strict=True):
            state["psi"], state["step"] = psi, step
        if wanted.total:
            for state, total in zip(self._states, found.totals[:, 0], strict=True):
                state["total"] = total
        record(readings)

    def _readings(self, found: Findings, done: int) -> Readings:
        N, means = found.psi.shape[-1], found.means[:, 0]
        return Readings(
            self._states,
            done + 1 + np.arange(means.shape[1]),
            np.arange(N) - N // 2,
            found.psi if len(self._copies) > 1 else found.psi[:, 0],
            means[..., :-1] if self._watches_edge(N) else means,
            found.amplitudes[:, 0],
            found.overlaps,
            found.plateaus,
        )


def _at(progress: float, work: Generator[None, None, Findings]) -> Generator[float, None, Findings]:
    """Passes on the pauses of the work."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            found: Findings = end.value
            return found
        yield progress
