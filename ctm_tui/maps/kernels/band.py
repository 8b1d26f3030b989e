"""Builds, squares and applies a banded unitary operator on a ring of N sites, N a power of two.

The rows are cut into blocks of ROWS. Block b keeps the columns `first[b] ≤ c < last[b]`, counted
without wrapping (c stands for site c mod N); both ends are multiples of two. Its columns follow
one another in `values` from `start[b]`, each as ROWS real parts and then ROWS imaginary parts.
"""

import math

from ctm_tui.maps.arrays import Complexes, Floats, Ints
from ctm_tui.maps.kernels.jit import inline, kernel
from ctm_tui.maps.kernels.processor import REGISTER_BYTES
from ctm_tui.maps.kernels.simd import (
    Vector,
    absolute,
    any_above,
    flushed,
    fma,
    fnma,
    halves,
    item_bytes,
    joined,
    load,
    load_one,
    prefetch,
    store,
    zeros,
)

ROWS = 16
COLUMN = 2 * ROWS
_PAIR = 2 * COLUMN
_HALF = ROWS // 2
_WIDE = REGISTER_BYTES == 64  # and twice as many registers
_STRIP = ROWS if _WIDE else _HALF

Band = tuple[Floats, Ints, Ints, Ints]  # values, start, first, last
Sums = tuple[Vector, Vector, Vector, Vector]


@inline
def _clear(columns: Floats, low: int, high: int) -> None:
    for c in range(low, high):
        store(columns, c * COLUMN, zeros(columns, COLUMN))


@inline
def _pair_exceeds(columns: Floats, c: int, floor: float) -> bool:
    return any_above(absolute(load(columns, c * COLUMN, _PAIR)), floor)


@inline
def _trim(columns: Floats, low: int, high: int, floor: float) -> tuple[int, int]:
    """Narrow `low:high`, two columns at a time, to where some element exceeds `floor`."""
    while high - low > 2 and not _pair_exceeds(columns, low, floor):
        low += 2
    while high - low > 2 and not _pair_exceeds(columns, high - 2, floor):
        high -= 2
    return low, high


@inline
def _convolve(
    source: Floats, target: Floats, low: int, high: int, taps: Floats, stride: int
) -> None:
    """target[c] = Σ_m J_m source[c + m·stride], with J_-m = (-1)^m J_m and an odd count of taps.

    Columns c and c + stride are done together, as each reuses what the other has just loaded. So
    up to `stride` columns beyond `high` are written too.
    """
    step = stride * COLUMN
    for group in range(low, high, 2 * stride):
        for at in range(group * COLUMN, min(group + stride, high) * COLUMN, _STRIP):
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
    harmonics = counts.size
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
        reach = (counts[m] - 1) * (m + 1)
        margin = 2 * reach + m + 1
        if low < margin or high + margin > width:
            return 0, 0
        _clear(rows, low - margin, low)
        _clear(rows, high, high + margin)
        _convolve(rows, spare, low - reach, high + reach, taps[m, : counts[m]], m + 1)
        low, high = _trim(spare, low - reach, high + reach, floor / math.sqrt(gauges.shape[0]))
        current = spare
    return _trim(rows, low, high, floor)


@inline
def _no_sums(like: Floats) -> Sums:
    zero = zeros(like, ROWS)
    return zero, zero, zero, zero


@inline
def _add_column(
    sums: Sums, real: Vector, imag: Vector, x: Floats, x_at: int, y: Floats, y_at: int
) -> Sums:
    a, b = load_one(x, x_at), load_one(x, x_at + ROWS)
    c, d = load_one(y, y_at), load_one(y, y_at + ROWS)
    return (
        fnma(imag, b, fma(real, a, sums[0])),
        fma(imag, a, fma(real, b, sums[1])),
        fnma(imag, d, fma(real, c, sums[2])),
        fma(imag, c, fma(real, d, sums[3])),
    )


@inline
def _add_tile(
    sums: Sums,
    band: Band,
    block: int,
    tile: int,
    x: Floats,
    x_at: int,
    y: Floats,
    y_at: int,
    ahead: int,
    whole: bool,
) -> Sums:
    """Add a square tile of the band times x to the first complex sum, and times y to the second.

    `whole` takes all rows in one pass, even where their sums do not fit the registers.
    """
    values, start, first, last = band
    corner = start[block] + (tile * ROWS - first[block]) * COLUMN
    low, high = max(first[block] - tile * ROWS, 0), min(last[block] - tile * ROWS, ROWS)
    line = 64 // item_bytes(values)
    if _WIDE or line == ROWS or whole:
        for j in range(low, high):
            at = corner + j * COLUMN
            real, imag = load(values, at, ROWS), load(values, at + ROWS, ROWS)
            if ahead:
                for offset in range(0, COLUMN, line):
                    prefetch(values, at + ahead + offset)
            sums = _add_column(sums, real, imag, x, x_at + j, y, y_at + j)
        return sums
    # Sixteen registers hold the sums of half of the rows.
    (a0, a1), (b0, b1), (c0, c1), (d0, d1) = (
        halves(sums[0]),
        halves(sums[1]),
        halves(sums[2]),
        halves(sums[3]),
    )
    upper, lower = (a0, b0, c0, d0), (a1, b1, c1, d1)
    for half in range(2):
        for j in range(low, high):
            at = corner + j * COLUMN + half * _HALF
            if ahead:
                # In the order of the addresses, in which memory delivers fastest.
                coming = corner + ahead + (low + j + half * (high - low)) * ROWS
                prefetch(values, coming)
                prefetch(values, coming + _HALF)
            real, imag = load(values, at, _HALF), load(values, at + ROWS, _HALF)
            upper = _add_column(upper, real, imag, x, x_at + j, y, y_at + j)
        upper, lower = lower, upper
    (a0, b0, c0, d0), (a1, b1, c1, d1) = upper, lower
    return joined(a0, a1), joined(b0, b1), joined(c0, c1), joined(d0, d1)


