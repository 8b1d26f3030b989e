"""Applies a band to a state. Memory limits the speed, so the band is laid out as it is read.

A step reads one triangle of the band. In each triangle, a block of rows has three groups of pairs
of columns: the fringe, whose small elements are kept as singles; the core; and the diagonal tile,
which both triangles hold. The fringe has a store of its own, and the other two share one.

`spans[block, triangle, group]` is a group's range of pairs in its store. The lower triangle fills
a store from the start and the upper from the end, so both are read towards higher addresses.
`sites[pair]` tells where in the state the pair's first site is. The real and imaginary parts of
the two columns go into four streams, `values[0]` to `values[3]`, because memory delivers several
streams faster than one. Within a group, the pairs of one strip of rows precede those of the next.
"""

from ctm_tui.arrays import Floats, Ints
from ctm_tui.kernels.band import (
    COLUMN,
    LINE_BYTES,
    ROWS,
    Sums,
    add_column,
    empty_strip,
    pair_exceeds,
)
from ctm_tui.kernels.jit import inline, kernel
from ctm_tui.kernels.simd import (
    converted,
    flushed,
    fma,
    item_bytes,
    lane_count,
    load,
    load_like,
    prefetch,
    store,
)

STREAMS = 4
LOWER, UPPER = 0, 1
_CORE, _FRINGE, _DIAGONAL, _NONE = 0, 1, 2, 3
_AHEAD = 128  # numbers between what is prefetched and what is read
_LONGEST_CACHED = 2**18  # numbers in a stream. Prefetching only slows shorter ones.


@inline
def _group(columns: Floats, c: int, other: int, block: int, triangle: int, small: float) -> int:
    """The group of the pair at column c, whose sites are in the block `other`."""
    if other == block:
        return _DIAGONAL
    if (LOWER if other < block else UPPER) != triangle:
        return _NONE
    return _FRINGE if small and not pair_exceeds(columns, c, small) else _CORE


@inline
def _put_pair(columns: Floats, c: int, values: Floats, begin: int, end: int, pair: int) -> None:
    strip = empty_strip(columns)
    height = lane_count(strip)
    for row in range(0, ROWS, height):
        at = begin * ROWS + row * (end - begin) + (pair - begin) * height
        for stream in range(STREAMS):
            part = load_like(columns, c * COLUMN + stream * ROWS + row, strip)
            store(values, stream * values.shape[1] * ROWS + at, converted(part, values))


