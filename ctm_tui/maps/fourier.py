"""The pair of FFTs around each quantum kick, by ducc0 where installed and by SciPy otherwise."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ctm_tui.maps.arrays import Complexes, Ints

_SMALLEST_SPLIT = 2**14


class Transforms(NamedTuple):
    """Unnormalised and along the last axis. They reuse their input.

    Place i of a transformed array belongs to the angle 2π `angles[i]` / N.
    """

    to_angle: Callable[[Complexes], Complexes]
    to_momentum: Callable[[Complexes], Complexes]
    angles: Ints


@lru_cache(4)
def transforms(N: int) -> Transforms:
    try:
        from ducc0.fft import c2c
    except ImportError:
        return _split(N) if N >= _SMALLEST_SPLIT and N % 256 == 0 else _whole(N)
    return Transforms(
        lambda psi: c2c(psi, axes=(psi.ndim - 1,), forward=False, out=psi),
        lambda psi: c2c(psi, axes=(psi.ndim - 1,), out=psi),
        np.arange(N),
    )


def _whole(N: int) -> Transforms:
    from scipy import fft

    return Transforms(
        lambda psi: fft.ifft(psi, norm="forward", overwrite_x=True).view(complex),
        lambda psi: fft.fft(psi, overwrite_x=True).view(complex),
        np.arange(N),
    )


def _split(N: int) -> Transforms:
    """Columns, twiddle factors, then rows: SciPy vectorises many short transforms, not one long."""
    from scipy import fft

    row, column = np.indices((256, N // 256))
    there = np.exp(2j * np.pi / N * (row * column))
    back = there.conj()

    def to_angle(psi: Complexes) -> Complexes:
        grid = fft.ifft(psi.reshape(-1, *row.shape), axis=1, norm="forward", overwrite_x=True)
        grid *= there
        return fft.ifft(grid, norm="forward", overwrite_x=True).view(complex).reshape(psi.shape)

    def to_momentum(psi: Complexes) -> Complexes:
        grid = fft.fft(psi.reshape(-1, *row.shape), overwrite_x=True)
        grid *= back
        return fft.fft(grid, axis=1, overwrite_x=True).view(complex).reshape(psi.shape)

    return Transforms(to_angle, to_momentum, (row + 256 * column).ravel())
