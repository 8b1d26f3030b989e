"""The split step as one fused transform there and back, for N a power of two.

ψ(θ) is the polynomial Σ ψ_n zⁿ on the unit circle. Going down, each block is reduced modulo the
factors of its own z^size - w; coming up undoes that. The angles come out in a scrambled order,
which the table of the kick shares. A block has one twiddle factor w, so it stays in registers.

The first levels lie across the lanes of a vector. They are done in the same pass as the free
rotation, and leave each lane a problem of its own. `split_step.Layout` makes the tables.
"""

import numpy as np

from ctm_tui.arrays import Floats, Ints
from ctm_tui.kernels.complex_simd import Complex, conj, exchange, get, lane_bits, put, times_i
from ctm_tui.kernels.jit import inline, kernel
from ctm_tui.kernels.measuring import Instruments, measure
from ctm_tui.kernels.processor import REGISTER_BYTES
from ctm_tui.kernels.simd import fma, load, store, zeros
from ctm_tui.kernels.sine import add_cosine

_IN_CACHE = 2**13 // (2 * REGISTER_BYTES)  # vectors that fit the first cache beside their tables
_AT_ONCE = 8

Four = tuple[Complex, Complex, Complex, Complex]


@inline
def _down(a: Complex, b: Complex, c: Complex, d: Complex) -> Four:
    s, t, u, v = a + c, a - c, b + d, times_i(b - d)
    return s + u, t + v, s - u, t - v


@inline
def _pass(
    x: Floats, first: int, last: int, size: int, twiddles: Floats, node: int, upwards: bool
) -> None:
    """Two levels, on the blocks of `size` vectors from `first` to `last`."""
    q = size >> 2
    while first < last:
        w1, w2, w3 = (
            get(twiddles, 3 * node),
            get(twiddles, 3 * node + 1),
            get(twiddles, 3 * node + 2),
        )
        if upwards:
            for i in range(first, first + q):
                a, d, c, b = _down(get(x, i), get(x, i + q), get(x, i + 2 * q), get(x, i + 3 * q))
                put(x, i, a)
                put(x, i + q, b * conj(w1))
                put(x, i + 2 * q, c * conj(w2))
                put(x, i + 3 * q, d * conj(w3))
        else:
            for i in range(first, first + q):
                a, b, c, d = _down(
                    get(x, i), get(x, i + q) * w1, get(x, i + 2 * q) * w2, get(x, i + 3 * q) * w3
                )
                put(x, i, a)
                put(x, i + q, b)
                put(x, i + 2 * q, c)
                put(x, i + 3 * q, d)
        first, node = first + size, node + 1


@inline
def _bottom(
    x: Floats, first: int, last: int, twiddles: Floats, node: int, kicks: Floats, row: int
) -> None:
    """The last two levels down, the kick, and the same two levels up."""
    for block in range(first >> 2, last >> 2):
        i, at, k = 4 * block, 3 * (node + block), row + 4 * block
        w1, w2, w3 = get(twiddles, at), get(twiddles, at + 1), get(twiddles, at + 2)
        a, b, c, d = _down(get(x, i), get(x, i + 1) * w1, get(x, i + 2) * w2, get(x, i + 3) * w3)
        a, d, c, b = _down(
            a * get(kicks, k), b * get(kicks, k + 1), c * get(kicks, k + 2), d * get(kicks, k + 3)
        )
        put(x, i, a)
        put(x, i + 1, b * conj(w1))
        put(x, i + 2, c * conj(w2))
        put(x, i + 3, d * conj(w3))


@inline
def _top(
    x: Floats, vectors: int, twiddles: Floats, free: Floats, odd: bool, up: bool, down: bool
) -> None:
    """Up through the first levels, the free rotation, and down again for the next kick."""
    half, bits = vectors >> 1, lane_bits(x)
    for i in range(half):
        a, b = get(x, i), get(x, i + half)
        if up:
            if odd:
                a, b = a + b, (a - b) * conj(get(twiddles, bits))
            for level in range(bits):
                a, b = exchange(a, b, level)
                a, b = a + b, a - b
                if level < bits - 1:
                    b = b * conj(get(twiddles, bits - 1 - level))
            a, b = a * get(free, i), b * get(free, i + half)
        if down:
            for level in range(bits):
                if level:
                    b = b * get(twiddles, level)
                a, b = exchange(a + b, a - b, bits - 1 - level)
            if odd:
                b = b * get(twiddles, bits)
                a, b = a + b, a - b
        put(x, i, a)
        put(x, i + half, b)


