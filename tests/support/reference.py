"""The maps as one would first write them: slow, and plainly right. `phases` is (T, harmonics)."""

import numpy as np


def force(k, alphas, harmonics, theta):
    return k * sum(a * np.sin(m * theta + alphas[m - 1]) for m, a in enumerate(harmonics, 1))


def slope(k, alphas, harmonics, theta):
    return k * sum(m * a * np.cos(m * theta + alphas[m - 1]) for m, a in enumerate(harmonics, 1))


def classical(k, phases, harmonics, theta, p, kicks, start=0):
    for t in range(start, start + kicks):
        p = p + force(k, phases[t % len(phases)], harmonics, theta)
        theta = theta + p
    return theta, p


def tangent(k, phases, harmonics, theta, p, dtheta, dp, kicks):
    for t in range(kicks):
        dp = dp + slope(k, phases[t % len(phases)], harmonics, theta) * dtheta
        dtheta = dtheta + dp
        theta, p = classical(k, phases, harmonics, theta, p, 1, t)
    return dtheta, dp


def quantum(k, phases, harmonics, hbar, psi, kicks, start=0, beta=0):
    """With the Fourier matrix written out, so that no FFT convention can hide a fault."""
    N = len(psi)
    n, theta = np.arange(N) - N // 2, 2 * np.pi * np.arange(N) / N
    waves = np.exp(1j * np.outer(theta, n))
    for t in range(start, start + kicks):
        alphas = phases[t % len(phases)]
        V = k * sum(a * np.cos(m * theta + alphas[m - 1]) / m for m, a in enumerate(harmonics, 1))
        psi = waves.conj().T @ (np.exp(-1j * V / hbar) * (waves @ psi)) / N
        psi = np.exp(-0.5j * hbar * (n + beta) ** 2) * psi
    return psi
