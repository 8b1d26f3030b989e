"""C(t) of each realization: forwards to each sampled time, and back from there."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ctm_plugins import Complexes, Floats, Ints
from ctm_plugins.otoc.keys import Setup
from ctm_plugins.otoc.schedule import sampled_times
from ctm_tui import System, Task, in_growing_basis

# The basis doubles when its outer quarter holds more than this share of C or of ⟨n²⟩. Tails fall
# exponentially or faster, so far less lies beyond it.
EDGE_SHARE = 1e-4
# Of the state in one kick, with a wide margin: rounding that passed for weight at the edge would
# double the basis, and with that grow sixteenfold.
_ROUNDING = {"double": 1e-13, "single": 1e-6}
_SMALLEST_BASIS = 256  # a smaller one saves less than its tables cost
_SITE_KICKS_PER_LEG = 2**24
_TABLE_SITES = 2**19  # of the kicks of one stack, so that they stay in the cache
_STACK_SITES = 2**14

SAMPLED = ("C", "basis", "edge")  # the arrays of a state that have an entry for each time


def rounding_floor(system: System, N: Floats | int, t: Floats | int) -> Floats | float:
    """The most that rounding adds to C. n multiplies its noise twice, and ⟨n⁴⟩ is N⁴/80."""
    return (system.keys.hbar * _ROUNDING[system.keys.precision] * N**2) ** 2 * t / 80


def stack_size(system: System, N: int) -> int:
    tables = system.keys.T * max(1, system.keys.substeps)
    return max(1, min(_STACK_SITES, _TABLE_SITES // tables) // N)


def follow(setup: Setup, tasks: Sequence[Task]) -> Iterator[float]:
    """Adds the samples that the tasks lack. Each goes as far as it can in one basis, and then on
    in one twice as large.
    """
    system, times = setup.system, sampled_times(setup)
    effort = np.cumsum([0, *times]) / sum(times)

    def unfinished(some: Sequence[Task]) -> list[Task]:
        return sorted((task for task in some if _count(task) < len(times)), key=_count)

    def attempt(some: Sequence[Task], N: int) -> Generator[float, None, list[Task]]:
        size = stack_size(system, N)
        for first in range(0, len(some), size):
            for _ in _follow_in_basis(system, some[first : first + size], times, N):
                yield float(effort[min(map(_count, tasks))])
        return unfinished(some)

    N = min(system.keys.N, max(_SMALLEST_BASIS, system.basis.first))
    if _count(tasks[0]):
        N = int(tasks[0].state["basis"][-1])
    return in_growing_basis(unfinished(tasks), N, attempt)


def _count(task: Task) -> int:
    return len(task.state.get("C", ()))


def _follow_in_basis(
    system: System, tasks: Sequence[Task], times: list[int], N: int
) -> Iterator[None]:
    """The states begin at the time 0, since a trace that has crossed a smaller basis' edge would
    not come back.
    """
    commutators = Commutators(system, [task.index for task in tasks], N)
    counts, fit = np.array([_count(task) for task in tasks]), np.ones(len(tasks), bool)
    found, paused = np.empty((len(tasks), len(SAMPLED), len(times))), 0

    def save() -> None:
        for task, own, count in zip(tasks, found, counts, strict=True):
            if count > (saved := _count(task)):
                for name, new in zip(SAMPLED, own[:, saved:count], strict=True):
                    task.state[name] = np.concatenate([task.state.get(name, ()), new])

    for sample, t in enumerate(times):
        rows = np.flatnonzero(fit & (counts == sample))
        # Single precision rounds at each stop, so its stops must not depend on the company.
        if rows.size or system.keys.precision == "single":
            yield from commutators.advance(np.flatnonzero(fit), t)
        if not rows.size:
            continue
        C, edge = yield from commutators.measure(rows)
        found[rows, :, sample] = np.column_stack([C, np.full(C.size, N), edge])
        if N < system.keys.N:
            fit[rows[edge > EDGE_SHARE]] = False
        counts[rows] += fit[rows]
        if not fit.any():
            break
        if (paused := paused + t * N * rows.size) > _SITE_KICKS_PER_LEG // 4:
            save()
            paused = 0
            yield
    save()
    yield


class Commutators:
    """[n(t), n] ψ in a basis of N momenta, with a row for each realization.

    Uψ and Unψ are followed. n counts from the start, so nψ = 0 for a plane wave, which needs only
    the first.
    """

    def __init__(self, system: System, realizations: Sequence[int], N: int) -> None:
        self._system, self._evolution = system, system.evolution(realizations)
        self._n, self._leg = np.arange(N) - N / 2, max(1, _SITE_KICKS_PER_LEG // N)
        self._psi, self._now = self._evolution.first_waves(N), 0
        if not system.initial.plane_wave:
            self._psi = np.concatenate([self._psi, self._n * self._psi], axis=1)

    def advance(self, rows: Ints, t: int) -> Iterator[None]:
        for start in range(self._now, t, self._leg):
            if start > self._now:
                yield
            kicks = min(self._leg, t - start)
            self._psi[rows] = self._evolution.evolve(self._psi[rows], kicks, start=start, rows=rows)
        self._now = t

    def measure(self, rows: Ints) -> Generator[None, None, tuple[Floats, Floats]]:
        """C, and the share near the edge of the basis."""
        t, N, hbar = self._now, self._n.size, self._system.keys.hbar
        moved = back = self._n * self._psi[rows]
        for start in reversed(range(0, t, self._leg)):
            back = self._evolution.undo(back, min(self._leg, t - start), start=start, rows=rows)
            if start:
                yield
        commutator = self._n * back[:, 0]
        if not self._system.initial.plane_wave:
            commutator -= back[:, 1]
        floor = float(rounding_floor(self._system, N, t)) / hbar**2
        square, edge = _square_and_edge_share(commutator, floor)
        floor_on_the_way = _ROUNDING[self._system.keys.precision] ** 2 * t * N**2 / 12
        _, edge_on_the_way = _square_and_edge_share(moved[:, 0], floor_on_the_way)
        return hbar**2 * square, np.maximum(edge, edge_on_the_way)


def _square_and_edge_share(vectors: Complexes, floor: float) -> tuple[Floats, Floats]:
    eighths = np.square(vectors.view(np.float64)).reshape(len(vectors), 8, -1).sum(axis=2)
    square, outer = eighths.sum(axis=1), eighths[:, 0] + eighths[:, -1]
    return square, np.divide(outer, square, out=np.zeros(square.size), where=outer > floor)
