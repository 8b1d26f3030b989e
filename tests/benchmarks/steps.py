"""Lists of steps against the rotor, and a step of one's own against a batched SciPy loop."""

from functools import partial

import numpy as np
from scipy import fft
from threadpoolctl import threadpool_limits

import ctm_tui as ctm
from benchmarks import scripts
from benchmarks.timing import product, row, seconds

QUANTUM = {"k": 5, "hbar": 1, "beta": "random", "phases": "zero", "T": 1}
CLASSICAL = {"k": 5, "phases": "zero", "T": 1, "realizations": 4000, "periods": 2000}
JOBS = {
    "spreading": QUANTUM | {"N": 1024, "realizations": 20, "periods": 4000},
    "diffusion": CLASSICAL,
    "lyapunov": CLASSICAL | {"realizations": 1000},
}
SIZES = [(1024, 20, 2000), (256, 500, 100), (1024, 1, 5000)]  # N, realizations, kicks


def model_of(*steps):
    class Listed(ctm.Model):
        name = "listed"

        def steps(self):
            return list(steps)

    return Listed


LISTS = {
    "half a drift on each side": (1, [ctm.Drift(0.5), ctm.Kick(), ctm.Drift(0.5)]),
    "two kicks": (2, [ctm.Kick(), ctm.Drift(0.1), ctm.Kick(), ctm.Drift(0.9)]),
    "two potentials": (2, [ctm.Kick(), ctm.Drift(0.4), ctm.Kick(np.sin), ctm.Drift(0.6)]),
}


class Nonlinear(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(-1j * abs(psi) ** 2)


class Tilt(ctm.Step):
    """So cheap that any cost of calling it shows."""

    def waves(self, psi, at):
        return psi * 1j


class Jitter(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(-1e-3j * at.rng.normal() * at.n**2)


class Push(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, p + 0.1 * np.cos(2 * theta)


IN_A_SCRIPT = {
    Nonlinear: lambda psi, n, rng: psi * np.exp(-1j * abs(psi) ** 2),
    Tilt: lambda psi, n, rng: psi * 1j,
    Jitter: lambda psi, n, rng: psi * np.exp(-1e-3j * rng.normal(size=(psi.shape[1], 1)) * n**2),
}


def spreading_script(step, N, realizations, kicks):
    n2, rng = np.zeros(kicks), np.random.default_rng(0)
    for n, psi, (kick,), free in scripts.batches(5, 1, 1, N, realizations):
        squares = n**2
        for t in range(kicks):
            psi = fft.ifft(psi, overwrite_x=True)
            psi *= kick
            psi = step(fft.fft(psi, overwrite_x=True), n, rng)
            psi *= free
            n2[t] += ((psi.real**2 + psi.imag**2) @ squares).sum()
    return n2 / realizations


def pushed_script(orbits, kicks):
    theta, p = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, orbits))
    for _ in range(kicks):
        p += 5 * np.sin(theta) + 0.1 * np.cos(2 * theta)
        theta += p
        theta %= 2 * np.pi
    return p.var()


def timed(analysis, steps, **values):
    return product(analysis, 3, 1, kept=False, model=model_of(*steps), **values)


def lists():
    for analysis, values in JOBS.items():
        rotor = timed(analysis, [ctm.Kick(), ctm.Drift()], **values)
        for name, (kicks, steps) in LISTS.items():
            ours = timed(analysis, steps, **values)
            row(
                f"{analysis}, {name}",
                f"{ours:.2f} s against {rotor:.2f} s: {ours / rotor:.1f}",
                kicks,
            )


def own_steps():
    def compare(what, ours, script):
        theirs = seconds(script, 2)
        row(what, f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.1f}x", "1x")

    for step, in_a_script in IN_A_SCRIPT.items():
        for N, realizations, kicks in SIZES:
            size = {"N": N, "realizations": realizations, "periods": kicks}
            ours = timed("spreading", [ctm.Kick(), step(), ctm.Drift()], **QUANTUM, **size)
            what = f"{step.__name__}, N = {N}, {realizations} of {kicks} kicks"
            compare(what, ours, partial(spreading_script, in_a_script, N, realizations, kicks))
    values = CLASSICAL | {"realizations": 400, "orbits": 25}
    ours = timed("diffusion", [ctm.Kick(), Push(), ctm.Drift()], **values)
    compare("Push, 10,000 orbits of 2,000 kicks", ours, partial(pushed_script, 10_000, 2000))


def main():
    with threadpool_limits(1):
        lists()
        own_steps()
