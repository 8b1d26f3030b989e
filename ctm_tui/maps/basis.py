"""The momenta on which quantum states live, and the factors that act on them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats, Ints
from ctm_tui.maps.dynamics import INSTANT, STANDARD, Dynamics, Stages
from ctm_tui.maps.finite import require_finite_energy, require_finite_kick
from ctm_tui.maps.kick import KickTrain

PRECISIONS = {"double": np.float64, "single": np.float32}


@dataclass(frozen=True)
class Basis:
    """N momenta p = ħ (n + β), with all that the realizations of a run have in common."""

    hbar: float
    N: int
    precision: str = "double"
    dynamics: Dynamics = STANDARD
    stages: Stages = INSTANT

    @property
    def n(self) -> Ints:
        return np.arange(self.N) - self.N // 2

    @property
    def dtype(self) -> Any:
        return PRECISIONS[self.precision]

    @cached_property
    def shares(self) -> list[float]:
        """The different shares of the impulse among the stages."""
        return list(dict.fromkeys(share for share, _ in self.stages))

    @cached_property
    def drifts(self) -> list[float]:
        """The different times of free motion among the stages."""
        return list(dict.fromkeys(drift for _, drift in self.stages))

    @cached_property
    def schedule(self) -> Ints:
        """For each stage, its place among the `shares` and among the `drifts`."""
        shares, drifts = self.shares, self.drifts
        return np.array([[shares.index(s), drifts.index(d)] for s, d in self.stages], np.int64)

    def free_factors(self, betas: Sequence[float] | Floats) -> Complexes:
        """exp(-i energy · time/ħ), by quasi-momentum, drift and n."""
        beta, times = np.asarray(betas, np.float64)[:, None, None], np.array(self.drifts)[:, None]
        if energy := self.dynamics.energy:
            p = self.hbar * (self.n + beta)
            angles = energy.without_overflow(p) / self.hbar
            require_finite_energy(angles, p)
            return np.asarray(np.exp(-1j * (angles * times)))
        # (n + β)² = n² + β (2n + β), and with n = coarse + fine that takes few exponentials.
        rate, fine = -0.5j * self.hbar * times, np.arange(math.gcd(self.N, 32))
        of_coarse = np.exp(rate * (beta * (2 * self.n[:: fine.size] + beta)))
        of_fine = np.exp(rate * (beta * (2 * fine)))
        factors = (of_coarse[..., None] * of_fine[..., None, :]).reshape(beta.size, times.size, -1)
        factors *= np.exp(rate * self.n**2)
        return np.asarray(factors)

    def depths(self, train: KickTrain) -> Floats:
        """k a_m/(m ħ) of a kick that is a sum of sines."""
        return train.k / self.hbar * train.harmonics / train.orders

    def kick_angles(self, train: KickTrain, start: int, kicks: int, theta: Floats) -> Floats:
        """V/ħ at the angles `theta`, along further axes behind that of the kicks."""
        by_kick = (kicks, *[1] * theta.ndim)
        phases = train.phases_from(start, kicks).T.reshape(-1, *by_kick)
        if potential := self.dynamics.potential:
            repeats = kicks > 1 and not np.ptp(phases)
            shifted = theta + phases[0, : 1 if repeats else None]
            shape = potential.without_overflow(shifted)
            require_finite_kick(shape, shifted)
            angles: Any = train.k / self.hbar * shape
        else:
            waves = zip(self.depths(train), train.orders, phases, strict=True)
            angles = sum(depth * np.cos(m * theta + alpha) for depth, m, alpha in waves)
        return np.asarray(angles * train.strengths_from(start, kicks).reshape(by_kick))

    def reversed(self) -> "Basis":
        """Undoes the stages of a kick, and then the free motion that went before them."""
        shares, drifts = zip(*self.stages, strict=True)
        backwards = [-drift for drift in (*drifts[-2::-1], drifts[-1])]
        return replace(self, stages=tuple(zip(shares[::-1], backwards, strict=True)))
