"""An outsider's model against the built-in one, as the ratio of their times."""

import numpy as np

import ctm_tui
from benchmarks.timing import product, row, seconds

CLASSICAL = {
    "diffusion": {"k": 0.1, "T": 100, "realizations": 4000},
    "lyapunov": {"k": 0.1, "T": 100, "realizations": 400},
}


class Copy(ctm_tui.Model):
    """The typical map, from formulas of its own."""

    name = "copy"

    def potential(self, theta):
        return np.cos(theta)

    def energy(self, p):
        return p**2 / 2


class Relativistic(ctm_tui.Model):
    name = "relativistic"
    c: float = 10.0

    def energy(self, p):
        return self.c * np.sqrt(p**2 + self.c**2)


def evolving(model, N):
    """On the split step, which is the method that every model has."""
    system, psi = ctm_tui.System(model, k=0.3, T=40, N=N), ctm_tui.coherent_state(N, 1, 1)
    return seconds(lambda: system.evolve(psi, 2**24 // N))


def compare(what, ours, built_in):
    row(what, f"{ours:.2f} s against {built_in:.2f} s: {ours / built_in:.2f}", "1.5")


def main():
    for analysis, values in CLASSICAL.items():
        built_in = product(analysis, **values)
        for model in Copy, Relativistic:
            compare(f"{analysis}, {model.name}", product(analysis, model=model, **values), built_in)
    for N in 256, 4096:
        built_in = evolving("typical", N)
        for model in Copy, Relativistic:
            compare(f"System.evolve at N = {N}, {model.name}", evolving(model, N), built_in)
