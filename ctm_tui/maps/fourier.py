"""The pair of FFTs around each quantum kick, by ducc0 where installed and by SciPy otherwise."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ctm_tui.maps.arrays import Complexes, Ints

_SMALLEST_SPLIT = 2**14
_ROWS = 128


class Fourier:
    """Unnormalised transforms of states in the shape of `angles`. They reuse their input.

    A long state is transformed by columns and then by rows, with twiddle factors between, because
    the libraries vectorise many short transforms better than one long one. A cell of the result
    belongs to the angle 2π `angles` / N.
    """

    def __init__(self, N: int) -> None:
        self._split = N >= _SMALLEST_SPLIT and N % _ROWS == 0
        rows = _ROWS if self._split else 1
        row, column = np.indices((rows, N // rows))
        self.angles: Ints = row + rows * column
        self._there = np.exp(2j * np.pi / N * (row * column))
        self._back = self._there.conj()
        self._transform = _library()

    def to_angle(self, grid: Complexes) -> Complexes:
        if self._split:
            grid = self._transform(grid, grid.ndim - 2, False)
            grid *= self._there
        return self._transform(grid, grid.ndim - 1, False)

    def to_momentum(self, grid: Complexes) -> Complexes:
        grid = self._transform(grid, grid.ndim - 1, True)
        if self._split:
            grid *= self._back
            grid = self._transform(grid, grid.ndim - 2, True)
        return grid


@cache
def _library() -> Callable[[Complexes, int, bool], Complexes]:
    try:
        from ducc0.fft import c2c
    except ImportError:
        from scipy import fft

        return lambda grid, axis, forward: np.asarray(
            fft.fft(grid, axis=axis, overwrite_x=True)
            if forward
            else fft.ifft(grid, axis=axis, norm="forward", overwrite_x=True)
        )
    return lambda grid, axis, forward: c2c(grid, axes=(axis,), forward=forward, out=grid)
