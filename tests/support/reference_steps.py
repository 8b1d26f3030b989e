"""Lists of kicks and drifts, each as a model and as plain data for the loops below."""

import math

import numpy as np

import ctm_tui as ctm
from support.reference_systems import COSINE, PARABOLA, Formula, band

RATCHET = Formula(
    lambda x: np.sin(2 * x + 0.3),
    lambda x: 2 * np.cos(2 * x + 0.3),
    lambda x: -4 * np.sin(2 * x + 0.3),
)
BAND = band(1.5)


def kick(share=1, shape=COSINE):
    return "kick", shape, share


def drift(duration=1, shape=PARABOLA):
    return "drift", shape, duration


LISTS = {
    "double": [kick(), drift(0.1), kick(), drift(0.9)],
    "drift first": [drift(), kick()],
    "symmetric": [drift(0.5), kick(), drift(0.5)],
    "kick last": [kick(0.5), drift(), kick(0.5)],
    "two potentials": [kick(), drift(0.4), kick(0.3, RATCHET), drift(0.6)],
    "two kicks at once": [kick(), kick(-0.3, RATCHET), drift()],
    "two energies": [kick(), drift(0.7), drift(0.3, BAND)],
    "band alone": [kick(), drift(0.5, BAND), kick(-1), drift(0.25, BAND)],
    "backwards in time": [kick(), drift(), kick(), drift(-0.5)],
    "long drift": [kick(), drift(2.5)],
    "no drift": [kick()],
    "no kick": [drift(0.7)],
}


class Idle(ctm.Step):
    """Does nothing, but no kernel knows that: so it is called from Python at each kick."""

    def waves(self, psi, at):
        return psi

    def orbits(self, theta, p, at):
        return theta, p + 0 * at.t

    def inverse(self):
        return self


def model_of(listed, *more):
    def step(kind, shape, amount):
        formula = None if shape in (COSINE, PARABOLA) else shape.value
        return ctm.Kick(formula, amount) if kind == "kick" else ctm.Drift(amount, formula)

    class Listed(ctm.Model):
        name = "listed"

        def steps(self):
            return [*(step(*entry) for entry in listed), *more]

    return Listed


def waves(listed, ks, alphas, hbar, psi, beta=0):
    """With the Fourier matrix written out. There is one k and one phase for each kick."""
    N = len(psi)
    n, theta = np.arange(N) - N // 2, math.tau * np.arange(N) / N
    fourier = np.exp(1j * np.outer(theta, n)) / math.sqrt(N)
    for k, alpha in zip(ks, alphas, strict=True):
        for kind, shape, amount in listed:
            if kind == "kick":
                factors = np.exp(-1j * amount * k * shape.value(theta + alpha) / hbar)
                psi = fourier.conj().T @ (factors * (fourier @ psi))
            else:
                psi = np.exp(-1j * amount * shape.value(hbar * (n + beta)) / hbar) * psi
    return psi


def orbits(listed, ks, alphas, theta, p, dtheta=1.0, dp=0.0):
    """θ, p and the tangent vector."""
    for k, alpha in zip(ks, alphas, strict=True):
        for kind, shape, amount in listed:
            if kind == "kick":
                dp = dp - amount * k * shape.second(theta + alpha) * dtheta
                p = p - amount * k * shape.first(theta + alpha)
            else:
                dtheta = dtheta + amount * shape.second(p) * dp
                theta = theta + amount * shape.first(p)
    return theta, p, dtheta, dp
