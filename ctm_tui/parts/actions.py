"""The steps of a system, with their formulas filled in. This is what each does, plainly.

`waves` takes states by row and momentum. `orbits` takes θ and p by row and orbit, and `tangent`
also takes vectors (dθ, dp) along two further axes in front.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Complexes, Floats
from ctm_tui.errors import InputError
from ctm_tui.parts import calling
from ctm_tui.parts.at import At
from ctm_tui.parts.calling import Arrays, Caller
from ctm_tui.parts.energies import Energy
from ctm_tui.parts.part import defines
from ctm_tui.parts.potentials import Potential
from ctm_tui.parts.steps import Drift, Kick, Step

_NUDGE = 1e-6  # central differences over it are good to about ten digits


@dataclass(frozen=True)
class Impulse:
    """A `Kick`."""

    potential: Potential
    share: float = 1

    def waves(self, psi: Complexes, at: At) -> Complexes:
        def factors() -> Complexes:
            k, phases = at.kick()
            V = self.share * k * self.potential.value(at.space.angles, phases)
            return np.asarray(np.exp(-1j / at.hbar * V))

        if (place := at.place_in_period()) is None:
            return at.space.times_in_angle(psi, factors())
        return at.space.times_in_angle(psi, at.remembered((self, place), factors))

    def orbits(self, theta: Floats, p: Floats, at: At) -> tuple[Floats, Floats]:
        k, phases = at.kick()
        return theta, p + self.share * k * self.potential.force(theta, phases)

    def tangent(self, theta: Floats, p: Floats, u: Floats, v: Floats, at: At) -> Arrays:
        k, phases = at.kick()
        return u, v + self.share * k * self.potential.slope(theta, phases) * u

    def inverse(self) -> "Impulse":
        return replace(self, share=-self.share)


@dataclass(frozen=True)
class Flight:
    """A `Drift`."""

    energy: Energy
    duration: float = 1

    def waves(self, psi: Complexes, at: At) -> Complexes:
        centres = at.batch.centres
        psi *= at.remembered(self, lambda: self.energy.factors(self.duration, at.space, centres))
        return psi

    def orbits(self, theta: Floats, p: Floats, at: At) -> tuple[Floats, Floats]:
        return theta + self.duration * self.energy.velocity(p), p

    def tangent(self, theta: Floats, p: Floats, u: Floats, v: Floats, at: At) -> Arrays:
        return u + self.duration * self.energy.twist(p) * v, v

    def inverse(self) -> "Flight":
        return replace(self, duration=-self.duration)


class OwnStep:
    """A user's `Step`. It is given θ in [0, 2π)."""

    def __init__(self, step: Step, number: int) -> None:
        """Its `number` in the model's list picks its random numbers."""
        self.step, self.number, self.name = step, number, type(step).__name__
        self.traced: dict[float, Any] = {}  # its formulas by ħ, once a method has looked for them

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnStep, (self.step, self.number)

    def has(self, member: str) -> bool:
        return defines(self.step, Step, member)

    def waves(self, psi: Complexes, at: At) -> Complexes:
        (after,) = self.on_waves(at, psi)
        return np.asarray(
            after if after.flags.writeable else after.copy()
        )  # the next may change it

    def orbits(self, theta: Floats, p: Floats, at: At) -> tuple[Floats, Floats]:
        whole = TURN * np.floor(theta / TURN)
        theta, p = self.on_orbits(at, theta - whole, p.copy())
        return theta + whole, p

    def tangent(self, theta: Floats, p: Floats, u: Floats, v: Floats, at: At) -> Arrays:
        a, c = self._slopes(theta, p, _NUDGE, 0, at)
        b, d = self._slopes(theta, p, 0, _NUDGE, at)
        return a * u + b * v, c * u + d * v

    def inverse(self) -> "OwnStep":
        if not self.has("inverse"):
            raise InputError(f"To run backwards, give the step {self.name} a method inverse.")
        inverse = self.step.inverse()
        if not isinstance(inverse, Step) or isinstance(inverse, Kick | Drift):
            raise InputError(f"The inverse of the step {self.name} must be a step of your own.")
        return OwnStep(inverse, self.number)

    @cached_property
    def on_waves(self) -> Caller:
        def call(at: At, psi: Complexes) -> Arrays:
            after = self.step.waves(psi, at)
            return (calling.shaped(after, psi.shape, complex, "waves", "the new psi"),)

        return Caller(call, calling.trial_waves, self.step, f"The step {self.name}")

    @cached_property
    def on_orbits(self) -> Caller:
        def call(at: At, theta: Floats, p: Floats) -> Arrays:
            return calling.pair(self.step.orbits(theta, p, at), theta.shape)

        return Caller(call, calling.trial_orbits, self.step, f"The step {self.name}")

    def _slopes(self, theta: Floats, p: Floats, dtheta: float, dp: float, at: At) -> Arrays:
        theta_ahead, p_ahead = self.orbits(theta + dtheta, p + dp, at)
        theta_behind, p_behind = self.orbits(theta - dtheta, p - dp, at)
        apart = theta_ahead - theta_behind
        apart -= TURN * np.rint(apart / TURN)  # the step may wrap θ
        return apart / (2 * _NUDGE), (p_ahead - p_behind) / (2 * _NUDGE)


Action = Impulse | Flight | OwnStep
