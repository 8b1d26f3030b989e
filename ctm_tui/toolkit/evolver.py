"""Follows the quantum states of some tasks through a run, and hands over what was measured."""

import itertools
import math
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.analysis.contract import Task
from ctm_tui.maps.arrays import Complexes, Ints, real
from ctm_tui.maps.corners import allowed_share, tail_share
from ctm_tui.maps.probe import Findings, Probe
from ctm_tui.maps.stepping import BandStep, Stepper, split_step
from ctm_tui.toolkit.model_laws import longest_jump
from ctm_tui.toolkit.readings import Readings
from ctm_tui.toolkit.run_limits import basis_without_folding
from ctm_tui.toolkit.states import widened

if TYPE_CHECKING:
    from ctm_tui.toolkit.model_params import QuantumModelParams

_LEG_SECONDS = 0.05
_NUMBERS_PER_LEG = 2**18
_SHORTEST_WATCHED_LEG = 8
# Where the strength varies, each realization sets up its own kicks for each leg.
_SHORTEST_MODULATED_LEG_SECONDS = 1.5e-3
# A basis that follows the run doubles before its outer quarter holds more weight than this. Single
# precision has its rounding there, and a corner in the potential gives tails that never end.
_EDGE_WEIGHT, _EDGE_WEIGHT_SINGLE, _EDGE_WEIGHT_CORNER = 1e-12, 1e-7, 1e-6

Means = Callable[[Ints], ArrayLike]
Mask = NDArray[np.bool_]
Found = TypeVar("Found")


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
        self._run = _Run([params, twin] if twin else [params], periods, stride)
        self._groups = [_Group(self._run, tasks)]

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
        wanted, steps = _Wanted(means, amplitudes, total), self._run.steps
        end, ends = steps if until is None else until, sorted(stops)
        for group in self._groups:
            group.take_up()
        while behind := [group for group in self._groups if group.done < end]:
            group = min(behind, key=lambda group: group.done)
            progress = group.done / steps
            stop = next((stop for stop in ends if group.done < stop < end), end)
            parts = yield from _at(progress, group.take_leg(record, wanted, stop))
            self._groups = [*(other for other in self._groups if other is not group), *parts]
            yield min(group.done for group in self._groups) / steps

    def first_kicks(
        self, record: Callable[[Readings], object], kicks: int, *, means: Means | None = None
    ) -> Iterator[None]:
        """A look at the start of the run, with one kick for a step. It moves no state."""
        found = []
        for group in self._groups:
            found += yield from group.first_kicks(kicks, _Wanted(means), self._run.first_basis)
        for readings in found:
            record(readings)


def smallest_basis(params: "QuantumModelParams") -> int:
    """That a growing one begins with: no kick may jump across its outer quarter."""
    reach = 8 * longest_jump(params) + 3 * params.initial_width()
    N = int(2 ** math.ceil(math.log2(max(64, reach))))
    return params.N if N >= params.N else min(params.N, basis_without_folding(params, N))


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
        self.modulated = self.params._choices().modulated
        self.basis = cache(self.params._basis)
        self.plan = cache(lambda N: copies[0]._plan(N, periods, stride, overlaps=len(copies) > 1))
        self.edge_weight = _EDGE_WEIGHT
        self.has_corner = not self.params._choices().dynamics.smooth
        if self.has_corner:
            self.edge_weight = _EDGE_WEIGHT_CORNER
        elif self.params.precision == "single":
            self.edge_weight = _EDGE_WEIGHT_SINGLE


