"""Models as users write them, for the recorded results."""

import math

import numpy as np

import ctm_tui as ctm


class Bumpy(ctm.Model):
    """Its own potential."""

    name = "bumpy"
    bump: float = 0.3

    def potential(self, theta):
        return np.cos(theta) + self.bump * np.sin(2 * theta)


class Relativistic(ctm.Model):
    """Its own energy."""

    name = "relativistic"
    c: float = 3.0

    def energy(self, p):
        return self.c * np.sqrt(p**2 + self.c**2)


class Flickering(ctm.Model):
    """A random strength."""

    name = "flickering"
    flicker: float = 0.2

    def strength(self, t, rng):
        return 1 + self.flicker * rng.uniform(-1, 1, np.shape(t))


class HeavyLaws(ctm.ModelLaws):
    @property
    def lyapunov(self):
        K = self.params.k / self.params.mass
        if self.regime.phases != "equal" or K < 4:
            return ctm.Law(name="λ", reason="ln(K/2) needs equal phases and K above 4")
        return ctm.Law(math.log(K / 2), "ln(K/2)", kind="chirikov")

    def diffusion(self, periods=100):
        return ctm.Law(1.0, "D0")

    @property
    def localization(self):
        return ctm.Law(self.localization_scale, "D0/ħ²")


class Heavy(ctm.Model):
    """Its own laws and defaults."""

    name = "heavy"
    defaults = {"phases": "zero", "T": 1}
    laws = HeavyLaws
    mass: float = 2.0

    def energy(self, p):
        return p**2 / (2 * self.mass)


class Twin(ctm.Model):
    """The typical map under another name, with its laws."""

    name = "twin"
    laws = ctm.Laws


class Borrower(ctm.Model):
    """Another potential, which claims the laws of the typical map."""

    name = "borrower"
    laws = ctm.Laws

    def potential(self, theta):
        return np.sin(theta)


MODELS = {model.name: model for model in (Bumpy, Relativistic, Flickering, Heavy, Twin, Borrower)}
