"""The order in which the fused split step keeps momenta and angles, and its twiddle factors."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Complexes, Floats, aligned_empty

_LARGEST_SHARED = 2**16


class Layout:
    """Where the kernel keeps each momentum, and the `angles`, in turns, that it arrives at.

    `parts` says which of a state's real and imaginary parts belongs in each place.
    """

    def __init__(self, N: int, dtype: Any) -> None:
        from ctm_tui.kernels.processor import REGISTER_BYTES

        self.N, self.dtype, self.lanes = N, dtype, REGISTER_BYTES // np.dtype(dtype).itemsize
        vectors, lane = N // self.lanes, np.arange(self.lanes)
        # Each block is reduced modulo z^size - exp(2πi turns).
        turns, top = np.zeros(self.lanes), []
        for bit in reversed(range(self.lanes.bit_length() - 1)):
            top.append(turns / 2)
            turns = turns / 2 + (lane >> bit & 1) / 2
        self.top = self._interleaved(np.exp(2j * np.pi * np.array([*top, turns / 2])))
        blocks = turns[None] if vectors.bit_length() % 2 else turns / 2 + np.array([[0], [0.5]])
        twiddles = np.zeros((vectors // 2, 3, self.lanes), complex)
        while len(blocks) < vectors:
            powers = blocks[:, None] / 4 * np.arange(1, 4)[:, None]
            twiddles[len(blocks) : 2 * len(blocks)] = np.exp(2j * np.pi * powers)
            blocks = ((blocks[:, None] + np.arange(4)[:, None]) / 4).reshape(-1, self.lanes)
        self.twiddles, self.angles = self._interleaved(twiddles), blocks
        # The highest bit of n picks a half of the vectors, and the next bits a lane.
        sites = np.arange(N).reshape(2, self.lanes, -1).swapaxes(1, 2).reshape(-1, self.lanes)
        self._sites, self._places = sites.ravel(), np.argsort(sites, axis=None)
        self.parts = np.stack([2 * sites, 2 * sites + 1], axis=1).ravel()
        self._parts_back = np.argsort(self.parts)
        self._waves: dict[tuple[int, ...], Floats] = {}

    def packed(self, states: Complexes) -> Floats:
        """Along the last axis: a vector of real parts, then one of imaginary parts, and so on."""
        parts = np.ascontiguousarray(states, np.complex128).view(np.float64)
        return _picked(parts.astype(self.dtype, copy=False), self.parts)

    def unpacked(self, packed: Floats) -> Complexes:
        parts = packed.take(self._parts_back, axis=-1)
        return parts.astype(np.float64, copy=False).view(np.complex128)

    def ordered(self, values: Floats) -> Floats:
        """One real number for each momentum."""
        return _picked(np.asarray(values, np.float64), self._sites)

    def unordered(self, values: Floats) -> Floats:
        return values.take(self._places, axis=-1)

    def waves(self, orders: tuple[int, ...]) -> Floats:
        """cos mθ and sin mθ under both parts of the kick, and what tells those parts apart."""
        if (waves := self._waves.get(orders)) is None:
            waves = np.zeros((2 * len(orders) + 1, len(self.angles), 2, self.lanes))
            for row, order in enumerate(orders):
                theta = 2 * np.pi * (order * self.angles[:, None] % 1)
                waves[row], waves[row + len(orders)] = np.cos(theta), np.sin(theta)
            waves[-1, :, 1] = 1
            waves = waves.reshape(len(waves), -1)
            self._waves = {orders: waves}
        return waves

    def _interleaved(self, vectors: Complexes) -> Floats:
        parts = aligned_empty(2 * vectors.size, self.dtype).reshape(-1, 2, self.lanes)
        rows = vectors.reshape(-1, self.lanes)
        parts[:, 0], parts[:, 1] = rows.real, rows.imag
        return parts.ravel()


def _picked(values: NDArray[Any], order: NDArray[np.intp]) -> Floats:
    room = aligned_empty(values.size, values.dtype).reshape(values.shape)
    return np.take(values, order, axis=-1, out=room, mode="clip")


_shared = lru_cache(16)(Layout)


def layout_of(N: int, dtype: Any) -> Layout:
    return _shared(N, dtype) if N <= _LARGEST_SHARED else Layout(N, dtype)
