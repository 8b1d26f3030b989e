"""The operator of one period, or of a power of two of them, kept as a band around the diagonal."""

from collections.abc import Callable, Generator, Iterator
from functools import cache
from typing import Any

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints, aligned_empty
from ctm_tui.methods.planning import half_width

# Smaller matrix elements are dropped. In single precision the floor rises with the stride, because
# the longer operator is applied that much less often.
_FLOOR, _SINGLE_FLOOR, _HIGHEST_SINGLE_FLOOR = 1e-13, 1e-7, 3e-6
# A double below this is kept as a single, which changes it by at most 2^-44, less than the floor.
_SMALL = 2.0**-19
_STAGGER = 9  # pairs of columns, so that the streams do not compete for the same sets of the cache

_Band = tuple[Floats, Ints, Ints, Ints]
_BlockMaker = Callable[[int, Floats], tuple[int, int]]
_Blocks = Iterator[tuple[int, int, Floats]]  # each block's number, first column and elements


class BandedOperator:
    """`depths[m]` is k a_m / (m ħ), and `free` the free rotation between kicks."""

    def __init__(
        self, depths: Floats, phases: Floats, free: Complexes, periods: int, dtype: Any
    ) -> None:
        self._depths, self._phases, self._free, self._periods = depths, phases, free, periods
        self._triangles: _Triangles | None = None
        self._dtype, self._single = dtype, dtype is np.float32
        self._x, self._y, self._carry = (aligned_empty(2 * free.size, dtype) for _ in range(3))
        self._carry_step: int | None = None

    def build(self) -> Iterator[None]:
        """Build the band unless that is done, pausing after each block of rows."""
        from ctm_tui.kernels.band import ROWS

        if self._triangles:
            return
        periods, make_block = 1, self._one_period()
        while periods < self._periods:
            band = yield from self._assemble(make_block, periods)
            periods *= 2
            make_block = self._squaring(band, periods)
        blocks = self._free.size // ROWS
        triangles = _Triangles(blocks, 2 * self._reach(periods) + ROWS, self._dtype)
        for block, first, columns in self._blocks(make_block, periods):
            triangles.add(block, first, columns)
            yield
        self._triangles = triangles

    def apply(self, psi: Complexes, steps: int, done: int) -> tuple[Complexes, Floats]:
        from ctm_tui.kernels.band import ROWS
        from ctm_tui.kernels.band_product import sweep

        assert self._triangles
        operands = *self._triangles.arrays, self._x, self._y, self._carry, int(done) % 2
        split = np.stack([psi.real.reshape(-1, ROWS), psi.imag.reshape(-1, ROWS)], axis=1).ravel()
        densities = np.empty((steps, psi.size), self._dtype)
        if self._carry_step != done or not np.array_equal(split, self._x):
            self._x[:] = self._y[:] = split
            sweep(*operands, densities[:0])
        if steps:
            sweep(*operands, densities)
        self._carry_step = done + steps
        parts = self._x.reshape(-1, 2, ROWS).astype(np.float64, copy=False)
        return (parts[:, 0] + 1j * parts[:, 1]).ravel(), densities.astype(np.float64, copy=False)

    def _floor(self, periods: int) -> float:
        return min(_SINGLE_FLOOR * periods, _HIGHEST_SINGLE_FLOOR) if self._single else _FLOOR

    def _reach(self, periods: int) -> int:
        """The columns to expect on each side of a block's first row, in whole blocks."""
        from ctm_tui.kernels.band import ROWS

        return ROWS * (int(half_width(self._depths, periods * len(self._phases))) // ROWS + 2)

    def _blocks(self, make_block: _BlockMaker, periods: int) -> _Blocks:
        """Each block is overwritten by the next."""
        from ctm_tui.kernels.band import COLUMN, ROWS

        rows = aligned_empty(4 * self._reach(periods) * COLUMN, self._dtype)
        for block in range(self._free.size // ROWS):
            low, high = make_block(block, rows)
            while low == high:
                rows = aligned_empty(2 * rows.size, self._dtype)
                low, high = make_block(block, rows)
            origin = block * ROWS - rows.size // COLUMN // 2
            yield block, origin + low, rows[low * COLUMN : high * COLUMN]

    def _assemble(self, make_block: _BlockMaker, periods: int) -> Generator[None, None, _Band]:
        from ctm_tui.kernels.band import COLUMN, ROWS

        blocks = self._free.size // ROWS
        # Pages that are never written take no memory, so the reserve can be generous.
        values = aligned_empty(blocks * 3 * self._reach(periods) * COLUMN, self._dtype)
        start, first, last = np.zeros((3, blocks), np.int64)
        used = 0
        for block, column, columns in self._blocks(make_block, periods):
            if used + columns.size > values.size:
                values, outgrown = aligned_empty(2 * (used + columns.size), self._dtype), values
                values[:used] = outgrown[:used]
            values[used : used + columns.size] = columns
            start[block], first[block], last[block] = used, column, column + columns.size // COLUMN
            used += columns.size
            yield
        return values, start, first, last

    def _squaring(self, band: _Band, periods: int) -> _BlockMaker:
        from ctm_tui.kernels.band import ROWS, square_block

        # Harmonic m couples sites m apart, and may leave the columns between them empty.
        floor, gap = self._floor(periods), max(ROWS, 2 * self._depths.size)
        return lambda block, rows: square_block(block, band, floor, gap, rows)

    def _one_period(self) -> _BlockMaker:
        from ctm_tui.kernels.band import COLUMN, build_block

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


class _Triangles:
    """The band as `kernels.band_product` lays it out, with room for `width` columns a block."""

    def __init__(self, blocks: int, width: int, dtype: Any) -> None:
        pairs = blocks * width // 2 + _STAGGER
        self._core, self._fringe = _Store(pairs, dtype), _Store(pairs, np.float32)
        self._small = 0.0 if dtype is np.float32 else _SMALL
        self.spans = np.zeros((blocks, 2, 3, 2), np.int64)
        self._vacant = np.array([[0, pairs], [0, pairs]])

    @property
    def arrays(self) -> tuple[Floats, Ints, Floats, Ints, Ints]:
        core, fringe = self._core, self._fringe
        return core.values, core.sites, fringe.values, fringe.sites, self.spans

    def add(self, block: int, first: int, columns: Floats) -> None:
        from ctm_tui.kernels.band_product import UPPER, pack_block

        while not pack_block(block, first, columns, self._small, self._vacant, *self.arrays):
            added = self._core.sites.size
            self._core = self._core.doubled(*self._vacant[0])
            self._fringe = self._fringe.doubled(*self._vacant[1])
            self._vacant[:, UPPER] += added
            self.spans[:, UPPER] += added


class _Store:
    """Room for so many pairs of columns, which is filled from both ends."""

    def __init__(self, pairs: int, dtype: Any) -> None:
        from ctm_tui.kernels.band import ROWS
        from ctm_tui.kernels.band_product import STREAMS

        self.values = aligned_empty(STREAMS * pairs * ROWS, dtype).reshape(STREAMS, pairs, ROWS)
        self.sites: Any = np.empty(pairs, np.uint32)

    def doubled(self, low: int, high: int) -> "_Store":
        """With what lies below `low` at its start, and what lies from `high` on at its end."""
        pairs = self.sites.size
        larger = _Store(2 * pairs, self.values.dtype)
        for old, new in (slice(low), slice(low)), (slice(high, None), slice(pairs + high, None)):
            larger.values[:, new], larger.sites[new] = self.values[:, old], self.sites[old]
        return larger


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
