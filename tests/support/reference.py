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


def any_classical(force, velocity, ks, alphas, theta, p, stages=((1, 1),)):
    """One k and one phase for each kick. `force` is minus the slope of the potential."""
    for k, alpha in zip(ks, alphas, strict=True):
        for share, drift in stages:
            p = p + share * k * force(theta + alpha)
            theta = theta + drift * velocity(p)
    return theta, p


def any_quantum(potential, energy, ks, alphas, hbar, psi, beta=0, stages=((1, 1),)):
    """The state after each kick. `psi` may be a stack of states."""
    N, path = np.shape(psi)[-1], []
    n, theta = np.arange(N) - N // 2, 2 * np.pi * np.arange(N) / N
    for k, alpha in zip(ks, alphas, strict=True):
        for share, drift in stages:
            on_angles = np.fft.ifft(np.fft.ifftshift(psi, axes=-1))
            on_angles *= np.exp(-1j * share * k * potential(theta + alpha) / hbar)
            psi = np.fft.fftshift(np.fft.fft(on_angles), axes=-1)
            psi = psi * np.exp(-1j * drift * energy(hbar * (n + beta)) / hbar)
        path.append(psi)
    return np.array(path)
