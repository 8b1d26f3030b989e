"""Narrow packets with their classical clouds, on which the two halves of a part must agree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.parts.space import Line

# A packet of the width √(ħ/2) = 0.016, in a basis that reaches p = ±16.
_SPACE = Line(hbar=2**-11, N=2**16)
KEYS = {"hbar": _SPACE.hbar, "N": _SPACE.N, "beta": 0}
WIDTH = (_SPACE.hbar / 2) ** 0.5
GREATEST_P = 15
_CENTRES = ((1.0, 0.7), (2.5, -1.9), (4.4, 2.8))
# The tolerance is six times the greatest error of a mean over so many orbits.
_CLOUD, TOLERANCE = 40_000, 0.03


class Place(NamedTuple):
    """⟨exp(iθ)⟩ and ⟨p⟩. A cloud is as wide as its packet, so stretching moves both alike."""

    direction: complex
    p: float

    @classmethod
    def of_waves(cls, psi: Complexes) -> "Place":
        psi = psi / np.linalg.norm(psi)
        return cls(complex(np.vdot(psi[1:], psi[:-1])), _SPACE.hbar * _SPACE.n @ np.abs(psi) ** 2)

    @classmethod
    def of_orbits(cls, theta: Floats, p: Floats) -> "Place":
        return cls(complex(np.exp(1j * theta).mean()), float(p.mean()))

    def distance(self, other: "Place") -> float:
        return float(np.hypot(abs(self.direction - other.direction), self.p - other.p))


@dataclass(frozen=True)
class Packet:
    centre: str
    psi: Complexes
    theta: Floats
    p: Floats


def packets() -> Iterator[Packet]:
    """For a system with the `KEYS`."""
    dtheta, dp = np.random.default_rng(0).normal(0, WIDTH, (2, _CLOUD))
    for theta, p in _CENTRES:
        psi = _SPACE.packet(theta, p, np.zeros(1))
        yield Packet(f"θ = {theta}, p = {p}", psi / np.linalg.norm(psi), theta + dtheta, p + dp)
