"""Builds and squares a banded unitary operator on a ring of N sites, N a power of two.

The rows are cut into blocks of ROWS. Block b keeps the columns `first[b] ≤ c < last[b]`, counted
without wrapping (c stands for site c mod N); both ends are multiples of two. Its columns follow
one another in `values` from `start[b]`, each as ROWS real parts and then ROWS imaginary parts.
"""

import math

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.kernels.jit import inline, kernel
from ctm_tui.kernels.processor import REGISTER_BYTES
from ctm_tui.kernels.simd import (
    Vector,
    absolute,
    any_above,
    flushed,
    fma,
    fnma,
    item_bytes,
    lane_count,
    load,
    load_like,
    load_one,
    prefetch,
    store,
    zeros,
    zeros_within,
)

ROWS = 16
COLUMN = 2 * ROWS
_PAIR = 2 * COLUMN
LINE_BYTES = 64
_STRIP_BYTES = max(2 * REGISTER_BYTES, LINE_BYTES)
_STRIP = _STRIP_BYTES // 8  # in doubles

Band = tuple[Floats, Ints, Ints, Ints]  # values, start, first, last
Sums = tuple[Vector, Vector, Vector, Vector]


@inline
def _clear(columns: Floats, low: int, high: int) -> None:
    for c in range(low, high):
        store(columns, c * COLUMN, zeros(columns, COLUMN))


@inline
def pair_exceeds(columns: Floats, c: int, floor: float) -> bool:
    return any_above(absolute(load(columns, c * COLUMN, _PAIR)), floor)


@inline
def _trim(columns: Floats, low: int, high: int, floor: float) -> tuple[int, int]:
    """Narrow `low:high`, two columns at a time, to where some element exceeds `floor`."""
    while high - low > 2 and not pair_exceeds(columns, low, floor):
        low += 2
    while high - low > 2 and not pair_exceeds(columns, high - 2, floor):
        high -= 2
    return low, high


@inline
def _convolve_group(source: Floats, target: Floats, group: int, taps: Floats, stride: int) -> None:
    """target[c] = Σ_m J_m source[c + m·stride], with J_-m = (-1)^m J_m and an odd count of taps.

    For the 2·stride columns from `group` on. Columns c and c + stride are done together, as each
    reuses what the other has just loaded.
    """
    step = stride * COLUMN
    for at in range(group * COLUMN, group * COLUMN + step, _STRIP):
        below, above = load(source, at, _STRIP), load(source, at + step, _STRIP)
        even, next_even = below * load_one(taps, 0), above * load_one(taps, 0)
        odd = next_odd = zeros(source, _STRIP)
        for m in range(1, taps.size, 2):
            tap = load_one(taps, m)
            lower, higher = (
                load(source, at - m * step, _STRIP),
                load(source, at + (m + 1) * step, _STRIP),
            )
            odd, next_odd = fma(above - lower, tap, odd), fma(higher - below, tap, next_odd)
            tap = load_one(taps, m + 1)
            below, above = (
                load(source, at - (m + 1) * step, _STRIP),
                load(source, at + (m + 2) * step, _STRIP),
            )
            even, next_even = fma(higher + below, tap, even), fma(above + lower, tap, next_even)
        store(target, at, even + odd)
        store(target, at + step, next_even + next_odd)


@inline
def _convolve(
    source: Floats, target: Floats, low: int, high: int, taps: Floats, stride: int, floor: float
) -> tuple[int, int]:
    """Convolve the columns `low:high`, and outwards until the result falls below `floor`.

    Gives the range of the result. Reads up to 2·stride·taps.size columns beyond either end.
    """
    size, reach = 2 * stride, (taps.size - 1) * stride
    begin = end = low
    for direction in (size, -size):
        group = low if direction > 0 else low - size
        while low - reach - size < group < high + reach:
            _convolve_group(source, target, group, taps, stride)
            if not low <= group < high:
                edge, _ = _trim(target, group, group + size, floor)
                if not pair_exceeds(target, edge, floor):
                    break
            begin, end = min(begin, group), max(end, group + size)
            group += direction
    return _trim(target, begin, end, floor)


@inline
def _rotate(source: Floats, target: Floats, c: int, factor: complex) -> None:
    real, imag = load(source, c * COLUMN, ROWS), load(source, c * COLUMN + ROWS, ROWS)
    store(target, c * COLUMN, flushed(fma(real, factor.real, imag * -factor.imag)))
    store(target, c * COLUMN + ROWS, flushed(fma(real, factor.imag, imag * factor.real)))