@inline
def _kicks(
    x: Floats,
    kicks: Floats,
    kick: int,
    count: int,
    frees: Floats,
    stages: Ints,
    top: Floats,
    twiddles: Floats,
) -> None:
    """Apply `count` kicks from row `kick` of the cyclic table `kicks`, to a state in momenta."""
    vectors = x.size >> (lane_bits(x) + 1)
    levels = 0
    while vectors >> levels > 1:
        levels += 1
    highest = levels & ~1
    lowest = highest
    while 1 << lowest > _IN_CACHE:
        lowest -= 2
    leaf, stage, total = 1 << lowest, 0, count * len(stages)
    # The turn at -1 only takes the state down through the first levels.
    for t in range(-1, total):
        row = (kick * kicks.shape[1] + stages[stage, 0]) * vectors
        # Depth first, so that a block is finished while it is in the cache.
        for piece in range(vectors >> lowest if t >= 0 else 0):
            first, last = piece * leaf, (piece + 1) * leaf
            for level in range(highest, 2, -2):
                if first & ((1 << level) - 1) == 0:
                    _pass(x, first, last, 1 << level, twiddles, (vectors + first) >> level, False)
            _bottom(x, first, last, twiddles, vectors >> 2, kicks, row)
            for level in range(4, highest + 1, 2):
                if last & ((1 << level) - 1) == 0:
                    begin = min(first, last - (1 << level))
                    _pass(x, begin, last, 1 << level, twiddles, (vectors + begin) >> level, True)
        _top(x, vectors, top, frees[stages[stage, 1]], levels != highest, t >= 0, t < total - 1)
        if t >= 0:
            stage += 1
        if stage == len(stages):
            stage, kick = 0, kick + 1 if kick + 1 < len(kicks) else 0


@kernel
def split_steps(
    states: Floats,
    kicks: Floats,
    frees: Floats,
    tables_of: Ints,
    stages: Ints,
    top: Floats,
    twiddles: Floats,
    row: int,
    done: int,
    count: int,
    every: int,
    instruments: Instruments,
) -> None:
    """Take `states[realization, copy]` through `count` kicks, from this `row` of their tables.

    `tables_of[realization, copy]` picks a state's own of `kicks` and of `frees`. Each kick has
    `stages`, which pick a part of its row and a free step. The states are measured after `every`
    kicks, of which `done` have gone before.
    """
    for realization in range(len(states)):
        now = done
        while now < done + count:
            ahead = min(every - now % every, done + count - now)
            for copy in range(states.shape[1]):
                _kicks(
                    states[realization, copy],
                    kicks[tables_of[realization, copy, 0]],
                    (row + now - done) % kicks.shape[1],
                    ahead,
                    frees[tables_of[realization, copy, 1]],
                    stages,
                    top,
                    twiddles,
                )
            now += ahead
            if now % every == 0:
                measure(states[realization], realization, now // every - 1, instruments)


@kernel
def split_step_in_place(
    parts: Floats,
    order: Ints,
    room: Floats,
    kicks: Floats,
    frees: Floats,
    tables_of: Ints,
    stages: Ints,
    top: Floats,
    twiddles: Floats,
    row: int,
) -> None:
    """One kick, for states whose real and imaginary `parts` are in the order of n."""
    for realization in range(len(parts)):
        state = parts[realization]
        for i in range(order.size):
            room[i] = state[np.uint64(order[i])]
        own_kicks, own_frees = kicks[tables_of[realization, 0]], frees[tables_of[realization, 1]]
        _kicks(room, own_kicks, row, 1, own_frees, stages, top, twiddles)
        for i in range(order.size):
            state[np.uint64(order[i])] = room[i]


@kernel
def fill_kicks(kicks: Floats, waves: Floats, weights: Floats) -> None:
    """Row t becomes cos 2πV, where V is the sum of the `waves` times `weights[t]`, in turns.

    The last wave adds a quarter turn where an imaginary part belongs.
    """
    size = waves.shape[1]
    for t in range(len(weights)):
        for i in range(0, size, _AT_ONCE):
            turns = load(waves, i, _AT_ONCE) * weights[t, 0]
            for m in range(1, len(waves)):
                turns = fma(load(waves, m * size + i, _AT_ONCE), weights[t, m], turns)
            store(kicks, t * size + i, add_cosine(zeros(kicks, _AT_ONCE), 1.0, turns))
