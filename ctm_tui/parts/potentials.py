"""The shape of a kick, at k = 1: a sum of sines, or a formula.

`phases` has an entry for each harmonic. Angles and phases are in a `unit`: 1 for radians, or 2π for
turns. They may be numbers, arrays, or the variables of a formula that is being compiled.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.formulas.formula import Formula
from ctm_tui.parts.finite import require_finite_kick

NO_PHASES = np.zeros(64)  # one for each harmonic that a kick may have

_ROUNDING = 1e-9
# Midpoints, which miss the corners that a potential may have at simple angles.
_ANGLES = TURN * (np.arange(4096) + 0.5) / 4096
_FINE_ANGLES = TURN * (np.arange(2**16) + 0.5) / 2**16
_OFF_THE_GRID = np.array([0.7, 2.3, 5.1])
_HARMONICS_COMPARED = 64


class Potential(ABC):
    @abstractmethod
    def value(self, theta: Floats, phases: Any) -> Floats: ...

    @abstractmethod
    def force(self, theta: Any, phases: Any, unit: float = 1) -> Any: ...

    @abstractmethod
    def slope(self, theta: Any, phases: Any, unit: float = 1) -> Any:
        """Of the force."""

    @abstractmethod
    def waves_of_force(self, phases: Floats) -> tuple[Floats, Floats]:
        """The a_m, and the φ_m by kick, of the force Σ a_m sin(mθ + φ_m), from m = 1."""

    orders: list[int]  # of the harmonics that it has
    smooth: bool  # a corner gives a state tails that fall only as a power of n
    continuous: bool  # whether the force has no jump
    greatest_force: float
    greatest_slope: float
    mean_square_force: float
    mean_square_slope: float  # which leaves out the jumps of the force


@dataclass(frozen=True)
class Sines(Potential):
    """V = Σ a_m cos(mθ + α_m)/m, for the `harmonics` a_m."""

    harmonics: tuple[float, ...]

    smooth = continuous = True

    def __post_init__(self) -> None:
        amplitudes = list(enumerate(self.harmonics, 1))
        faint = _ROUNDING * max(map(abs, self.harmonics))
        vars(self).update(
            orders=[m for m, a in amplitudes if abs(a) > faint],
            greatest_force=sum(abs(a) for _, a in amplitudes),
            greatest_slope=sum(abs(m * a) for m, a in amplitudes),
            mean_square_force=sum(a**2 for _, a in amplitudes) / 2,
            mean_square_slope=sum((m * a) ** 2 for m, a in amplitudes) / 2,
        )

    def value(self, theta: Floats, phases: Any) -> Floats:
        return np.asarray(
            sum(a / m * np.cos(m * theta + alpha) for m, a, alpha in self._of(phases))
        )

    def force(self, theta: Any, phases: Any, unit: float = 1) -> Any:
        first, *rest = (a * np.sin(unit * (m * theta + alpha)) for m, a, alpha in self._of(phases))
        return sum(rest, first)

    def slope(self, theta: Any, phases: Any, unit: float = 1) -> Any:
        return sum(m * a * np.cos(unit * (m * theta + alpha)) for m, a, alpha in self._of(phases))

    def waves_of_force(self, phases: Floats) -> tuple[Floats, Floats]:
        return np.array(self.harmonics, float), phases

    def depths(self, k_over_hbar: float) -> Floats:
        """k a_m/(m ħ), the amplitudes of V/ħ."""
        orders = np.arange(1, len(self.harmonics) + 1)
        return np.asarray(k_over_hbar * np.array(self.harmonics) / orders)

    def _of(self, phases: Any) -> list[tuple[int, float, Any]]:
        waves = [(m, a, phases[m - 1]) for m, a in enumerate(self.harmonics, 1) if a]
        return waves or [(1, 0.0, phases[0])]


class OwnPotential(Potential):
    """V = formula(θ + α). Equal formulas are equal, so no cache outlives a number that one read."""

    def __init__(self, formula: Formula) -> None:
        self._formula = formula

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OwnPotential) and self._formula.key == other._formula.key

    def __hash__(self) -> int:
        return hash(self._formula.key)

    def value(self, theta: Floats, phases: Any) -> Floats:
        shifted = theta + phases[0]
        values = self._formula.without_overflow(shifted)
        require_finite_kick(values, shifted)
        return values

    def force(self, theta: Any, phases: Any, unit: float = 1) -> Any:
        return -self._gradient(unit * (theta + phases[0]))

    def slope(self, theta: Any, phases: Any, unit: float = 1) -> Any:
        return -self._curvature(unit * (theta + phases[0]))

    def waves_of_force(self, phases: Floats) -> tuple[Floats, Floats]:
        orders = np.arange(1, _HARMONICS_COMPARED + 1)
        return np.abs(self.amplitudes), phases[:, :1] * orders + np.angle(self.amplitudes)

    @cached_property
    def amplitudes(self) -> Complexes:
        """The first c_m of the force Im Σ c_m exp(imθ), from m = 1."""
        count, orders = self._forces.size, np.arange(1, _HARMONICS_COMPARED + 1)
        half_step = np.exp(-1j * math.pi * orders / count)  # the forces are those at midpoints
        return np.asarray(2j * np.fft.rfft(self._forces)[orders] * half_step / count)

    def examine(self) -> None:
        """Finds its properties. Raises ValueError if it makes no kick."""
        formula, self._gradient = self._formula, self._formula.derivative()
        self._curvature = self._gradient.derivative()
        values = np.array([formula(_ANGLES + turns * TURN) for turns in (-1, 0, 1, 2)])
        if not (np.isfinite(values).all() and np.isfinite(self._gradient(_ANGLES)).all()):
            raise ValueError("its potential, or the slope of it, is not finite at every angle")
        if self._gradient.overflows(_ANGLES).any():
            raise ValueError("a term of its potential overflows; write it without huge terms")
        if np.ptp(values) == 0:
            raise ValueError("its potential is constant, so it gives no kick")
        if np.ptp(values, axis=0).max() > _ROUNDING * np.abs(values).max():
            raise ValueError(
                "its potential does not have the period 2π; try theta % (2 * np.pi) in it"
            )
        self.smooth, angles = _resolving_angles(formula)
        self._forces: Floats = -self._gradient(angles)
        slopes = self._curvature(angles)
        self.orders = _orders(formula(angles), 1e-11)
        self.continuous = self.smooth or not jumps(self._gradient)
        self.greatest_force = float(np.abs(self._forces).max())
        self.greatest_slope = float(np.abs(slopes).max())
        self.mean_square_force = float(np.mean(self._forces**2))
        self.mean_square_slope = float(np.mean(np.square(slopes)))
        steps = np.abs(np.diff(values[1], append=values[1, 0]))
        if not self.smooth and steps.max() > 10 * self.greatest_force * TURN / _ANGLES.size:
            raise ValueError("its potential jumps, which is an infinite force; join its ends")


def own_potential(function: Callable[[Any], Any]) -> OwnPotential:
    """The function is read each time, since a global or a helper of its may have changed."""
    return _examined(OwnPotential(Formula(function)))


@lru_cache(256)
def _examined(potential: OwnPotential) -> OwnPotential:
    potential.examine()
    return potential


def jumps(function: Callable[[Floats], Floats]) -> bool:
    """Between 0 and 2π. On a finer grid a slope gives lower steps, and a jump stays as it is."""

    def highest_step(cells: int) -> float:
        midpoints = (np.arange(-1, cells + 1) + 0.5) * TURN / cells
        return float(np.abs(np.diff(function(midpoints))).max())

    return highest_step(8 * _ANGLES.size) > highest_step(_ANGLES.size) / 2 + _ROUNDING


def _resolving_angles(formula: Formula) -> tuple[bool, Floats]:
    """Whether a grid holds all of the harmonics, and that grid. None does so for a corner."""
    if _resolves(_ANGLES, formula, 1e-11):
        return True, _ANGLES
    if _resolves(_FINE_ANGLES, formula, 1e-13):
        return True, _FINE_ANGLES
    return False, _ANGLES


def _orders(values: Floats, faintest: float) -> list[int]:
    spectrum = np.abs(np.fft.rfft(values))[1:]
    return [int(m) + 1 for m in np.flatnonzero(spectrum > faintest * spectrum.max())]


def _resolves(angles: Floats, formula: Formula, faintest: float) -> bool:
    """A harmonic above the grid looks like a low one on it, and shows only between its points."""
    values = formula(angles)
    highest = max(_orders(values, faintest), default=0)
    if highest >= angles.size // 8:
        return False
    amplitudes = np.fft.rfft(values)[: highest + 1] / angles.size
    waves = np.exp(1j * np.outer(_OFF_THE_GRID - angles[0], np.arange(highest + 1)))
    between = 2 * (waves @ amplitudes).real - amplitudes[0].real
    return bool(np.abs(between - formula(_OFF_THE_GRID)).max() < 1e-7 * np.abs(values).max())
