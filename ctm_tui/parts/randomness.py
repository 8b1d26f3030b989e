"""Every random number of a run. Each depends on the seed and on what it is for, and on no more."""

import math
from functools import lru_cache
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats
from ctm_tui.errors import InputError
from ctm_tui.parts.first_draws import first_uniforms
from ctm_tui.parts.strengths import DEPENDS_ON_LENGTH, Modulation, Strength, agree

_PHASE_STREAM = 0
_START_STREAM = 1
_BETA_STREAM = 2
_NOISE_STREAM = 3
_STRENGTH_STREAM = 4
_STEP_STREAM = 5
_NOISE_BLOCK = 4096
_FIRST_STRENGTHS, _STRENGTHS_SAMPLED, _MOST_STRENGTHS = 2**8, 2**12, 2**20
_DRAWS_AT_ONCE = 256
_NO_TASK = 2**31  # an index whose random numbers no realization uses
_BITS = 32
# In sites. The β of a cloud that is as wide as this, or wider, is uniform to 5e-9.
_WIDE_CLOUD = 1.0
_SAME_STRENGTH = 1e-9  # cos(2πt/3) repeats no better than that after a million kicks


def random_phases(seed: int, T: int, realization: int = 0, harmonics: int = 1) -> Floats:
    """The phases α[t, m] of one realization, uniform in [0, 2π), with shape (T, harmonics).

    Every analysis sees the same phases, and adding a harmonic leaves the lower ones as they are.
    """
    rng = np.random.default_rng([_PHASE_STREAM, T, realization, seed])
    return rng.uniform(0, 2 * np.pi, (harmonics, T)).T


def random_stream(seed: int, index: int) -> np.random.Generator:
    """Random numbers for one task, independent of all phases and of every other task."""
    return np.random.default_rng([_START_STREAM, 0, index, seed])


class StepStreams:
    """Random numbers for each step at each kick, which no other kick's draws can shift.

    Philox makes its numbers from a counter, which is far quicker to set than a seed.
    """

    def __init__(self, seed: int, realization: int) -> None:
        self._bits = np.random.Philox([_STEP_STREAM, realization, seed])
        self._fresh, self._generator = self._bits.state, np.random.Generator(self._bits)

    def at(self, t: int, step: int) -> np.random.Generator:
        self._fresh["state"]["counter"][2:] = t % 2**64, step
        self._bits.state = self._fresh
        return self._generator


def random_beta(seed: int, realization: int) -> float:
    """The quasi-momentum of one realization, uniform in [0, 1)."""
    block, place = divmod(realization, _DRAWS_AT_ONCE)
    return _first_draws(_BETA_STREAM, seed, block)[place]


def random_normal(seed: int, realization: int) -> float:
    """A standard Gaussian for the starting momentum, which takes the place of a random β."""
    return NormalDist().inv_cdf(max(random_beta(seed, realization), 2.0**-54))


def stratum(seed: int, realization: int) -> float:
    """Uniform in [0, 1). The first 2^m of them are a regular grid, which the seed shifts.

    This is van der Corput's sequence: each new point halves one of the widest gaps.
    """
    mirrored: float = int(f"{realization:0{_BITS}b}"[::-1], 2) / 2**_BITS
    return (mirrored + first_draw(seed, _NO_TASK)) % 1


def in_cloud(place: float, independent: float, mean: float, width: float) -> float:
    """The p/ħ of a Gaussian cloud at the `stratum` `place`, given an `independent` draw of it."""
    if width < _WIDE_CLOUD:
        return NormalDist(mean, width).inv_cdf(max(place, 2.0**-54))
    # The nearest momentum with β = place. Moving there adds a variance of 1/12, so take that off.
    narrowed = mean + (independent - mean) * math.sqrt(1 - 1 / (12 * width**2))
    return round(narrowed - place) + place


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
    """A model's `strength(t, rng)` for one realization of a run of so many `kicks`.

    Past that end, or without one, the model is asked for ever longer runs, which must agree.
    """

    def __init__(
        self, strength: Strength, seed: int, realization: int, kicks: int | None = None
    ) -> None:
        self._modulation = Modulation(strength, [_STRENGTH_STREAM, 0, realization, seed])
        self.kicks = kicks
        self._first, self._known = 0, np.empty(0)

    def __call__(self, start: int, kicks: int) -> Floats:
        if start < 0:
            raise ValueError("a model's strength begins at the time 0")
        parts, end = [np.empty(0)], start + kicks
        while start < end:
            if not self._first <= start < self._first + self._known.size:
                self._first, self._known = self._block(start, end)
            parts.append(self._known[start - self._first : end - self._first])
            start += parts[-1].size
        return np.concatenate(parts)

    def beginning(self) -> Floats:
        """The first factors, for sizing a run without computing all of it."""
        if self.kicks:
            return self._modulation.between(0, min(self.kicks, _STRENGTHS_SAMPLED))
        return self._as_far_as_defined(_STRENGTHS_SAMPLED, 1)

    def check(self) -> None:
        self._modulation.check(self.kicks or self.beginning().size)

    def draws(self) -> bool:
        """Whether the run takes any random number, in its first million kicks."""
        return self._modulation.draws(min(self.kicks or self.beginning().size, _MOST_STRENGTHS))

    def period(self) -> int | None:
        """The least after which the factors repeat, for a million kicks and more."""
        first = self.beginning()
        slack = _SAME_STRENGTH * np.abs(first).max()

        def repeat(factors: Floats, shift: int) -> bool:
            return bool(np.abs(factors[shift:] - factors[:-shift]).max() <= slack)

        shifts = np.flatnonzero(np.abs(first[1 : first.size // 2 + 1] - first[0]) <= slack) + 1
        period = next((int(shift) for shift in shifts if repeat(first, int(shift))), None)
        try:
            is_lasting = period and repeat(self._modulation.between(0, _MOST_STRENGTHS), period)
        except InputError:  # a table that ends
            return None
        return period if is_lasting else None

    def continues(self, shorter: "Strengths") -> bool:
        """Whether this run begins with the kicks of the `shorter` one."""
        if not (self.kicks and shorter.kicks):
            return True
        count = min(self.kicks, shorter.kicks, _MOST_STRENGTHS)
        return agree(self(0, count), shorter(0, count))

    def _block(self, time: int, needed: int) -> tuple[int, Floats]:
        """The time of its first factor, and the factors. They reach past `time`."""
        first = time - time % _MOST_STRENGTHS
        if self.kicks and time < self.kicks:
            end = min(first + _MOST_STRENGTHS, self.kicks)
            return first, self._modulation.piece(first, end, self.kicks)
        if first:
            end = first + _MOST_STRENGTHS
            return first, self._modulation.piece(first, end, end)
        wanted = max(_FIRST_STRENGTHS, 2 ** int(time).bit_length())
        factors = self._as_far_as_defined(wanted, min(needed, wanted))
        shorter = self.kicks or min(_FIRST_STRENGTHS, factors.size)
        joins = agree(factors[:shorter], self._modulation.between(0, shorter))
        if not joins and self._modulation.repeats(shorter):
            raise InputError(DEPENDS_ON_LENGTH)
        return 0, factors

    def _as_far_as_defined(self, wanted: int, needed: int) -> Floats:
        """A table may end after the kicks that are `needed`, and before those `wanted`."""
        while wanted > needed:
            try:
                return self._modulation.between(0, wanted)
            except InputError:
                wanted //= 2
        return self._modulation.between(0, needed)
