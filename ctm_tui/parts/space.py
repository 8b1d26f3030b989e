"""Where waves live: a basis of momenta, and its transform to angles."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.arrays import TURN, Complexes, Floats, Ints
from ctm_tui.parts.phase_space import coherent_state

_WIDTHS = 8  # standard deviations, beyond which a Gaussian has no weight to speak of


@dataclass(frozen=True)
class Line:
    """N momenta p = ħ (n + centre) of an endless line. Each realization has its own centre.

    A state has the `shape` along its last axes, and ψ(θ) = Σ ψ_n exp(inθ).
    """

    hbar: float
    N: int

    has_edge = True

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.N,)

    @cached_property
    def n(self) -> Ints:
        n = np.arange(self.N) - self.N // 2
        n.flags.writeable = False
        return n

    @property
    def angles(self) -> Floats:
        return np.asarray(TURN / self.N * np.arange(self.N), np.float64)

    @property
    def outer_quarter(self) -> NDArray[np.bool_]:
        return np.abs(self.n) >= 3 * self.N // 8

    def sized(self, N: int) -> Self:
        return self if N == self.N else replace(self, N=N)

    def times_in_angle(self, psi: Complexes, factors: Complexes) -> Complexes:
        """ψ(θ) times the `factors` at the `angles`. It may overwrite psi."""
        from scipy.fft import fft, ifft

        # The signed n needs no shift: it gives ψ(θ) a phase that the way back takes off.
        in_angle = ifft(psi, overwrite_x=True)
        in_angle *= factors
        return np.asarray(fft(in_angle, overwrite_x=True))

    def packet(self, theta: float, p: float, centres: Floats) -> Complexes:
        """A coherent state, with the standard deviation √(ħ/2) in θ and in p."""
        exponents = -((self.hbar * (self.n + centres) - p) ** 2) / (2 * self.hbar)
        highest = exponents.max(axis=-1, keepdims=True)
        return np.asarray(np.exp(exponents - highest - 1j * theta * self.n))

    def packet_centre(self, p: float, betas: Floats) -> Floats:
        """The basis moves to the packet, by whole momenta."""
        return np.asarray(np.rint(p / self.hbar - betas) + betas)

    @property
    def packet_reach(self) -> int:
        return math.ceil(_WIDTHS * math.sqrt(0.5 / self.hbar)) + 1


@dataclass(frozen=True)
class Torus(Line):
    """ħ = 2π/N, so the N momenta fill one classical cell, whose ends are joined."""

    has_edge = False

    def packet(self, theta: float, p: float, centres: Floats) -> Complexes:
        return coherent_state(self.N, theta, p)

    def packet_centre(self, p: float, betas: Floats) -> Floats:
        return betas


def widened(values: ArrayLike, N: int) -> NDArray[Any]:
    """Values over the momenta, along the last axis, in a basis of N: zero on those added."""
    values = np.asarray(values)
    if (margin := (N - values.shape[-1]) // 2) <= 0:
        return values
    wide = np.zeros((*values.shape[:-1], N), values.dtype)
    wide[..., margin:-margin] = values
    return wide
