"""The free Hamiltonian: p²/2, or a formula.

Momenta may be numbers, arrays, or the variables of a formula that is being compiled.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.formulas.formula import Formula
from ctm_tui.parts.finite import require_finite_energy
from ctm_tui.parts.potentials import jumps
from ctm_tui.parts.space import Line

# Several cells of momentum on either side of 0, and then ever further out.
_OUTWARDS = np.append(np.linspace(0.013, 4 * TURN, 400), np.geomspace(4 * TURN, 1e3, 100))
MOMENTA = np.concatenate([-_OUTWARDS[::-1], _OUTWARDS])
_NEAR = np.linspace(-4 * TURN, 4 * TURN, 1000)
_FAR = np.concatenate([-np.geomspace(1, 1e12, 2000), np.geomspace(1, 1e12, 2000)])


class Energy(ABC):
    @abstractmethod
    def value(self, p: Floats) -> Floats: ...

    @abstractmethod
    def velocity(self, p: Any, unit: float = 1) -> Any:
        """With a `unit` of 2π, p and the result are in turns."""

    @abstractmethod
    def twist(self, p: Any) -> Any:
        """The slope of the velocity."""

    @abstractmethod
    def factors(self, duration: float, space: Line, centres: Floats) -> Complexes:
        """exp(-i duration · energy/ħ), with a row for each centre of the basis."""

    twists = True  # a larger p always moves θ further
    continuous = True  # whether the velocity has no jump
    greatest_twist = 1.0
    # The least |p| at which overflow spoils the compiled velocity, and at which it does so unseen.
    overflowing_momentum = misleading_momentum = math.inf


@dataclass(frozen=True)
class Quadratic(Energy):
    """p²/2."""

    def value(self, p: Floats) -> Floats:
        return p**2 / 2

    def velocity(self, p: Any, unit: float = 1) -> Any:
        return p

    def twist(self, p: Any) -> Any:
        return 1

    def factors(self, duration: float, space: Line, centres: Floats) -> Complexes:
        """(n + β)² = n² + β (2n + β), and with n = coarse + fine that takes few exponentials."""
        n, beta, rate = space.n, centres[:, None], -0.5j * space.hbar * duration
        fine = np.arange(math.gcd(space.N, 32))
        of_coarse = np.exp(rate * (beta * (2 * n[:: fine.size] + beta)))
        of_fine = np.exp(rate * (beta * (2 * fine)))
        factors = (of_coarse[:, :, None] * of_fine[:, None, :]).reshape(centres.size, -1)
        factors *= np.exp(rate * n**2)
        return np.asarray(factors)


class OwnEnergy(Energy):
    """Equal formulas are equal, so no cache outlives a number that one read."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnEnergy) and self._formula.key == other._formula.key

    def __hash__(self) -> int:
        return hash(self._formula.key)

    def value(self, p: Floats) -> Floats:
        return self._formula.without_overflow(np.asarray(p, np.float64))

    def velocity(self, p: Any, unit: float = 1) -> Any:
        return self._velocity(unit * p) * (1 / unit)

    def twist(self, p: Any) -> Any:
        return self._twist(p)

    def factors(self, duration: float, space: Line, centres: Floats) -> Complexes:
        p = space.hbar * (space.n + centres[:, None])
        angles = self.value(p) / space.hbar
        require_finite_energy(angles, p)
        return np.asarray(np.exp(-1j * (angles * duration)))

    def examine(self) -> None:
        """Finds its properties. Raises ValueError if it makes no free motion."""
        velocity = self._velocity = self._formula.derivative()
        twist = self._twist = velocity.derivative()
        near_rest = np.linspace(-TURN, TURN, 100)
        if not np.isfinite([self._formula(near_rest), velocity(near_rest)]).all():
            raise ValueError("its energy, or the slope of it, is not finite for p from -2π to 2π")
        self.twists = bool((twist(MOMENTA) > 0).all())
        self.continuous = not jumps(velocity)
        self.greatest_twist = float(np.abs(twist(_NEAR)).max())
        overflows = velocity.overflows(_FAR) | twist.overflows(_FAR)
        if overflows.any():
            misleads = velocity.misleads(_FAR) | twist.misleads(_FAR)
            self.overflowing_momentum = float(np.abs(_FAR[overflows]).min())
            self.misleading_momentum = float(np.abs(_FAR[misleads]).min(initial=math.inf))


def own_energy(function: Callable[[Any], Any]) -> OwnEnergy:
    """The function is read each time, since a global or a helper of its may have changed."""
    return _examined(OwnEnergy(Formula(function)))


@lru_cache(256)
def _examined(energy: OwnEnergy) -> OwnEnergy:
    energy.examine()
    return energy
