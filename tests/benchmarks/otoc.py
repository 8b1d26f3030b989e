"""The out-of-time-order correlator, against a batched SciPy script, on one core."""

from functools import partial

import numpy as np
from scipy.fft import fft, fftfreq, ifft
from threadpoolctl import threadpool_limits

import ctm_tui
from benchmarks.timing import points, product, row, seconds
from ctm_plugins.otoc.schedule import sampled_times
from support.points import Flat

RUNS = {
    "default": {"realizations": 48},
    "hbar = 0.05": {"hbar": 0.05, "realizations": 200},
    "rotor": {"model": "rotor", "k": 10, "hbar": 0.05, "kicks": 20, "realizations": 24},
}


def script(p, N):
    """The quantum C alone, with the kicks tabulated and one pass forwards."""
    realizations = range(p.realizations)
    n, theta = fftfreq(N, 1 / N), 2 * np.pi * np.arange(N) / N
    alphas = np.array([p.phases_of(r) for r in realizations]).swapaxes(0, 1)
    kicks = np.exp(-1j * p.k / p.hbar * np.cos(theta + alphas))
    free = np.exp(-0.5j * p.hbar * (n + np.array([[p.beta_of(r)] for r in realizations])) ** 2)
    unkicks, unfree = kicks.conj(), free.conj()
    psi, C, times = np.tile(n == 0, (p.realizations, 1)).astype(complex), [], sampled_times(p.point)
    for t in range(p.kicks):
        psi = free * fft(kicks[t % p.T] * ifft(psi), overwrite_x=True)
        if t + 1 in times:
            back = n * psi
            for s in range(t, -1, -1):
                back *= unfree
                back = ifft(back, overwrite_x=True)
                back *= unkicks[s % p.T]
                back = fft(back, overwrite_x=True)
            C.append(p.hbar**2 * abs(back) ** 2 @ n**2)
    return np.transpose(C)


def main():
    for name, values in RUNS.items():
        p, arrays = Flat(*points("otoc", **values)), ctm_tui.run("otoc", values).arrays()
        N = int(arrays["basis"].max())
        np.testing.assert_allclose(script(p, N), arrays["C"], rtol=1e-3)
        with threadpool_limits(1):
            ours, theirs = product("otoc", 3, 1, **values), seconds(partial(script, p, N), 2)
        row(
            f"otoc, {name}, N = {N}",
            f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.1f}x",
            "2x",
        )
