"""A plugin with a step, a start and an observable."""

import numpy as np

import ctm_tui as ctm


class Nonlinear(ctm.Step):
    def __init__(self, g):
        self.g = g

    def waves(self, psi, at):
        return psi * np.exp(-1j * self.g * abs(psi) ** 2)


class Condensate(ctm.Model):
    name = "condensate"
    g: float = 3.0

    def steps(self):
        return [ctm.Kick(), Nonlinear(self.g), ctm.Drift()]


class Pair(ctm.Start):
    """Two momenta with a phase between them."""

    name = "pair"
    m: int = ctm.Field(1, description="the second site")

    def waves(self, at):
        return (at.n == 0) + 1j * (at.n == self.m)


class Speed(ctm.Observable):
    """The mean of a power of the speed."""

    name = "speed"
    m: int = ctm.Field(1, description="the power")

    def waves(self, psi, at):
        return (abs(psi) ** 2 * abs(at.p) ** self.m).sum(axis=-1)

    def orbits(self, theta, p, at):
        return abs(p) ** self.m


@ctm.hookimpl
def ctm_models():
    return [Condensate]


@ctm.hookimpl
def ctm_starts():
    return [Pair]


@ctm.hookimpl
def ctm_observables():
    return [Speed]
