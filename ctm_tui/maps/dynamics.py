"""The two formulas of a kicked system, and what follows from them alone."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.own.formula import Formula

# A kick is a sequence of stages. Each has a share of the impulse, and then a time of free motion.
Stages = tuple[tuple[float, float], ...]
INSTANT: Stages = ((1.0, 1.0),)

_TURN = 2 * math.pi
_ROUNDING = 1e-9
# Midpoints, which miss the corners that a potential may have at simple angles.
_ANGLES = _TURN * (np.arange(4096) + 0.5) / 4096
_FINE_ANGLES = _TURN * (np.arange(2**16) + 0.5) / 2**16
_OFF_THE_GRID = np.array([0.7, 2.3, 5.1])
# Several cells of momentum on either side of 0, and then ever further out.
_OUTWARDS = np.append(np.linspace(0.013, 4 * _TURN, 400), np.geomspace(4 * _TURN, 1e3, 100))
_MOMENTA = np.concatenate([-_OUTWARDS[::-1], _OUTWARDS])
_FAR_MOMENTA = np.geomspace(1, 1e12, 2000)


class Dynamics:
    """Without a `potential` the kick is a sum of sines, and without an `energy` that is p²/2.

    Those have kernels of their own, so they are told apart from formulas that equal them.
    """

    def __init__(
        self,
        potential: Callable[[Any], Any] | None = None,
        energy: Callable[[Any], Any] | None = None,
    ) -> None:
        self.potential = Formula(potential) if potential else None
        self.energy = Formula(energy) if energy else None
        self._keys = tuple(formula and formula.key for formula in (self.potential, self.energy))

    def __eq__(self, other: object) -> bool:
        """By the formulas, so that no cache outlives a number that they read."""
        return isinstance(other, Dynamics) and self._keys == other._keys

    def __hash__(self) -> int:
        return hash(self._keys)

    @cached_property
    def gradient(self) -> Formula | None:
        return self.potential.derivative() if self.potential else None

    @cached_property
    def velocity(self) -> Formula | None:
        return self.energy.derivative() if self.energy else None

    @property
    def standard(self) -> bool:
        return not (self.potential or self.energy)

    @cached_property
    def fault(self) -> str:
        """Why these formulas make no map, if they do not."""
        if self.potential and self.gradient:
            values = np.array([self.potential(_ANGLES + turns * _TURN) for turns in (-1, 0, 1, 2)])
            if not (np.isfinite(values).all() and np.isfinite(self.gradient(_ANGLES)).all()):
                return "its potential, or the slope of it, is not finite at every angle"
            if self.gradient.overflows(_ANGLES).any():
                return "a term of its potential overflows; write it without huge terms"
            if np.ptp(values) == 0:
                return "its potential is constant, so it gives no kick"
            if np.ptp(values, axis=0).max() > _ROUNDING * np.abs(values).max():
                return "its potential does not have the period 2π; try theta % (2 * np.pi) in it"
            steps = np.abs(np.diff(values[1], append=values[1, 0]))
            if not self.smooth and steps.max() > 10 * self.greatest_force * _TURN / _ANGLES.size:
                return "its potential jumps, which is an infinite force; join its ends"
        if self.energy and self.velocity:
            near_rest = np.linspace(-_TURN, _TURN, 100)
            if not np.isfinite([self.energy(near_rest), self.velocity(near_rest)]).all():
                return "its energy, or the slope of it, is not finite for p from -2π to 2π"
        return ""

    @cached_property
    def overflowing_momentum(self) -> float:
        """The least |p| at which overflow spoils the compiled velocity or its slope, if any."""
        return self._least_momentum(Formula.overflows)

    @cached_property
    def misleading_momentum(self) -> float:
        """The least |p| at which it does so and leaves a finite number."""
        if math.isinf(self.overflowing_momentum):
            return math.inf
        return self._least_momentum(Formula.misleads)

    def _least_momentum(self, test: Callable[[Formula, Floats], Any]) -> float:
        if not self.velocity:
            return math.inf
        p = np.concatenate([-_FAR_MOMENTA, _FAR_MOMENTA])
        found = test(self.velocity, p) | test(self.velocity.derivative(), p)
        return float(np.abs(p[found]).min(initial=math.inf))

    @cached_property
    def forces(self) -> Floats:
        """Of a potential of the model's own, at k = 1 and at evenly spaced angles."""
        assert self.gradient
        return -np.asarray(self.gradient(self._angles))

    @cached_property
    def greatest_force(self) -> float:
        return float(np.abs(self.forces).max())

    @cached_property
    def mean_square_slope(self) -> float:
        """Of the force, leaving out its jumps."""
        assert self.gradient
        return float(np.mean(np.square(self.gradient.derivative()(self._angles))))

    @cached_property
    def orders(self) -> list[int]:
        """The harmonics that the potential has."""
        assert self.potential
        return _orders(self.potential(self._angles), 1e-11)

    @property
    def smooth(self) -> bool:
        """A corner gives a state tails that fall only as a power of n."""
        return not self.potential or self._resolving_angles is not None

    @cached_property
    def _resolving_angles(self) -> Floats | None:
        """A grid that holds all of the potential's harmonics. No grid does so for a corner."""
        assert self.potential
        if _resolves(_ANGLES, self.potential, 1e-11):
            return _ANGLES
        return _FINE_ANGLES if _resolves(_FINE_ANGLES, self.potential, 1e-13) else None

    @property
    def _angles(self) -> Floats:
        return _ANGLES if self._resolving_angles is None else self._resolving_angles

    @cached_property
    def fits_torus(self) -> bool:
        """Whether p and p + 2π move θ alike, but for whole turns."""
        if not self.velocity:
            return True
        turns = (self.velocity(_MOMENTA + _TURN) - self.velocity(_MOMENTA)) / _TURN
        rounding = _ROUNDING * max(1.0, np.abs(self.velocity(_MOMENTA)).max())
        return bool(np.abs(turns - np.rint(turns[0])).max() < rounding)

    @cached_property
    def twists(self) -> bool:
        """Whether a larger p always moves θ further."""
        return not self.velocity or bool((self.velocity.derivative()(_MOMENTA) > 0).all())


def _orders(values: Floats, faintest: float) -> list[int]:
    spectrum = np.abs(np.fft.rfft(values))[1:]
    return [int(m) + 1 for m in np.flatnonzero(spectrum > faintest * spectrum.max())]


def _resolves(angles: Floats, potential: Formula, faintest: float) -> bool:
    """A harmonic above the grid looks like a low one on it, and shows only between its points."""
    values = potential(angles)
    highest = max(_orders(values, faintest), default=0)
    if highest >= angles.size // 8:
        return False
    amplitudes = np.fft.rfft(values)[: highest + 1] / angles.size
    waves = np.exp(1j * np.outer(_OFF_THE_GRID - angles[0], np.arange(highest + 1)))
    between = 2 * (waves @ amplitudes).real - amplitudes[0].real
    return bool(np.abs(between - potential(_OFF_THE_GRID)).max() < 1e-7 * np.abs(values).max())


STANDARD = Dynamics()


def current_dynamics(
    potential: Callable[[Any], Any] | None, energy: Callable[[Any], Any] | None
) -> Dynamics:
    """Of the functions as they are now. Only what follows from equal formulas is used again."""
    return _first_equal(Dynamics(potential, energy)) if potential or energy else STANDARD


@lru_cache(256)
def _first_equal(dynamics: Dynamics) -> Dynamics:
    return dynamics