@kernel
def pack_block(
    block: int,
    first: int,
    columns: Floats,
    small: float,
    vacant: Ints,
    core: Floats,
    core_sites: Ints,
    fringe: Floats,
    fringe_sites: Ints,
    spans: Ints,
) -> bool:
    """Store a block of rows, whose `columns` begin at column `first`, unless room may be short.

    `vacant[_CORE]` and `vacant[_FRINGE]` are the unused ranges of the two stores.
    """
    width, last_site = columns.size // COLUMN, spans.shape[0] * ROWS - 1
    if min(vacant[_CORE, 1] - vacant[_CORE, 0], vacant[_FRINGE, 1] - vacant[_FRINGE, 0]) < width:
        return False
    for triangle in range(2):
        for turn in range(3):
            # In either triangle the diagonal tile comes to lie after the core.
            group = turn if triangle == LOWER else _DIAGONAL - turn
            count = 0
            for c in range(0, width, 2):
                site = (first + c) & last_site
                count += _group(columns, c, site // ROWS, block, triangle, small) == group
            kept_in = _FRINGE if group == _FRINGE else _CORE
            begin = vacant[kept_in, LOWER] if triangle == LOWER else vacant[kept_in, UPPER] - count
            pair, end = begin, begin + count
            vacant[kept_in, triangle] = end if triangle == LOWER else begin
            spans[block, triangle, group, 0], spans[block, triangle, group, 1] = begin, end
            for c in range(0, width, 2):
                site = (first + c) & last_site
                if _group(columns, c, site // ROWS, block, triangle, small) != group:
                    continue
                if group == _FRINGE:
                    _put_pair(columns, c, fringe, begin, end, pair)
                    fringe_sites[pair] = site // ROWS * COLUMN + site % ROWS
                else:
                    _put_pair(columns, c, core, begin, end, pair)
                    core_sites[pair] = site // ROWS * COLUMN + site % ROWS
                pair += 1
    return True


@inline
def _add_group(
    sums: Sums, values: Floats, sites: Ints, begin: int, end: int, row: int, x: Floats, y: Floats
) -> Sums:
    """Add one strip of a group times x to the first complex sum, and times y to the second."""
    strip, length = sums[0], values.shape[1] * ROWS
    at = begin * ROWS + row * (end - begin)
    for pair in range(max(begin, 0), end):
        if length > _LONGEST_CACHED:
            for stream in range(STREAMS):
                for line in range(0, lane_count(strip), LINE_BYTES // item_bytes(values)):
                    prefetch(values, at + stream * length + _AHEAD + line)
        for column in range(2):
            real = converted(load_like(values, at + 2 * column * length, strip), x)
            imag = converted(load_like(values, at + (2 * column + 1) * length, strip), x)
            site = sites[pair] + column
            sums = add_column(sums, real, imag, x, site, y, site)
        at += lane_count(strip)
    return sums


@kernel
def sweep(
    core: Floats,
    core_sites: Ints,
    fringe: Floats,
    fringe_sites: Ints,
    spans: Ints,
    x: Floats,
    y: Floats,
    carry: Floats,
    step: int,
    densities: Floats,
) -> None:
    """Apply the band once for each row of `densities`, which receives |ψ|². ψ is in x, and in y.

    A step reads only one triangle of the band, and uses it twice: to finish this product, and to
    begin the next with the part of the result already known (`carry`). Even steps go up through the
    lower triangle and odd steps down through the upper. That halves the memory traffic. With no
    rows in `densities`, only the carry is computed, as the step before `step` would have left it.
    """
    blocks, priming = spans.shape[0], densities.shape[0] == 0
    zero = empty_strip(x)
    for sample in range(-1 if priming else 0, densities.shape[0]):
        triangle = (step + sample) % 2
        for count in range(blocks):
            block = count if triangle == LOWER else blocks - 1 - count
            span = spans[block, triangle]
            for row in range(0, ROWS, lane_count(zero)):
                here = block * COLUMN + row
                sums = zero, zero, zero, zero
                begin, end = span[_FRINGE, 0], span[_FRINGE, 1]
                sums = _add_group(sums, fringe, fringe_sites, begin, end, row, x, y)
                begin, end = span[_CORE, 0], span[_CORE, 1]
                sums = _add_group(sums, core, core_sites, begin, end, row, x, y)
                if not priming:
                    real = flushed(sums[0] + load_like(carry, here, zero))
                    imag = flushed(sums[1] + load_like(carry, here + ROWS, zero))
                    store(y, here, real)
                    store(y, here + ROWS, imag)
                    density = fma(real, real, imag * imag)
                    store(densities, (sample * blocks + block) * ROWS + row, density)
                store(carry, here, sums[2])
                store(carry, here + ROWS, sums[3])
            # The diagonal tile needs all rows of this block in y.
            for row in range(0, ROWS, lane_count(zero)):
                here = block * COLUMN + row
                sums = zero, zero, load_like(carry, here, zero), load_like(carry, here + ROWS, zero)
                begin, end = span[_DIAGONAL, 0], span[_DIAGONAL, 1]
                sums = _add_group(sums, core, core_sites, begin, end, row, x, y)
                store(carry, here, sums[2])
                store(carry, here + ROWS, sums[3])
        for at in range(0, x.size, COLUMN):
            store(x, at, load(y, at, COLUMN))
