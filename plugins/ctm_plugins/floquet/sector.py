"""The symmetry sector that holds n = 0, and the operator of one period within it."""

import math
from collections.abc import Generator, Iterable, Iterator

import numpy as np

from ctm_plugins import Complexes, Floats, Ints
from ctm_plugins.floquet import symmetries
from ctm_plugins.floquet.periodicity import ROUNDING, least_period
from ctm_tui import System

_MOST_LEAK = 10 * ROUNDING  # for each kick; a map within rounding of a symmetry leaks less


class Subspace:
    """States on every `step`-th of N momenta that repeat after a `cell`, and that n → `centre` - n
    leaves as they are. A basis state is the even sum over one class of equivalent momenta.
    """

    def __init__(self, N: int, step: int, cell: int, centre: int | None = None) -> None:
        self.N, self.step, self.cell, self.centre = N, step, cell, centre
        self._sites = np.arange(N)[(np.arange(N) - N // 2) % step == 0]
        names = self._sites % cell
        if centre is not None:
            names = np.minimum(names, (N - self._sites + centre) % cell)
        self._places, first, self._class, self.multiplicity = np.unique(
            names, return_index=True, return_inverse=True, return_counts=True
        )
        self.size, self._members = self._places.size, self._sites[first]

    def embed(self, states: Complexes) -> Complexes:
        """From this basis to all N momenta."""
        whole = np.zeros((len(states), self.N), complex)
        whole[:, self._sites] = (states / np.sqrt(self.multiplicity))[:, self._class]
        return whole

    def restrict(self, states: Complexes) -> Complexes:
        """The way back, for states that lie in it."""
        return np.asarray(states[:, self._members] * np.sqrt(self.multiplicity))

    def leak(self, system: System, kicks: int) -> float:
        """How far these kicks take a random state of norm 1 out of it."""
        if self.size == self.N:
            return 0.0
        after = system.evolve(self.embed(symmetries.trial_state(self.size)[None]), kicks)
        return float(np.linalg.norm(after - self.embed(self.restrict(after))))

    def mean_profile(self, weights: Floats) -> Floats:
        """The mean ln|φ_n|² about each state's peak, for the momenta n. NaN where none reaches."""
        offsets: Ints = self._places - self._places[weights.argmax(axis=1), None]
        if self.centre is None:
            offsets = (offsets + self.cell // 2) % self.cell - self.cell // 2
        bins = (offsets.ravel() + self.N // 2) % self.N
        sums = np.bincount(bins, np.log(weights + 1e-300).ravel(), self.N)
        counts = np.bincount(bins, minlength=self.N)
        return sums / np.where(counts, counts, np.nan)


class Sector:
    """Its `subspace` holds n = 0, and every symmetry of the map leaves those states as they are.

    Levels of different sectors do not repel. The harmonics' divisor leaves only some momenta; a
    resonance makes those a cell apart equivalent; and if the kicks are even in θ and the energies
    are even in p, parity joins n and -n - 2β. The kicks and the drifts suggest each symmetry. It
    counts only if the operator itself keeps it, since a model's own step may not.

    Attributes:
        divisor: The kicks couple only momenta that are a multiple of it apart.
        half_cell_off: In radians, how nearly the free motion repeats after half a cell.
        mirror_off: The same for its best reflection.
        least_leak: Of the symmetries that were tried and not kept.
    """

    def __init__(self, system: System, realization: int) -> None:
        regime, N = system.regime, system.keys.N
        beta = system.drive.beta_of(realization) if regime.beta == "random" else regime.beta
        phases = system.drive.phases_of(realization)[: regime.period]
        self._map, self._kicks = system.with_kicks(realization, phases, beta), least_period(system)
        self.divisor, self.least_leak = symmetries.divisor_of(self._map), math.inf

        steps = reversed(list(_doublings(1, math.gcd(self.divisor, N))))
        step = self._first_kept(Subspace(N, step, N) for step in steps).step
        free = symmetries.free_factors(system, beta, step)
        cells = _doublings(symmetries.least_cell(free) * step, N)
        self.subspace = self._first_kept(Subspace(N, step, cell) for cell in cells)
        cell = self.subspace.cell
        self.half_cell_off = symmetries.change_by_shift(free, cell // step // 2)

        mirror = symmetries.best_mirror(system, free, beta, step)
        even, self.mirror_off = symmetries.even_kicks(system, phases), mirror.off
        if regime.rotor:
            self._map = system.with_kicks(realization, even.phases, beta)
        if max(even.off, mirror.off) < ROUNDING:
            even_map = system.with_kicks(realization, even.phases, beta)
            mirrored = Subspace(N, step, cell, mirror.centre)
            is_same_map = symmetries.differ_by_shift(self._map, even_map, even.shift)
            if is_same_map and self._is_kept(mirrored, even_map):
                self.subspace, self._map = mirrored, even_map

    def operator(self) -> Generator[float, None, Complexes]:
        subspace, N = self.subspace, self.subspace.N
        images = np.eye(subspace.size, dtype=complex)
        rows = max(1, min(2**22 // (N * self._kicks), 2**15 // N))
        for first in range(0, subspace.size, rows):
            part = images[first : first + rows]
            part[:] = subspace.restrict(self._map.evolve(subspace.embed(part), self._kicks))
            yield 0.3 * first / subspace.size
        return images.T

    def _first_kept(self, candidates: Iterable[Subspace]) -> Subspace:
        """The last of them is known to be kept."""
        *doubtful, last = candidates
        return next((each for each in doubtful if self._is_kept(each, self._map)), last)

    def _is_kept(self, subspace: Subspace, system: System) -> bool:
        leak = subspace.leak(system, self._kicks)
        if leak < _MOST_LEAK * self._kicks:
            return True
        self.least_leak = min(self.least_leak, leak)
        return False


def _doublings(first: int, last: int) -> Iterator[int]:
    while first <= last:
        yield first
        first *= 2
