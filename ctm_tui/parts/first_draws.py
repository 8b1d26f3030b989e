"""The first uniform number of many of NumPy's generators at once.

Seeding one generator takes as long as thirty kicks of a small state, and a short run needs just
one number from each. This is NumPy's SeedSequence and PCG64, whose streams it keeps unchanged,
over an array of seeds. A test holds it to `default_rng(…).random()`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.arrays import Floats

Words = NDArray[np.uint32]

_POOL = 4
_PCG_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645


def first_uniforms(entropy: Sequence[ArrayLike]) -> Floats:
    """`entropy` holds the words of the seeds: at least four, each below 2³², and one an array."""
    words = [np.array(word, np.uint32) for word in np.broadcast_arrays(*entropy)]
    return _first_output(_seed_words(words))


def _hash_constants(first: int, factor: int) -> Iterator[tuple[np.uint32, np.uint32]]:
    while True:
        following = first * factor % 2**32
        yield np.uint32(first), np.uint32(following)
        first = following


def _hashed(words: Words, constants: Iterator[tuple[np.uint32, np.uint32]]) -> Words:
    mask, factor = next(constants)
    mixed: Words = (words ^ mask) * factor
    return mixed ^ (mixed >> np.uint32(16))


def _seed_words(entropy: list[Words]) -> list[Words]:
    constants = _hash_constants(0x43B0D7E5, 0x931E8875)
    pool = [_hashed(word, constants) for word in entropy[:_POOL]]
    for source in range(len(entropy)):
        for target in (target for target in range(_POOL) if target != source):
            word = _hashed(pool[source] if source < _POOL else entropy[source], constants)
            mixed = np.uint32(0xCA01F9DD) * pool[target] - np.uint32(0x4973F715) * word
            pool[target] = mixed ^ (mixed >> np.uint32(16))
    constants = _hash_constants(0x8B51F9DD, 0x58F38DED)
    return [_hashed(pool[place % _POOL], constants) for place in range(8)]


def _first_output(words: list[Words]) -> Floats:
    uniforms = []
    for a, b, c, d in np.column_stack(words).astype("<u4").view("<u8").tolist():
        increment = (c << 64 | d) << 1 | 1
        seeded = (increment + (a << 64 | b)) * _PCG_MULTIPLIER + increment
        state = (seeded * _PCG_MULTIPLIER + increment) % 2**128
        folded, turn = (state >> 64 ^ state) % 2**64, state >> 122
        rotated = (folded >> turn | folded << (64 - turn)) % 2**64
        uniforms.append((rotated >> 11) / 2**53)
    return np.array(uniforms)
