"""Models as users of version 0.3 wrote them. They must keep working, so do not modernise them."""

import math
from typing import ClassVar, Literal

import numpy as np

import ctm_tui as ctm


class HeavyLaws(ctm.ModelLaws):
    sizes_basis = True

    def diffusion(self, periods=100):
        return ctm.Law(1 + self.params.mass / periods, "a guess", kind="guess")

    @property
    def lyapunov(self):
        if self.regime.phases != "equal":
            return ctm.Law(name="λ", reason="the phases differ")
        return ctm.Law(math.log(self.params.k / self.params.mass / 2), "ln(K/2)")

    @property
    def localization(self):
        return ctm.Law(self.params.ell0, "ℓ0") * 2

    def momenta_reached(self, periods):
        return 300 * self.params.mass


class Heavy(ctm.Model):
    """A rotor with a moment of inertia."""

    name = "heavy"
    version = "2"
    defaults = {"phases": "zero", "T": 1}
    presets = {"lyapunov": {"chaotic": ctm.Preset("K = 5", {"k": 10, "mass": 2})}}
    laws = HeavyLaws
    mass: float = ctm.Field(2.0, gt=0, description="the moment of inertia")

    def energy(self, p):
        return p**2 / (2 * self.mass)


class WiderLaws(ctm.Laws):
    @property
    def lyapunov(self):
        return super().lyapunov * self.params.factor


class Wider(ctm.Model):
    """The typical map, with a law that builds on the built-in one."""

    name = "wider"
    laws = WiderLaws
    factor: float = 1.5


class Double(ctm.Model):
    """Its name and its keys are those that later versions use."""

    name = "double"
    steps: int = 2
    system: float = 0.1
    gravity: float = 0.2
    space: float = 1.5
    period: int = 3
    gap: float = 0.4
    absorb: float = 0.9

    def potential(self, theta):
        return self.absorb * np.cos(theta) + self.gravity * np.sin(self.steps * theta)

    def energy(self, p):
        return self.space * p**2 / 2 + self.system * p

    def strength(self, t, rng):
        return 1 + self.gap * (t % self.period) + 0.1 * rng.random(np.shape(t))


class Staircase(ctm.Model):
    """Its helpers have names that later versions use."""

    name = "survival"
    needs: ClassVar[str] = "patience"
    takes: ClassVar[int] = 2

    def steps(self):
        return [1.0, 0.5]

    @property
    def system(self):
        return 0.3

    def keys(self):
        return 1.2

    def potential(self, theta):
        first, second = self.steps()
        return first * np.cos(theta) + second * self.system * np.cos(self.takes * theta)

    def energy(self, p):
        return self.keys() * p**2 / 2


class Ramp(ctm.Model):
    """Its keys are starts in some analyses, so only the others take it."""

    name = "ramp"
    start: float = 0.5
    cloud: float = 0.1
    momentum: float = 0.2
    state: int = 4
    temperature: float = 0.3

    def energy(self, p):
        return (p - self.momentum) ** 2 / 2 + self.temperature * np.cos(p)

    def strength(self, t, rng):
        return self.start + self.cloud * np.minimum(t, self.state)


class Offset(ctm.Model):
    """The same for kicks that repeat."""

    name = "offset"
    start: float = 0.5
    cloud: float = 0.1

    def potential(self, theta):
        return np.cos(theta + self.start) + self.cloud * np.cos(2 * theta)


class Watched(ctm.Model):
    """Its keys are those that later versions give to `spreading`."""

    name = "watched"
    observe: float = 0.25
    needs: float = 0.1
    keys: int = 2
    takes: Literal["all", "half"] = "all"
    timing_noise: float = 0.01
    strength_noise: float = 0.02
    emission: float = 0.03
    acceleration: float = 0.04
    interaction: float = 0.05

    def potential(self, theta):
        rest = self.timing_noise + self.strength_noise + self.emission
        rest += self.acceleration + self.interaction + self.needs
        return (1 + rest) * np.cos(theta) + self.observe * np.cos(self.keys * theta)


class Tilted(ctm.Model):
    """Its defaults name keys that `diffusion` does not have, and so ignores."""

    name = "tilted"
    defaults = {"start": (1.0, 2.0), "beta": 0.25}


@ctm.hookimpl
def ctm_models():
    return [Heavy, Wider, Double, Staircase, Ramp, Offset, Watched, Tilted]