@kernel
def square_block(block: int, band: Band, floor: float, rows: Floats) -> tuple[int, int]:
    """One block of rows of the operator's square, left in `rows`, laid out as by `build_block`.

    Columns are computed outwards from the diagonal, until ROWS in a row are below `floor`.
    """
    values, start, first, last = band
    centre = rows.size // COLUMN // 2
    low, high = centre, centre + ROWS
    for direction in (2, -2):
        c = centre if direction > 0 else centre - 2
        while low - ROWS <= c < high + ROWS:
            if not 0 <= c < 2 * centre:
                return 0, 0
            sums = _no_sums(rows)
            for tile in range(first[block] // ROWS, (last[block] - 1) // ROWS + 1):
                other = tile & (start.size - 1)
                column = (block - tile + other) * ROWS + c - centre
                if first[other] <= column < last[other]:
                    at = start[other] + (column - first[other]) * COLUMN
                    for line in range(0, _PAIR, 64 // item_bytes(values)):
                        prefetch(values, at + direction * COLUMN + line)
                    sums = _add_tile(
                        sums, band, block, tile, values, at, values, at + COLUMN, 0, False
                    )
            for part in range(4):
                store(rows, c * COLUMN + part * ROWS, flushed(sums[part]))
            if _pair_exceeds(rows, c, floor):
                low, high = min(low, c), max(high, c + 2)
            c += direction
    return low, high


@inline
def _sweep(
    band: Band, x: Floats, y: Floats, carry: Floats, step: int, densities: Floats, whole: bool
) -> None:
    """Apply the band once for each row of `densities`, which receives |ψ|². ψ is in x, and in y.

    A step reads only one triangle of the band, and uses it twice: to finish this product, and to
    begin the next with the part of the result already known (`carry`). Even steps go up through the
    lower triangle and odd steps down through the upper. That halves the memory traffic. With no
    rows in `densities`, only the carry is computed, as the step before `step` would have left it.
    """
    _, start, first, last = band
    priming = densities.shape[0] == 0
    for sample in range(-1 if priming else 0, densities.shape[0]):
        upwards = (step + sample) % 2 == 0
        for count in range(start.size):
            block = count if upwards else start.size - 1 - count
            here = block * COLUMN
            # The hardware cannot foresee the jump to the same triangle of the next block.
            following = (block + 1 if upwards else block - 1) & (start.size - 1)
            ahead = (
                start[following]
                - start[block]
                + (first[block] - first[following] + (following - block) * ROWS) * COLUMN
            )
            tiles = range(first[block] // ROWS, (last[block] - 1) // ROWS + 1)
            sums = _no_sums(x)
            for tile in tiles:
                other = tile & (start.size - 1)
                if other < block if upwards else other > block:
                    sums = _add_tile(
                        sums, band, block, tile, x, other * COLUMN, y, other * COLUMN, ahead, whole
                    )
            if not priming:
                real = flushed(sums[0] + load(carry, here, ROWS))
                imag = flushed(sums[1] + load(carry, here + ROWS, ROWS))
                store(y, here, real)
                store(y, here + ROWS, imag)
                store(densities, (sample * start.size + block) * ROWS, fma(real, real, imag * imag))
            for tile in tiles:
                if tile & (start.size - 1) == block:
                    sums = _add_tile(sums, band, block, tile, y, here, y, here, ahead, whole)
            store(carry, here, sums[2])
            store(carry, here + ROWS, sums[3])
        for at in range(0, x.size, COLUMN):
            store(x, at, load(y, at, COLUMN))


@kernel
def sweep(band: Band, x: Floats, y: Floats, carry: Floats, step: int, densities: Floats) -> None:
    _sweep(band, x, y, carry, step, densities, False)


@kernel
def sweep_from_memory(
    band: Band, x: Floats, y: Floats, carry: Floats, step: int, densities: Floats
) -> None:
    """The same bits. One even pass over each tile spills registers, but reads memory faster."""
    _sweep(band, x, y, carry, step, densities, True)
