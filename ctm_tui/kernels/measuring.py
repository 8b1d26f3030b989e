"""Reduces states to their observables while they are still in the first cache.

`measure` has everything in the order of `layout.Layout`. An array that is not wanted is empty.
"""

import math

from ctm_tui.arrays import Floats, Ints
from ctm_tui.kernels.complex_simd import conj, get, lane_bits, lane_sums, put, put_density
from ctm_tui.kernels.jit import inline, kernel
from ctm_tui.kernels.simd import fma, item_bytes, lane_sum, load, store, zeros

BLOCK = 16  # momenta that are summed at once

# Weights, the first and last block where each is not zero, room for the densities, and then the
# results: means, totals, overlaps and amplitudes.
Instruments = tuple[Floats, Ints, Floats, Floats, Floats, Floats, Floats]


@inline
def _dot(a: Floats, b: Floats, first: int, last: int) -> float:
    total = zeros(a, BLOCK)
    for at in range(first * BLOCK, last * BLOCK, BLOCK):
        total = fma(load(a, at, BLOCK), load(b, at, BLOCK), total)
    return lane_sum(total)


@inline
def _fill_density(x: Floats, density: Floats) -> float:
    """Gives the factor that normalises it. Only in single precision does the norm drift."""
    for i in range(density.size >> lane_bits(x)):
        put_density(density, i, get(x, i))
    if item_bytes(x) == 8:
        return 1.0
    norm = zeros(density, BLOCK)
    for at in range(0, density.size, BLOCK):
        norm = norm + load(density, at, BLOCK)
    return 1 / max(lane_sum(norm), 1e-300)


@inline
def _overlap(a: Floats, b: Floats) -> tuple[float, float]:
    even, odd = conj(get(a, 0)) * get(b, 0), conj(get(a, 1)) * get(b, 1)
    for i in range(2, a.size >> (lane_bits(a) + 1), 2):
        even = even + conj(get(a, i)) * get(b, i)
        odd = odd + conj(get(a, i + 1)) * get(b, i + 1)
    return lane_sums(even + odd)


@inline
def measure(copies: Floats, realization: int, step: int, instruments: Instruments) -> None:
    weights, spans, densities, means, totals, overlaps, amplitudes = instruments
    scales = 1.0
    for copy in range(len(copies)):
        x, density = copies[copy], densities[copy]
        if amplitudes.size:
            record = amplitudes[realization, copy, step]
            for i in range(x.size >> (lane_bits(x) + 1)):
                put(record, i, get(x, i))
        if not (means.size or totals.size or overlaps.size):
            continue
        scale = _fill_density(x, density)
        scales *= scale
        for m in range(len(weights)):
            mean = _dot(density, weights[m], spans[m, 0], spans[m, 1])
            means[realization, copy, step, m] = scale * mean
        if totals.size:
            total = totals[realization, copy]
            for at in range(0, total.size, BLOCK):
                store(total, at, fma(load(density, at, BLOCK), scale, load(total, at, BLOCK)))
    if overlaps.size:
        real, imag = _overlap(copies[0], copies[1])
        plateau = _dot(densities[0], densities[1], 0, densities.shape[1] // BLOCK)
        overlaps[realization, step, 0] = real * math.sqrt(scales)
        overlaps[realization, step, 1] = imag * math.sqrt(scales)
        overlaps[realization, step, 2] = plateau * scales


@kernel
def measure_in_order(
    parts: Floats, weights: Floats, density: Floats, means: Floats, totals: Floats
) -> None:
    """For states of any norm, whose real and imaginary `parts` are in the order of n."""
    for realization in range(len(parts)):
        state = parts[realization]
        for n in range(density.size):
            density[n] = state[2 * n] ** 2 + state[2 * n + 1] ** 2
        norm = zeros(density, BLOCK)
        for at in range(0, density.size, BLOCK):
            norm = norm + load(density, at, BLOCK)
        scale = 1 / max(lane_sum(norm), 1e-300)
        for m in range(len(weights)):
            means[realization, m] = scale * _dot(density, weights[m], 0, density.size // BLOCK)
        for n in range(totals.shape[1]):
            totals[realization, n] += scale * density[n]
