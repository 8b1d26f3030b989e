"""Quantum states on the torus, where ħ = 2π/N and the N momenta fill one classical cell."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Complexes, Floats


def _spread(N: int) -> float:
    """The paper's standard deviation 2π/√(12N) in p, counted in sites."""
    return math.sqrt(N / 12)


def coherent_state(N: int, theta: float, p: float) -> Complexes:
    """A normalised Gaussian packet at (θ, p), for n = -N/2 … N/2 - 1."""
    n, theta, p = np.arange(N) - N // 2, float(theta), float(p)
    distance = (n - p * N / (2 * np.pi) + N / 2) % N - N / 2
    psi = np.exp(-((distance / (2 * _spread(N))) ** 2) - 1j * theta * distance)
    return np.asarray(psi / np.sqrt((psi.real**2 + psi.imag**2).sum()))


def husimi(psi: ArrayLike, cells: int) -> Floats:
    """The Husimi function on `cells` × `cells` cells of [0, 2π)², summing to one.

    Rows go up in p and columns in θ, and each value belongs to the centre of its cell. One windowed
    FFT gives a row, so the work grows as N log N when `cells` is about √N.
    """
    state = np.asarray(psi, np.complex128).ravel()
    if (N := state.size) not in np.shape(psi):
        raise ValueError(
            f"psi must be one state, as a row or a column, not of shape {np.shape(psi)}"
        )
    length = cells * math.ceil(min(N, 20 * _spread(N)) / cells)
    centres = (np.arange(cells)[:, None] + 0.5) * N / cells
    offsets = np.arange(length) - length // 2
    n = np.rint(centres).astype(np.int64) + offsets
    window = np.exp(-(((n - centres) / (2 * _spread(N))) ** 2) + 1j * np.pi * offsets / cells)
    folded = (state[(n + N // 2) % N] * window).reshape(cells, -1, cells).sum(axis=1)
    density = np.abs(np.fft.ifft(folded)) ** 2
    return np.asarray(density / density.sum())