@kernel
def build_block(
    block: int,
    free: Complexes,
    gauges: Complexes,
    taps: Floats,
    counts: Ints,
    floor: float,
    rows: Floats,
    spare: Floats,
) -> tuple[int, int]:
    """One block of rows of the one-period operator, left in `rows`; gives its range of columns.

    The rows of the identity go through the kicks from the last to the first. Harmonic m of a kick
    is a real convolution with Bessel functions between two diagonal `gauges`. Column c of `rows`
    is site `block·ROWS + c - centre`. An empty range means that `rows` is too short.
    """
    width = gauges.shape[1]
    centre = width // 2
    harmonics, stage_floor = counts.size, floor / math.sqrt(gauges.shape[0])
    low, high = centre, centre + ROWS
    _clear(rows, low, high)
    for row in range(ROWS):
        rows[(centre + row) * COLUMN + row] = 1.0
    current = rows
    for stage in range(gauges.shape[0]):
        site = (block * ROWS + low - centre) % free.size
        for c in range(low, high):
            kick_begins = stage % harmonics == 0 and stage < gauges.shape[0] - 1
            _rotate(
                current, rows, c, gauges[stage, c] * free[site] if kick_begins else gauges[stage, c]
            )
            site = site + 1 if site + 1 < free.size else 0
        if stage == gauges.shape[0] - 1:
            break
        m = stage % harmonics
        margin = 2 * (m + 1) * counts[m]
        if low < margin or high + margin > width:
            return 0, 0
        _clear(rows, low - margin, low)
        _clear(rows, high, high + margin)
        low, high = _convolve(rows, spare, low, high, taps[m, : counts[m]], m + 1, stage_floor)
        current = spare
    return _trim(rows, low, high, floor)


@inline
def empty_strip(like: Floats) -> Vector:
    """Zeros for as many rows of a block as can be summed at once without leaving the registers."""
    return zeros_within(like, ROWS, _STRIP_BYTES)


@inline
def add_column(
    sums: Sums, real: Vector, imag: Vector, x: Floats, x_at: int, y: Floats, y_at: int
) -> Sums:
    """Add a column times one element of x to the first complex sum, and of y to the second."""
    a, b = load_one(x, x_at), load_one(x, x_at + ROWS)
    c, d = load_one(y, y_at), load_one(y, y_at + ROWS)
    return (
        fnma(imag, b, fma(real, a, sums[0])),
        fma(imag, a, fma(real, b, sums[1])),
        fnma(imag, d, fma(real, c, sums[2])),
        fma(imag, c, fma(real, d, sums[3])),
    )


@inline
def _square_strip(band: Band, block: int, row: int, column: int, direction: int) -> Sums:
    """The strip from `row` of the square's block, in this column and the next."""
    values, start, first, last = band
    zero = empty_strip(values)
    sums = zero, zero, zero, zero
    for tile in range(first[block] // ROWS, (last[block] - 1) // ROWS + 1):
        other = tile & (start.size - 1)
        wrapped = column + (other - tile) * ROWS
        if not first[other] <= wrapped < last[other]:
            continue
        pair = start[other] + (wrapped - first[other]) * COLUMN
        if row == 0:
            for line in range(0, _PAIR, LINE_BYTES // item_bytes(values)):
                prefetch(values, pair + direction * COLUMN + line)
        corner = start[block] + (tile * ROWS - first[block]) * COLUMN + row
        for j in range(max(first[block] - tile * ROWS, 0), min(last[block] - tile * ROWS, ROWS)):
            at = corner + j * COLUMN
            real, imag = load_like(values, at, zero), load_like(values, at + ROWS, zero)
            sums = add_column(sums, real, imag, values, pair + j, values, pair + COLUMN + j)
    return sums


@kernel
def square_block(block: int, band: Band, floor: float, gap: int, rows: Floats) -> tuple[int, int]:
    """One block of rows of the operator's square, left in `rows`, laid out as by `build_block`.

    Columns are computed outwards from the diagonal, until `gap` in a row are below `floor`.
    """
    centre = rows.size // COLUMN // 2
    low, high = centre, centre + ROWS
    for direction in (2, -2):
        c = centre if direction > 0 else centre - 2
        while low - gap <= c < high + gap:
            if not 0 <= c < 2 * centre:
                return 0, 0
            for row in range(0, ROWS, lane_count(empty_strip(rows))):
                sums = _square_strip(band, block, row, block * ROWS + c - centre, direction)
                for part in range(4):
                    store(rows, c * COLUMN + part * ROWS + row, flushed(sums[part]))
            if pair_exceeds(rows, c, floor):
                low, high = min(low, c), max(high, c + 2)
            c += direction
    return low, high
