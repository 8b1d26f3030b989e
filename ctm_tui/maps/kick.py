"""The kicks that the classical and the quantum map share, and their random numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, Ints, real

_PHASE_STREAM = 0
_START_STREAM = 1
_BETA_STREAM = 2
_NOISE_STREAM = 3
_STRENGTH_STREAM = 4
_NOISE_BLOCK = 4096
_FIRST_STRENGTHS, _MOST_STRENGTHS = 2**8, 2**20

PerKick = Callable[[int, int], Floats]  # from the first kick and a count, a number for each


@dataclass(frozen=True, eq=False)
class KickTrain:
    """The kicks of one realization. `phases` has the shape (T, harmonics), and repeats.

    `noise` is added to each kick's phase, and `strength` multiplies its k.
    """

    k: float
    phases: Floats
    harmonics: Floats
    noise: PerKick | None = None
    strength: PerKick | None = None

    @property
    def period(self) -> int | None:
        return None if self.noise or self.strength else len(self.phases)

    @property
    def orders(self) -> Ints:
        return np.arange(1, self.harmonics.size + 1)

    def phases_from(self, start: int, kicks: int) -> Floats:
        phases = self.phases[(start + np.arange(kicks)) % len(self.phases)]
        if self.noise:
            phases += np.outer(_for_each(self.noise, start, kicks), self.orders)
        return phases

    def strengths_from(self, start: int, kicks: int) -> Floats:
        return _for_each(self.strength, start, kicks) if self.strength else np.ones(kicks)

    def reversed(self) -> "KickTrain":
        """Its kick at the time -t undoes this one's at t - 1."""
        return replace(
            self,
            k=-self.k,
            phases=self.phases[::-1],
            noise=self.noise and partial(_mirrored, self.noise),
            strength=self.strength and partial(_mirrored, self.strength),
        )


def _for_each(numbers: PerKick, start: int, kicks: int) -> Floats:
    found = real(numbers(start, kicks))
    if found.shape not in ((), (1,), (kicks,)):
        raise ValueError(f"{kicks} kicks need a number each, not the shape {found.shape}")
    return np.broadcast_to(found, kicks)


def _mirrored(numbers: PerKick, start: int, kicks: int) -> Floats:
    return _for_each(numbers, -start - kicks, kicks)[::-1]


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
    return float(np.random.default_rng([_BETA_STREAM, 0, realization, seed]).random())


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


def phase_table(phases: ArrayLike, harmonics: Sequence[float]) -> Floats:
    """Phases with a last axis for the harmonics. One phase a kick shifts the whole kick: mα."""
    table = real(phases)
    if np.ndim(harmonics) != 1:
        raise ValueError("harmonics must be a list of amplitudes, as in [1, 0.3]")
    if table.ndim == 1:
        table = np.outer(table, np.arange(1, len(harmonics) + 1))
    if table.ndim < 2 or table.shape[-1] != len(harmonics) or table.size == 0:
        raise ValueError(
            f"phases need the shape (T,) or (T, {len(harmonics)}), not {np.shape(phases)}"
        )
    return table


def single(k: float) -> float:
    """An array would be taken for the amplitudes of harmonics."""
    if np.ndim(k):
        raise ValueError("k must be one number; make a map for each")
    return float(k)
