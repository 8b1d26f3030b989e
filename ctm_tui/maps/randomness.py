"""Every random number of a run. Each depends on the seed and on what it is for, and on no more."""

from collections.abc import Callable
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, Ints, real
from ctm_tui.maps.first_draws import first_uniforms

_PHASE_STREAM = 0
_START_STREAM = 1
_BETA_STREAM = 2
_NOISE_STREAM = 3
_STRENGTH_STREAM = 4
_NOISE_BLOCK = 4096
_FIRST_STRENGTHS, _MOST_STRENGTHS = 2**8, 2**20
_DRAWS_AT_ONCE = 256


def random_phases(seed: int, T: int, realization: int = 0, harmonics: int = 1) -> Floats:
    """The phases α[t, m] of one realization, uniform in [0, 2π), with shape (T, harmonics).

    Every analysis sees the same phases, and adding a harmonic leaves the lower ones as they are.
    """
    rng = np.random.default_rng([_PHASE_STREAM, T, realization, seed])
    return rng.uniform(0, 2 * np.pi, (harmonics, T)).T


def random_stream(seed: int, index: int) -> np.random.Generator:
    """Random numbers for one task, independent of all phases and of every other task."""
    return np.random.default_rng([_START_STREAM, 0, index, seed])


def random_beta(seed: int, realization: int) -> float:
    """The quasi-momentum of one realization, uniform in [0, 1)."""
    block, place = divmod(realization, _DRAWS_AT_ONCE)
    return _first_draws(_BETA_STREAM, seed, block)[place]


def random_normal(seed: int, realization: int) -> float:
    """A standard Gaussian for the starting momentum, which takes the place of a random β."""
    return NormalDist().inv_cdf(max(random_beta(seed, realization), 2.0**-54))


def first_draw(seed: int, index: int) -> float:
    """`random_stream(seed, index).random()`, ten times faster."""
    block, place = divmod(index, _DRAWS_AT_ONCE)
    return _first_draws(_START_STREAM, seed, block)[place]


@lru_cache(64)
def _first_draws(stream: int, seed: int, block: int) -> list[float]:
    high, low = divmod(int(seed), 2**32)
    indices = block * _DRAWS_AT_ONCE + np.arange(_DRAWS_AT_ONCE)
    words: list[ArrayLike] = [stream, 0, indices, low]
    if high:
        words.append(high)
    return list(first_uniforms(words).tolist())


def phase_noise(seed: int, realization: int, start: int, kicks: int) -> Floats:
    """A standard Gaussian for each of so many kicks from `start` on. It depends on nothing else."""
    first, skipped = divmod(start, _NOISE_BLOCK)
    blocks = range(first, (start + kicks) // _NOISE_BLOCK + 1)
    return np.concatenate([_noise_block(seed, realization, b) for b in blocks])[skipped:][:kicks]


@lru_cache(256)
def _noise_block(seed: int, realization: int, block: int) -> Floats:
    return np.random.default_rng([_NOISE_STREAM, block, realization, seed]).normal(
        size=_NOISE_BLOCK
    )


class Strengths:
    """A model's `strength(t, rng)` for one realization, whichever kicks are asked for.

    The model always sees the times from 0 on, with random numbers from their beginning, so that
    it may draw one for each kick. Only beyond a million kicks does it get them in blocks.
    """

    def __init__(
        self,
        strength: Callable[[Ints, np.random.Generator], ArrayLike],
        seed: int,
        realization: int,
    ) -> None:
        self._strength, self._key = strength, [_STRENGTH_STREAM, 0, realization, seed]
        self._first, self._known = 0, np.empty(0)

    def __call__(self, start: int, kicks: int) -> Floats:
        parts, end = [np.empty(0)], start + kicks
        while start < end:
            if not self._first <= start < self._first + self._known.size:
                self._first, self._known = self._block(start)
            parts.append(self._known[start - self._first : end - self._first])
            start += parts[-1].size
        return np.concatenate(parts)

    def _block(self, time: int) -> tuple[int, Floats]:
        if time < _FIRST_STRENGTHS:
            first, end = 0, _FIRST_STRENGTHS
        elif time < _MOST_STRENGTHS:
            first, end = 2 ** (int(time).bit_length() - 1), 2 ** int(time).bit_length()
        else:
            first = time - time % _MOST_STRENGTHS
            end = first + _MOST_STRENGTHS
        t = np.arange(max(0, end - _MOST_STRENGTHS), end)
        found = real(self._strength(t, np.random.default_rng(self._key)))
        if found.shape not in ((), t.shape) or not np.isfinite(found).all():
            raise ValueError("strength(t, rng) must give a finite number for each kick of t")
        return first, np.broadcast_to(found, t.shape)[first - end :]
