"""The tables of the fused split step, and the loop that feeds its kernel."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats, aligned_empty
from ctm_tui.maps.planning import MAX_KICK_TABLE_BYTES

_FRESH_KICK_BYTES = 2**17  # of kicks that are computed as they are needed


class Layout:
    """Where the kernel keeps each momentum, and the `angles`, in turns, that it arrives at."""

    def __init__(self, N: int, dtype: Any) -> None:
        from ctm_tui.maps.kernels.processor import REGISTER_BYTES

        self.dtype, self.lanes = dtype, REGISTER_BYTES // np.dtype(dtype).itemsize
        vectors, lane = N // self.lanes, np.arange(self.lanes)
        # Each block is reduced modulo z^size - exp(2πi turns).
        turns, top = np.zeros(self.lanes), []
        for bit in reversed(range(self.lanes.bit_length() - 1)):
            top.append(turns / 2)
            turns = turns / 2 + (lane >> bit & 1) / 2
        self.top = self.packed(np.exp(2j * np.pi * np.array([*top, turns / 2])))
        blocks = turns[None] if vectors.bit_length() % 2 else turns / 2 + np.array([[0], [0.5]])
        twiddles = np.zeros((vectors // 2, 3, self.lanes), complex)
        while len(blocks) < vectors:
            powers = blocks[:, None] / 4 * np.arange(1, 4)[:, None]
            twiddles[len(blocks) : 2 * len(blocks)] = np.exp(2j * np.pi * powers)
            blocks = ((blocks[:, None] + np.arange(4)[:, None]) / 4).reshape(-1, self.lanes)
        self.twiddles, self.angles = self.packed(twiddles), blocks

    def packed(self, vectors: Complexes) -> Floats:
        """Lanes run along the last axis."""
        parts = aligned_empty(2 * vectors.size, self.dtype).reshape(
            *vectors.shape[:-1], 2, self.lanes
        )
        parts[..., 0, :], parts[..., 1, :] = vectors.real, vectors.imag
        return parts.ravel()

    def of_momenta(self, states: Complexes) -> Complexes:
        """A view in which the highest bit of n picks a half of the vectors, and the next a lane."""
        return states.reshape(len(states), 2, self.lanes, -1).swapaxes(2, 3)


class SplitStep:
    """`depths[m]` is k a_m / (m ħ), and `phases(start, kicks)` gives α[t, m] for those kicks."""

    def __init__(
        self,
        depths: Floats,
        phases: Callable[[int, int], Floats],
        period: int | None,
        free: Complexes,
        dtype: Any,
    ) -> None:
        self._depths, self._phases, self._N = depths, phases, free.size
        self._layout = (_shared_layout if free.size <= 2**16 else Layout)(free.size, dtype)
        self._free = self._layout.packed(self._layout.of_momenta(free[None] / free.size))
        self._period = (
            period if period and period * self._free.nbytes <= MAX_KICK_TABLE_BYTES else None
        )

    def evolve(self, states: Complexes, kicks: int, start: int) -> None:
        """In place, on a stack of states."""
        from ctm_tui.maps.kernels.split import split_steps

        layout, view = self._layout, self._layout.of_momenta(states)
        packed = layout.packed(view).reshape(len(states), -1)
        chunk = kicks if self._period else max(1, _FRESH_KICK_BYTES // self._free.nbytes)
        for done in range(0, kicks, chunk):
            count = min(chunk, kicks - done)
            table = self._table if self._period else self._kicks(start + done, count)
            row, ends = start * bool(self._period), (done == 0) + 2 * (done + count == kicks)
            for x in packed:
                split_steps(x, table, row, count, self._free, layout.top, layout.twiddles, ends)
        parts = packed.reshape(*view.shape[:-1], 2, layout.lanes)
        view.real[:], view.imag[:] = parts[..., 0, :], parts[..., 1, :]

    @cached_property
    def _table(self) -> Floats:
        return self._kicks(0, self._period or 0)

    def _kicks(self, start: int, count: int) -> Floats:
        from ctm_tui.maps.kernels.split import fill_kicks

        waves = (self._depths / (2 * np.pi) * np.exp(1j * self._phases(start, count)))[
            :, self._depths != 0
        ]
        weights = np.column_stack([waves.real, -waves.imag, np.full(count, 0.25)])
        table = aligned_empty(2 * count * self._N).reshape(count, -1)
        fill_kicks(table, self._waves, np.ascontiguousarray(weights))
        return table.astype(self._layout.dtype, copy=False)

    @cached_property
    def _waves(self) -> Floats:
        """cos mθ and sin mθ under both parts of the kick, and what tells those parts apart."""
        angles, orders = self._layout.angles[:, None], np.flatnonzero(self._depths) + 1
        waves = np.zeros((2 * orders.size + 1, len(angles), 2, self._layout.lanes))
        for row, order in enumerate(orders):
            theta = 2 * np.pi * (order * angles % 1)
            waves[row], waves[row + orders.size] = np.cos(theta), np.sin(theta)
        waves[-1, :, 1] = 1
        return waves.reshape(len(waves), -1)


_shared_layout = lru_cache(8)(Layout)
