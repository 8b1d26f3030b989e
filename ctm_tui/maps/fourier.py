"""The split step by SciPy's FFT, for the sizes that the fused kernel does not take."""

from collections.abc import Generator, Sequence
from copy import copy
from typing import Self

import numpy as np

from ctm_tui.maps.arrays import Complexes, Ints
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.finite import require_finite_states
from ctm_tui.maps.kick import KickTrain
from ctm_tui.maps.planning import MAX_KICK_TABLE_BYTES
from ctm_tui.maps.probe import Findings, Probe
from ctm_tui.maps.split_step import Trains

_SMALLEST_SPLIT = 2**14
_ROWS = 128


class LibraryStep:
    """As `SplitStep`, in double precision.

    A long state is transformed by columns and then by rows, with twiddle factors between, because
    the library vectorises many short transforms better than one long one.
    """

    def __init__(self, basis: Basis, trains: Trains, betas: Sequence[float]) -> None:
        N, self._basis, self._trains = basis.N, basis, trains
        rows = _ROWS if N >= _SMALLEST_SPLIT and N % _ROWS == 0 else 1
        row, column = np.indices((rows, N // rows))
        self._theta = 2 * np.pi / N * (row + rows * column)
        frees = basis.free_factors(betas) / N
        self._frees = frees.reshape(len(frees), 1, -1, *row.shape)
        self._there = np.exp(2j * np.pi / N * (row * column))
        self._back, self._schedule = self._there.conj(), basis.schedule.tolist()
        self._period = trains[0][0].period
        table_bytes = 16 * N * len(basis.shares) * len(trains) * len(trains[0])
        if self._period and self._period * table_bytes > MAX_KICK_TABLE_BYTES:
            self._period = None
        self._table: dict[int, Complexes] = {}

    def of_rows(self, rows: Ints) -> Self:
        part = copy(self)
        part._trains, part._frees = [self._trains[row] for row in rows], self._frees[rows]
        part._table = {}
        return part

    def advance(
        self, psi: Complexes, start: int, kicks: int, steps: int, probe: Probe
    ) -> Generator[None, None, Findings]:
        found = Findings.blank(psi, steps, probe)
        grid = found.psi.reshape(*psi.shape[:2], *self._theta.shape)
        for step in range(steps):
            for t in range(start + step * kicks, start + (step + 1) * kicks):
                grid = self._kicked(grid, self._factors(t))
                yield
            found.psi = grid.reshape(psi.shape)
            for row, copies in enumerate(found.psi):
                found.take_amplitudes(probe, row, step, copies)
        require_finite_states(found.psi)
        return found

    def _kicked(self, grid: Complexes, factors: Complexes) -> Complexes:
        from scipy.fft import fft, ifft

        split = len(self._theta) > 1
        # The signed index needs no shift: it gives ψ(θ) a phase that the way back takes off.
        for share, drift in self._schedule:
            if split:
                grid = ifft(grid, axis=-2, norm="forward", overwrite_x=True)
                grid *= self._there
            grid = ifft(grid, norm="forward", overwrite_x=True)
            grid *= factors[:, :, share]
            grid = fft(grid, overwrite_x=True)
            if split:
                grid *= self._back
                grid = fft(grid, axis=-2, overwrite_x=True)
            grid *= self._frees[:, :, drift]
        return grid

    def _factors(self, t: int) -> Complexes:
        """exp(-iV/ħ) by realization, copy and share."""
        if self._period and t % self._period in self._table:
            return self._table[t % self._period]
        factors = np.array([[self._kick(train, t) for train in own] for own in self._trains])
        if self._period:
            self._table[t % self._period] = factors
        return factors

    def _kick(self, train: KickTrain, t: int) -> Complexes:
        angles = self._basis.kick_angles(train, t, 1, self._theta)
        return np.asarray(np.exp(-1j * angles * np.array(self._basis.shares)[:, None, None]))
