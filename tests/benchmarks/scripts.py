"""The scripts that a physicist would write for the everyday jobs.

The quantum ones evolve twenty realizations at once with SciPy, in place, with tabulated phases.
Each does its whole job.
"""

import numpy as np
from scipy import fft

AT_ONCE = 20


def batches(k, T, hbar, N, realizations, dk=None):
    """n, the state at n = 0, the kicks of a period, and the free step. T = 1 is the rotor."""
    rng, n = np.random.default_rng(0), np.fft.fftfreq(N, 1 / N)
    theta, ks = 2 * np.pi * np.arange(N) / N, np.array([k] if dk is None else [k, k + dk])
    for first in range(0, realizations, AT_ONCE):
        count = min(AT_ONCE, realizations - first)
        alpha = rng.uniform(0, 2 * np.pi, (T, 1, count, 1)) if T > 1 else np.zeros((1, 1, 1, 1))
        kicks = np.exp(-1j / hbar * ks[:, None, None] * np.cos(theta + alpha))
        free = np.exp(-0.5j * hbar * (n + rng.random((count, 1))) ** 2)
        yield n, np.tile((n == 0) + 0j, (ks.size, count, 1)), kicks, free


def one_period(psi, kicks, free):
    for kick in kicks:
        psi = fft.ifft(psi, overwrite_x=True)
        psi *= kick
        psi = fft.fft(psi, overwrite_x=True)
        psi *= free
    return psi


def spreading(k, T, hbar, N, realizations, periods):
    n2 = np.zeros(periods)
    for n, psi, kicks, free in batches(k, T, hbar, N, realizations):
        squares = n**2
        for period in range(periods):
            psi = one_period(psi, kicks, free)
            n2[period] += ((psi.real**2 + psi.imag**2) @ squares).sum()
    return n2 / realizations


def echo(k, T, hbar, N, realizations, periods, dk):
    fidelity = np.zeros(periods)
    for _, psi, kicks, free in batches(k, T, hbar, N, realizations, dk):
        for period in range(periods):
            psi = one_period(psi, kicks, free)
            fidelity[period] += (abs(np.vecdot(psi[0], psi[1])) ** 2).sum()
    return fidelity / realizations


def localization(k, T, hbar, N, realizations, periods):
    """⟨n²⟩ after each period, and the mean profile over the last three quarters."""
    n2, profile = np.zeros(periods), np.zeros(N)
    for n, psi, kicks, free in batches(k, T, hbar, N, realizations):
        squares = n**2
        for period in range(periods):
            psi = one_period(psi, kicks, free)
            density = (psi.real**2 + psi.imag**2).sum(axis=(0, 1))
            n2[period] += density @ squares
            if period >= periods // 4:
                profile += density
    return n2 / realizations, profile / profile.sum()


def pulsed(k, hbar, N, realizations, periods, cloud, stages):
    """⟨p²⟩ of a cloud. It takes the product's own `stages`, and so has the same accuracy."""
    rng, n, p2 = np.random.default_rng(0), np.fft.fftfreq(N, 1 / N), np.zeros(periods)
    wave = np.cos(2 * np.pi * np.arange(N) / N)
    kicks = {share: np.exp(-1j * share * k / hbar * wave) for share, _ in stages}
    for first in range(0, realizations, AT_ONCE):
        p = hbar * n + cloud * rng.normal(size=(min(AT_ONCE, realizations - first), 1))
        frees = {drift: np.exp(-0.5j * drift / hbar * p**2) for drift in {d for _, d in stages}}
        psi, squares = np.tile((n == 0) + 0j, (len(p), 1)), p**2
        for period in range(periods):
            for share, drift in stages:
                psi = one_period(psi, [kicks[share]], frees[drift])
            p2[period] += np.vdot(psi.real**2 + psi.imag**2, squares)
    return p2 / realizations


def diffusion(k, orbits, kicks):
    theta, p = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, orbits))
    p0, variance = p.copy(), []
    for t in range(1, kicks + 1):
        p += k * np.sin(theta)
        theta += p
        theta %= 2 * np.pi
        if t % (kicks // 100) == 0:
            variance.append(np.mean((p - p0) ** 2))
    return np.array(variance)


def lyapunov(k, orbits, kicks):
    theta, p = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, orbits))
    u, v, growth = np.ones(orbits), np.zeros(orbits), np.zeros(orbits)
    for t in range(1, kicks + 1):
        v += k * np.cos(theta) * u
        u += v
        p += k * np.sin(theta)
        theta += p
        theta %= 2 * np.pi
        if t % 50 == 0:
            length = np.hypot(u, v)
            u, v, growth = u / length, v / length, growth + np.log(length)
    return growth.mean() / kicks
