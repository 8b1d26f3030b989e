"""How the slope of ln Λ changes in a decade just above the crossing, in 1, 2 and 3 dimensions.

The source of `BEND_WITHOUT_TRANSITION` in plugins/ctm_plugins/anderson/estimators.py. Run it with
Python.
"""

import math

import numpy as np

import ctm_tui
from ctm_plugins.anderson.estimators import Lambda, bend


class TwoFrequencies(ctm_tui.Model):
    """The rotor with one frequency of modulation: a lattice in two dimensions."""

    name = "two-frequencies"
    defaults = {"phases": "zero", "T": 1, "beta": "random", "hbar": 2.85}

    def strength(self, t, rng):
        return 1 + 0.4 * np.cos(2 * math.pi * (math.sqrt(5) * t + rng.random()))


SYSTEMS = {
    1: {"model": "typical", "T": 10, "hbar": 1, "beta": "random", "k": 2.5},
    2: {"model": TwoFrequencies, "k": 9},
    3: {"k": 6.5},
}


def main():
    for dimensions, system in SYSTEMS.items():
        samples = ctm_tui.run("anderson", system, kicks=1000, realizations=400).report.samples
        fitted = samples["t"] >= 30
        t, n2 = samples["t"][fitted], samples["sums"].sum(axis=0)[fitted]
        print(f"{dimensions}: {bend(t, np.log(Lambda(t, n2))):.2f}")


if __name__ == "__main__":
    main()
