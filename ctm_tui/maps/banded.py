"""The operator of one period, or of a power of two of them, kept as a band around the diagonal."""

from collections.abc import Callable, Generator, Iterator
from functools import cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats, Ints, aligned_empty
from ctm_tui.maps.planning import half_width

# Smaller matrix elements are dropped. In single precision the floor rises with the stride, because
# the longer operator is applied that much less often.
_FLOOR, _SINGLE_FLOOR, _HIGHEST_SINGLE_FLOOR = 1e-13, 1e-7, 3e-6
_BEYOND_CACHE = 2**23  # numbers in a band

_Band = tuple[Floats, Ints, Ints, Ints]
_BlockMaker = Callable[[int, Floats], tuple[int, int]]


class BandedOperator:
    """`depths[m]` is k a_m / (m ħ), and `free` the free rotation between kicks."""

    def __init__(
        self, depths: Floats, phases: Floats, free: Complexes, periods: int, dtype: Any
    ) -> None:
        self._depths, self._phases, self._free, self._periods = depths, phases, free, periods
        self._band: _Band | None = None
        self._dtype, self._single = dtype, dtype is np.float32
        self._x, self._y, self._carry = (aligned_empty(2 * free.size, dtype) for _ in range(3))
        self._carry_step: int | None = None

    def build(self) -> Iterator[None]:
        """Build the band unless that is done, pausing after each block of rows."""
        if self._band:
            return
        band = yield from self._assemble(self._one_period(), 1)
        for level in range(1, self._periods.bit_length()):
            band = yield from self._assemble(_squaring(band, self._floor(2**level)), 2**level)
        self._band = band

    def apply(self, psi: Complexes, steps: int, done: int) -> tuple[Complexes, Floats]:
        from ctm_tui.maps.kernels.band import ROWS, sweep, sweep_from_memory

        assert self._band
        product = sweep_from_memory if self._band[1][-1] > _BEYOND_CACHE else sweep
        split = np.stack([psi.real.reshape(-1, ROWS), psi.imag.reshape(-1, ROWS)], axis=1).ravel()
        densities = np.empty((steps, psi.size), self._dtype)
        if self._carry_step != done or not np.array_equal(split, self._x):
            self._x[:] = self._y[:] = split
            product(self._band, self._x, self._y, self._carry, int(done), densities[:0])
        if steps:
            product(self._band, self._x, self._y, self._carry, int(done), densities)
        self._carry_step = done + steps
        parts = self._x.reshape(-1, 2, ROWS).astype(np.float64, copy=False)
        return (parts[:, 0] + 1j * parts[:, 1]).ravel(), densities.astype(np.float64, copy=False)

    def _floor(self, periods: int) -> float:
        return min(_SINGLE_FLOOR * periods, _HIGHEST_SINGLE_FLOOR) if self._single else _FLOOR

    def _assemble(self, make_block: _BlockMaker, periods: int) -> Generator[None, None, _Band]:
        from ctm_tui.maps.kernels.band import COLUMN, ROWS

        blocks = self._free.size // ROWS
        expected = ROWS * (int(half_width(self._depths, periods * len(self._phases))) // ROWS + 2)
        rows = aligned_empty(4 * expected * COLUMN, self._dtype)
        # Pages that are never written take no memory, so the reserve can be generous.
        values = aligned_empty(blocks * 3 * expected * COLUMN, self._dtype)
        start, first, last = np.zeros((3, blocks), np.int64)
        used = 0
        for block in range(blocks):
            low, high = make_block(block, rows)
            while low == high:
                rows = aligned_empty(2 * rows.size, self._dtype)
                low, high = make_block(block, rows)
            columns = rows[low * COLUMN : high * COLUMN]
            if used + columns.size > values.size:
                values, outgrown = aligned_empty(2 * (used + columns.size), self._dtype), values
                values[:used] = outgrown[:used]
            values[used : used + columns.size] = columns
            origin = block * ROWS - rows.size // COLUMN // 2
            start[block], first[block], last[block] = used, origin + low, origin + high
            used += columns.size
            yield
        return values, start, first, last

    def _one_period(self) -> _BlockMaker:
        from ctm_tui.maps.kernels.band import COLUMN, build_block

        taps, counts = _bessel_taps(self._depths, 1e-9 if self._single else 1e-17)
        taps = taps.astype(self._dtype)
        # exp(-iz cos(mθ + α)) = Σ_j J_j(z) exp(ijmφ) exp(ijmθ), with φ = (α - π/2) / m
        angles = ((self._phases[::-1] - np.pi / 2) / np.arange(1, counts.size + 1)).ravel()
        turns = np.diff(angles, prepend=0, append=0)

        @cache
        def workspace(width: int) -> tuple[Complexes, Floats]:
            gauges = np.exp(1j * np.outer(turns, np.arange(width) - width // 2))
            return gauges, aligned_empty(width * COLUMN, self._dtype)

        def make_block(block: int, rows: Floats) -> tuple[int, int]:
            gauges, spare = workspace(rows.size // COLUMN)
            return build_block(block, self._free, gauges, taps, counts, self._floor(1), rows, spare)

        return make_block


def _squaring(band: _Band, floor: float) -> _BlockMaker:
    from ctm_tui.maps.kernels.band import square_block

    return lambda block, rows: square_block(block, band, floor, rows)


def _bessel_taps(depths: Floats, floor: float) -> tuple[Floats, Ints]:
    """J_0(z), J_1(z) … for each harmonic, and the odd number of them that matter."""
    from scipy.special import jv

    deepest = np.abs(depths).max()
    orders = np.arange(2 * int(deepest / 2 + 8 * deepest ** (1 / 3) + 8) + 1)
    taps = jv(orders, depths[:, None])
    # Rounding in J would add up, kick after kick, to a drift of the norm.
    wide = taps.astype(np.longdouble)
    taps = (wide / np.sqrt(2 * (wide**2).sum(axis=1) - wide[:, 0] ** 2)[:, None]).astype(np.float64)
    highest = np.array([np.flatnonzero(np.abs(row) > floor)[-1] for row in taps])
    return taps, np.minimum(highest + highest % 2 + 1, orders.size)
