"""A user's own map, and the noisy quantum path, against the loops that a user would write."""

import math

import numpy as np
from scipy import fft

import ctm_tui
from benchmarks import peers
from benchmarks.timing import points, product, row, seconds
from support.points import Flat

KICKS = 5000


def kick(theta, p, k, alpha):
    p += k * math.sin(theta + alpha)
    return theta + p, p


def noisy_loop(k, T, hbar, N):
    """On a stack of realizations, which spreads NumPy's overhead."""
    rng, theta = np.random.default_rng(0), 2 * np.pi * np.arange(N) / N
    n, phases = np.fft.fftfreq(N, 1 / N), rng.uniform(0, 2 * np.pi, (T, 16, 1))
    free, cos, sin = (
        np.exp(-0.5j * hbar * (n + rng.random((16, 1))) ** 2),
        np.cos(theta),
        np.sin(theta),
    )

    def work():
        psi = np.tile((n == 0) + 0j, (16, 1))
        for alpha in [*phases] * 10:
            alpha = alpha + 0.1 * rng.normal(size=alpha.shape)
            potential = k / hbar * (cos * np.cos(alpha) - sin * np.sin(alpha))
            psi = free * fft.fft(
                np.exp(-1j * potential) * fft.ifft(psi, overwrite_x=True), overwrite_x=True
            )

    return seconds(work) / (10 * T * 16)


def main():
    phases, starts = (
        ctm_tui.random_phases(0, 1000),
        np.random.default_rng(0).uniform(0, 6, (2, 5000)),
    )
    own = ctm_tui.CompiledMap(kick, {"k": 0.1}, {"alpha": phases})
    compiling = seconds(lambda: own.iterate(starts, 1), 1)
    built_in = ctm_tui.ClassicalMap(0.1, phases)
    ours, kernel = (
        seconds(work) / (KICKS * starts.shape[1])
        for work in (lambda: own.iterate(starts, KICKS), lambda: built_in.iterate(*starts, KICKS))
    )
    row(
        "own map, against NumPy",
        f"{ours * 1e9:.2f} ns a kick: {peers.numpy_diffusion() / ours:.1f}x",
        "10x",
    )
    row("its time over the built-in kernel's", f"{ours / kernel:.2f}", "1.5")
    row("its first call, which loads LLVM and compiles", f"{compiling:.2f} s")
    noisy = {"noise": 0.1, "beta": "random", "realizations": 40}
    p = Flat(*points("spreading", **noisy))
    ours = product("spreading", 2, **noisy)
    theirs = (
        p.realizations * p.periods * p.T * peers.on_all_cores(noisy_loop, p.k, p.T, p.hbar, p.N)
    )
    row(
        "spreading with noise, against NumPy and SciPy",
        f"{ours:.2f} s against {theirs:.1f} s: {theirs / ours:.1f}x",
        "3x",
    )