class _Group:
    """Tasks at the same step and in the same basis."""

    def __init__(self, run: _Run, tasks: Sequence[Task]) -> None:
        self._run, self._copies, self._params, self._tasks = run, run.copies, run.params, tasks
        self._states, self._indices = [t.state for t in tasks], [t.index for t in tasks]
        trains = (copy._trains(copy.k, self._indices) for copy in run.copies)
        self._trains = list(zip(*trains, strict=True))
        self._betas = [self._params._beta_of(index) for index in self._indices]
        self._steppers: dict[tuple[int, str], Stepper] = {}
        self._psi: Complexes = np.empty(0, complex)
        self.done = 0

    def take_up(self) -> None:
        """From the states, or from the start."""
        if "psi" not in self._states[0]:
            self._psi, self.done = self._initial(self._run.first_basis), 0
            return
        psi = np.array([state["psi"] for state in self._states], np.complex128)
        self._psi = psi.reshape(len(psi), len(self._copies), -1)
        self.done = int(self._states[0].get("step", 0))

    def take_leg(
        self, record: Callable[[Readings], object], wanted: _Wanted, stop: int
    ) -> Generator[None, None, list["_Group"]]:
        """Gives the groups that go on. States that reach the edge stay behind, in a wider basis."""
        N, kicks = self._psi.shape[-1], self._run.stride * self._params.T
        stepper, probe = self._stepper(N, self._run.plan(N).method), self._probe(N, wanted)
        count = min(stop, self._end_of_leg(N, wanted)) - self.done
        found = yield from stepper.advance(self._psi, self.done * kicks, kicks, count, probe)
        fits = self._fits(found)
        if fits.all():
            self._hand_over(record, found, wanted)
            return [self]
        behind = self._part(~fits)
        behind._psi = widened(self._psi[~fits], 2 * N)
        if not fits.any():
            return [behind]
        ahead = self._part(fits)
        ahead._hand_over(record, found.of(fits), wanted)
        return [ahead, behind]

    def first_kicks(
        self, kicks: int, wanted: _Wanted, N: int
    ) -> Generator[None, None, list[Readings]]:
        stepper, probe = self._stepper(N, "fft"), self._probe(N, wanted)
        found = yield from stepper.advance(self._initial(N), 0, 1, kicks, probe)
        if (fits := self._fits(found)).all():
            return [self._readings(found, 0)]
        wider = yield from self._part(~fits).first_kicks(kicks, wanted, 2 * N)
        return [self._part(fits)._readings(found.of(fits), 0), *wider] if fits.any() else wider

    def _part(self, chosen: Mask) -> "_Group":
        part = _Group(self._run, list(itertools.compress(self._tasks, chosen)))
        part.done = self.done
        return part

    def _initial(self, N: int) -> Complexes:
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

    def _end_of_leg(self, N: int, wanted: _Wanted) -> int:
        """The next chance to save. It does not depend on the other tasks: a basis grows there."""
        seconds = self._run.plan(N).seconds * len(self._copies) / self._run.steps
        steps = min(_LEG_SECONDS / seconds, _NUMBERS_PER_LEG / (N if wanted.amplitudes else 4))
        if self._watches_edge(N):  # the last leg in a basis is done twice
            shortest = _SHORTEST_MODULATED_LEG_SECONDS / seconds if self._run.modulated else 0
            steps = min(steps, max(_SHORTEST_WATCHED_LEG, shortest, self.done / 4))
        length = 2 ** int(math.log2(max(1, steps)))
        return int(self.done + length - self.done % length)

    def _watches_edge(self, N: int) -> bool:
        return self._run.grows and N < self._params.N

    def _fits(self, found: Findings) -> Mask:
        """Which realizations have stayed away from the edge."""
        if not self._watches_edge(found.psi.shape[-1]):
            return np.ones(len(found.psi), bool)
        fits = found.means[..., -1].max(axis=(1, 2)) <= self._run.edge_weight
        return np.asarray(fits & self._tails_fit(found) if self._run.has_corner else fits)

    def _tails_fit(self, found: Findings) -> Mask:
        params, N = self._params, found.psi.shape[-1]
        kicks = (self.done + found.means.shape[2]) * self._run.stride * params.T
        rounding = 10 * kicks * float(np.finfo(self._run.basis(N).dtype).eps) ** 2
        shares = tail_share(np.abs(found.psi) ** 2, params.D0 / params.hbar**2, rounding)
        return np.asarray(shares.max(axis=1) <= allowed_share(N))

    def _hand_over(
        self, record: Callable[[Readings], object], found: Findings, wanted: _Wanted
    ) -> None:
        readings = self._readings(found, self.done)
        self._psi, self.done = found.psi, int(readings.steps[-1])
        for state, psi in zip(self._states, readings.psi, strict=True):
            state["psi"], state["step"] = psi, self.done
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


def _at(progress: float, work: Generator[None, None, Found]) -> Generator[float, None, Found]:
    """Passes on the pauses of the work."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            found: Found = end.value
            return found
        yield progress
