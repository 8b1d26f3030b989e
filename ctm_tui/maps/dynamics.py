"""The two formulas of a kicked system, and what follows from them alone."""

import math
from collections.abc import Callable
from functools import cached_property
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
# Several cells of momentum on either side of 0, and then ever further out.
_OUTWARDS = np.append(np.linspace(0.013, 4 * _TURN, 400), np.geomspace(4 * _TURN, 1e3, 100))
_MOMENTA = np.concatenate([-_OUTWARDS[::-1], _OUTWARDS])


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
        self.gradient = self.potential.derivative() if self.potential else None
        self.velocity = self.energy.derivative() if self.energy else None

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
            if np.ptp(values) == 0:
                return "its potential is constant, so it gives no kick"
            if np.ptp(values, axis=0).max() > _ROUNDING * np.abs(values).max():
                return "its potential does not have the period 2π; try theta % (2 * np.pi) in it"
            steps = np.abs(np.diff(values[1], append=values[1, 0]))
            if steps.max() > 10 * self.greatest_force * _TURN / _ANGLES.size:
                return "its potential jumps, which is an infinite force; join its ends"
        if self.energy and self.velocity:
            near_rest = np.linspace(-_TURN, _TURN, 100)
            if not np.isfinite([self.energy(near_rest), self.velocity(near_rest)]).all():
                return "its energy, or the slope of it, is not finite for p from -2π to 2π"
        return ""

    @cached_property
    def forces(self) -> Floats:
        """Of a potential of the model's own, at k = 1 and at evenly spaced angles."""
        assert self.gradient
        return -np.asarray(self.gradient(_ANGLES))

    @cached_property
    def greatest_force(self) -> float:
        return float(np.abs(self.forces).max())

    @cached_property
    def mean_square_slope(self) -> float:
        """Of the force, leaving out its jumps."""
        assert self.gradient
        return float(np.mean(np.square(self.gradient.derivative()(_ANGLES))))

    @cached_property
    def orders(self) -> list[int]:
        """The harmonics that the potential has."""
        assert self.potential
        spectrum = np.abs(np.fft.rfft(self.potential(_ANGLES)))[1:]
        return [int(m) + 1 for m in np.flatnonzero(spectrum > 1e-11 * spectrum.max())]

    @property
    def smooth(self) -> bool:
        """A corner gives a state tails that fall only as a power of n."""
        return not self.potential or self.orders[-1] < _ANGLES.size // 8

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


STANDARD = Dynamics()
