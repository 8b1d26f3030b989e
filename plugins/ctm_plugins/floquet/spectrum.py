"""The operator of one period within one symmetry sector, and its eigensystem."""

import math
from collections.abc import Generator

import numpy as np

from ctm_plugins import TURN, Complexes, Floats, Ints
from ctm_plugins.floquet.params import ROUNDING, FloquetParams
from ctm_plugins.floquet.symmetries import best_mirror, even_kicks


class Sector:
    """The states that hold n = 0 and that every symmetry of the map leaves as they are.

    Levels of different sectors do not repel. The harmonics' divisor leaves only some momenta; a
    resonance makes those a cell apart equivalent; and if the kicks are even in θ and the energy
    is even in p, parity joins n and -n - 2β. A basis state is the even sum over one class of
    equivalent momenta.
    """

    def __init__(self, params: FloquetParams, realization: int) -> None:
        regime, N = params.laws.regime, params.N
        self._params = params
        beta = params.beta_of(realization) if regime.beta == "random" else regime.beta
        step = math.gcd(regime.divisor, N)
        n = params.momenta[params.momenta % step == 0]
        free = params.free_factors(n, beta)
        self.cell = _least_period(free) * step
        # In radians: how nearly the free step repeats after half a cell.
        self.half_cell_off = np.abs(free - np.roll(free, self.cell // step // 2)).max()
        even, mirror = even_kicks(params, realization), best_mirror(params, free, beta, step)
        self.mirrored, self.mirror_off = max(even.off, mirror.off) < ROUNDING, mirror.off
        names = (n + N // 2) % self.cell
        if self.mirrored:
            names = np.minimum(names, (N // 2 - n + mirror.centre) % self.cell)
        self._sites = n + N // 2
        self._places, self._class, self.multiplicity = np.unique(
            names, return_inverse=True, return_counts=True
        )
        self.size, self._kicks = self._places.size, regime.period
        phases = params.phases_of(realization)[: regime.period]
        if self.mirrored or regime.rotor:
            phases = even.phases
        self._map = params.map_with(phases, beta)

    def embed(self, states: Complexes) -> Complexes:
        """From the sector's basis to all N momenta."""
        whole = np.zeros((len(states), self._params.N), complex)
        whole[:, self._sites] = (states / np.sqrt(self.multiplicity))[:, self._class]
        return whole

    def operator(self) -> Generator[float, None, Complexes]:
        N, members = self._params.N, self._sites[np.unique(self._class, return_index=True)[1]]
        images = np.eye(self.size, dtype=complex)
        rows = max(1, min(2**22 // (N * self._kicks), 2**15 // N))
        for first in range(0, self.size, rows):
            part = images[first : first + rows]
            evolved = self._map.evolve(self.embed(part), self._kicks)
            part[:] = evolved[:, members] * np.sqrt(self.multiplicity)
            yield 0.3 * first / self.size
        return images.T

    def mean_profile(self, weights: Floats) -> Floats:
        """The mean ln|φ_n|² about each state's peak, for the momenta n. NaN where none reaches."""
        N = self._params.N
        offsets: Ints = self._places - self._places[weights.argmax(axis=1), None]
        if not self.mirrored:
            offsets = (offsets + self.cell // 2) % self.cell - self.cell // 2
        bins = (offsets.ravel() + N // 2) % N
        sums = np.bincount(bins, np.log(weights + 1e-300).ravel(), N)
        counts = np.bincount(bins, minlength=N)
        return sums / np.where(counts, counts, np.nan)


def _least_period(free: Complexes) -> int:
    period = free.size
    while period > 1 and np.abs(free - np.roll(free, period // 2)).max() < ROUNDING:
        period //= 2
    return period


def eigensystem(operator: Complexes) -> tuple[Floats, Complexes]:
    """The eigenphases of a unitary matrix U, ascending, and its eigenvectors as columns.

    They are those of the Hermitian i(1 - U)/(1 + U), whose solver keeps them orthonormal. NumPy's
    lets other threads run; SciPy's Schur form would freeze the app for its duration.
    """
    identity = np.eye(len(operator))
    for shift in (1.0, 2.0, 3.0):  # in case a level falls on the pole of the transform
        cayley = np.linalg.inv(identity + np.exp(1j * shift) * operator)
        tangents, vectors = np.linalg.eigh(1j * (cayley - cayley.conj().T))
        if np.abs(tangents).max() < 300 * len(operator):
            break
    levels = (2 * np.arctan(tangents) - shift) % TURN
    order = np.argsort(levels, kind="stable")
    return levels[order], vectors[:, order]
