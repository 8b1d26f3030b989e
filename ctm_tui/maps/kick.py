"""The kick that the classical and the quantum map share."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats

_PHASE_STREAM = 0
_START_STREAM = 1
_BETA_STREAM = 2
_NOISE_STREAM = 3
_NOISE_BLOCK = 4096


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
    table = np.asarray(phases, dtype=np.float64)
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
