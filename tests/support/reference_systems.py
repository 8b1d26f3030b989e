"""The reference for whole runs of any model: its formulas written out, and loops over kicks.

Nothing here comes from the product. The drawn phases, noise and starts are given as data.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

TURN = 2 * math.pi
_EMPTY_RIM = 1e-18  # the weight in the outer half of the basis up to which it is large enough


class Formula(NamedTuple):
    """A function with its first two derivatives."""

    value: Callable
    first: Callable
    second: Callable


COSINE = Formula(np.cos, lambda x: -np.sin(x), lambda x: -np.cos(x))
PARABOLA = Formula(lambda p: p**2 / 2, lambda p: p, lambda p: 1.0)
ARCHES = Formula(
    lambda x: -((x % TURN - math.pi) ** 2) / 2, lambda x: math.pi - x % TURN, lambda x: -1.0
)


def band(L):
    return Formula(lambda p: L * np.cos(p), lambda p: -L * np.sin(p), lambda p: -L * np.cos(p))


def hyperbola(c):
    return Formula(
        lambda p: c * np.hypot(p, c),
        lambda p: c * p / np.hypot(p, c),
        lambda p: (c / np.hypot(p, c)) ** 3,
    )


def pulse_stages(pulse, substeps):
    """Shares of the kick, each with the free time after it, by Yoshida's fourth-order rule."""
    if not pulse:
        return [(1, 1)]
    outer = 1 / (2 - 2 ** (1 / 3))
    steps = np.tile([outer, 1 - 2 * outer, outer], substeps) / substeps
    shares = (np.append(steps, 0) + np.append(0, steps)) / 2
    return list(zip(shares, [*(pulse * steps), 1 - pulse], strict=True))


@dataclass(frozen=True)
class System:
    """`phases` goes by kick, harmonic and realization, and repeats. Orbits and states have the
    realization along their last axis.
    """

    potential: Formula
    energy: Formula
    k: float
    harmonics: tuple
    phases: np.ndarray
    stages: tuple = ((1, 1),)
    eta: float = 1.0
    strengths: np.ndarray | None = None  # by kick and realization, as long as `phases`

    def V(self, theta, t, derivative=0):
        alphas, shape = self.phases[t % len(self.phases)], self.potential[derivative]
        k = self.k if self.strengths is None else self.k * self.strengths[t]
        return sum(
            k * a * m ** (derivative - 1) * shape(m * theta + alphas[m - 1])
            for m, a in enumerate(self.harmonics, 1)
            if a
        )

    @property
    def D0(self):
        """The mean square kick, at the strength 1."""
        theta = (np.arange(2**14)[:, None] + 0.5) * TURN / 2**14
        return (replace(self, strengths=None).V(theta, 0, 1)[:, 0] ** 2).mean()

    def step(self, theta, p, t):
        for share, drift in self.stages:
            p = self.eta * p - share * self.V(theta, t, 1)
            theta = theta + drift * self.energy.first(p)
        return theta, p

    def tangent_step(self, theta, p, dtheta, dp, t):
        dp = self.eta * dp - self.V(theta, t, 2) * dtheta
        theta, p = self.step(theta, p, t)
        return theta, p, dtheta + self.energy.second(p) * dp, dp

    def orbit(self, theta, p, kicks):
        """The number of kicks so far, θ and p, after each kick."""
        for t in range(kicks):
            theta, p = self.step(theta % TURN, p, t)
            yield t + 1, theta, p

    def stretching(self, theta, p, vector, kicks):
        """The number of kicks so far, p and the logarithm of the vector's growth."""
        (dtheta, dp), growth = vector, 0
        for t in range(kicks):
            theta, p, dtheta, dp = self.tangent_step(theta % TURN, p, dtheta, dp, t)
            length = np.sqrt(dtheta**2 + dp**2)
            dtheta, dp, growth = dtheta / length, dp / length, growth + np.log(length)
            yield t + 1, p, growth

    def waves(self, psi, hbar, centres, kicks, largest=0):
        """The number of kicks so far and the state, for p = ħ (n + centre) and n = -N/2 … N/2 - 1.

        Up to the `largest` size, the basis doubles before the state comes near its edge.
        """
        kick_tables, free_tables = {}, {}
        for t in range(kicks):
            N = len(psi)
            n, theta = momenta(N), TURN * np.arange(N)[:, None] / N
            for share, drift in self.stages:
                kick, free = (N, t % len(self.phases), share), (N, drift)
                if kick not in kick_tables:
                    kick_tables[kick] = np.exp(-1j * share * self.V(theta, t) / hbar)
                if free not in free_tables:
                    energies = self.energy.value(hbar * (n + centres))
                    free_tables[free] = np.exp(-1j * drift * energies / hbar)
                # Counting n from -N/2 only multiplies the state on the angles by a sign.
                on_angles = np.fft.ifft(psi, axis=0) * kick_tables[kick]
                psi = np.fft.fft(on_angles, axis=0) * free_tables[free]
            if len(self.phases) >= kicks:
                kick_tables.clear()  # no phase comes again
            yield t + 1, psi
            rim = psi[: N // 4], psi[-N // 4 :]
            if largest > N and sum(np.vdot(side, side).real for side in rim) > _EMPTY_RIM:
                psi = padded(psi, 2 * N)


def momenta(N):
    return np.arange(N)[:, None] - N // 2


def padded(by_momentum, N):
    return np.pad(by_momentum, [((N - len(by_momentum)) // 2,) * 2, (0, 0)])
