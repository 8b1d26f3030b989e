"""The kicks that the classical and the quantum map share."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real

PerKick = Callable[[int, int], Floats]  # from the first kick and a count, a number for each


@dataclass(frozen=True, eq=False)
class KickTrain:
    """The kicks of one realization. `phases` has the shape (T, harmonics), and repeats.

    `noise` is added to each kick's phase, and `strength` multiplies its k.
    """

    k: float
    phases: Floats
    noise: PerKick | None = None
    strength: PerKick | None = None
    strength_period: int | None = 1

    @property
    def period(self) -> int | None:
        """In kicks, if they repeat."""
        if self.noise or not self.strength_period:
            return None
        return math.lcm(len(self.phases), self.strength_period)

    def phases_from(self, start: int, kicks: int) -> Floats:
        phases = self.phases[(start + np.arange(kicks)) % len(self.phases)]
        if self.noise:
            orders = np.arange(1, phases.shape[1] + 1)
            phases += np.outer(_for_each(self.noise, start, kicks), orders)
        return phases

    def strengths_from(self, start: int, kicks: int) -> Floats:
        return _for_each(self.strength, start, kicks) if self.strength else np.ones(kicks)

    def reversed(self) -> "KickTrain":
        """Its kick at the time -t is this one's at t - 1."""
        return replace(
            self,
            phases=self.phases[::-1],
            noise=self.noise and partial(_mirrored, self.noise),
            strength=self.strength and partial(_mirrored, self.strength),
        )


def repeated(period: Floats, start: int, kicks: int) -> Floats:
    return period[(start + np.arange(kicks)) % period.size]


def _for_each(numbers: PerKick, start: int, kicks: int) -> Floats:
    found = real(numbers(start, kicks))
    if found.shape not in ((), (1,), (kicks,)):
        raise ValueError(f"{kicks} kicks need a number each, not the shape {found.shape}")
    return np.broadcast_to(found, kicks)


def _mirrored(numbers: PerKick, start: int, kicks: int) -> Floats:
    return _for_each(numbers, -start - kicks, kicks)[::-1]


def phase_table(phases: ArrayLike, harmonics: Sequence[float]) -> Floats:
    """Phases with a last axis for the harmonics. One phase a kick shifts the whole kick: mα."""
    table = real(phases).copy()  # tables are made from it later, when it may have changed
    if np.ndim(harmonics) != 1:
        raise ValueError("harmonics must be a list of amplitudes, as in [1, 0.3]")
    if table.ndim == 1:
        table = np.outer(table, np.arange(1, len(harmonics) + 1))
    if table.ndim < 2 or table.shape[-1] != len(harmonics) or table.size == 0:
        raise ValueError(
            f"phases need the shape (T,) or (T, {len(harmonics)}), not {np.shape(phases)}"
        )
    return table
