"""The split step by SciPy's FFT, for the sizes that the fused kernel does not take."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats
from ctm_tui.maps.planning import MAX_KICK_TABLE_BYTES

_SMALLEST_SPLIT = 2**14
_ROWS = 128


class LibraryStep:
    """As `SplitStep`, in double precision.

    A long state is transformed by columns and then by rows, with twiddle factors between, because
    the library vectorises many short transforms better than one long one.
    """

    def __init__(
        self,
        depths: Floats,
        phases: Callable[[int, int], Floats],
        period: int | None,
        free: Complexes,
    ) -> None:
        N = free.size
        self._depths, self._phases = depths, phases
        self._period = period if period and period * free.nbytes <= MAX_KICK_TABLE_BYTES else None
        rows = _ROWS if N >= _SMALLEST_SPLIT and N % _ROWS == 0 else 1
        row, column = np.indices((rows, N // rows))
        turns = np.multiply.outer(np.arange(1, depths.size + 1), row + rows * column) % N
        self._waves, self._free = np.exp(2j * np.pi / N * turns), free.reshape(row.shape) / N
        self._there = np.exp(2j * np.pi / N * (row * column))
        self._back = self._there.conj()

    def path(self, states: Complexes, kicks: int, steps: int, start: int) -> Complexes:
        path = [states]
        for step in range(steps):
            path.append(self._evolved(path[-1], kicks, start + step * kicks))
        return np.array(path[1:])

    def _evolved(self, states: Complexes, kicks: int, start: int) -> Complexes:
        from scipy.fft import fft, ifft

        grid, split = states.reshape(-1, *self._free.shape).copy(), len(self._free) > 1
        # The signed index needs no shift: it gives ψ(θ) a phase that the way back takes off.
        for t in range(start, start + kicks):
            if split:
                grid = ifft(grid, axis=1, norm="forward", overwrite_x=True)
                grid *= self._there
            grid = ifft(grid, norm="forward", overwrite_x=True)
            grid *= self._table[t % self._period] if self._period else self._kick(t)
            grid = fft(grid, overwrite_x=True)
            if split:
                grid *= self._back
                grid = fft(grid, axis=1, overwrite_x=True)
            grid *= self._free
        return grid.reshape(states.shape)

    @cached_property
    def _table(self) -> list[Complexes]:
        return [self._kick(t) for t in range(self._period or 0)]

    def _kick(self, t: int) -> Complexes:
        weights = self._depths * np.exp(1j * self._phases(t, 1)[0])
        return np.asarray(np.exp(-1j * (weights[:, None, None] * self._waves).real.sum(axis=0)))
