"""The tables of the fused split step, and the loop that feeds its kernel."""

from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats, aligned_empty
from ctm_tui.maps.planning import MAX_KICK_TABLE_BYTES

_FRESH_KICK_BYTES = 2**19  # of kicks that are computed as they are needed
_WEIGHTS_AT_ONCE = 2**14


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

    def path(self, states: Complexes, kicks: int, steps: int, start: int) -> Complexes:
        """A stack of states after each of `steps` steps of `kicks` kicks, along a new
        first axis.
        """
        from ctm_tui.maps.kernels.split import split_steps

        layout = self._layout
        packed = layout.packed(layout.of_momenta(states)).reshape(len(states), -1)
        records = np.empty((steps, *packed.shape), packed.dtype)
        for done, count, table in self._stretches(start, kicks, steps):
            row = (start + done) * bool(self._period)
            first, last = done % kicks == 0, (done + count) % kicks == 0
            for x in packed:
                split_steps(
                    x, table, row, count, self._free, layout.top, layout.twiddles, first + 2 * last
                )
            if last:
                records[done // kicks] = packed
        path = np.empty((steps * len(states), self._N), complex)
        view = layout.of_momenta(path)
        parts = records.reshape(*view.shape[:-1], 2, layout.lanes)
        view.real[:], view.imag[:] = parts[..., 0, :], parts[..., 1, :]
        return path.reshape(steps, *states.shape)

    @cached_property
    def _table(self) -> Floats:
        weights = self._weights(0, self._period or 0)
        return self._filled(aligned_empty(2 * len(weights) * self._N), weights)

    def _stretches(self, start: int, kicks: int, steps: int) -> Iterator[tuple[int, int, Floats]]:
        """The kicks done, those to do next, and their table. Fresh ones stay in the cache."""
        if self._period:
            yield from ((step * kicks, kicks, self._table) for step in range(steps))
            return
        few = max(1, _FRESH_KICK_BYTES // (16 * self._N))
        room, done, weights = aligned_empty(2 * few * self._N), 0, np.empty((0, 0))
        while done < kicks * steps:
            if not len(weights):
                weights = self._weights(start + done, min(_WEIGHTS_AT_ONCE, kicks * steps - done))
            count = min(few, len(weights), kicks - done % kicks)
            yield done, count, self._filled(room, weights[:count])
            done, weights = done + count, weights[count:]

    def _weights(self, start: int, count: int) -> Floats:
        waves = self._depths / (2 * np.pi) * np.exp(1j * self._phases(start, count))
        waves = waves[:, self._depths != 0]
        return np.ascontiguousarray(np.hstack([waves.real, -waves.imag, np.full((count, 1), 0.25)]))

    def _filled(self, room: Floats, weights: Floats) -> Floats:
        from ctm_tui.maps.kernels.split import fill_kicks

        table = room.reshape(-1, 2 * self._N)[: len(weights)]
        fill_kicks(table, self._waves, weights)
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
