"""Fits x_b = a T^b of `Regime.last_barrier` again.

    PYTHONPATH=tests python tests/fits/last_barrier.py [COUNT]

x_b is the median over so many realizations of the border that `chaos-border` finds.
"""

import sys

import numpy as np

import ctm_tui as ctm
from ctm_plugins.chaos_border import estimators, search
from support.points import point

PERIODS = (5, 10, 20, 40)


def borders(T, count):
    """The x at which each realization loses its last barrier."""
    setup = point("chaos-border", T=T, periods=300, realizations=count)
    tasks = [ctm.Task(index, setup.seed) for index in range(count)]
    for task in tasks:
        list(search.bisect(setup, task))
    return estimators.Borders(setup, [task.state for task in tasks]).extrapolated * T**1.5


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 64
    medians = []
    for T in PERIODS:
        x, in_use = borders(T, count), ctm.System(T=T).regime.last_barrier
        medians.append(np.median(x))
        gone = np.mean(x < 1.3 * in_use)
        print(f"T = {T}: median {medians[-1]:.2f}, in use {in_use:.2f}; {gone:.0%} below 1.3 x_b")
    exponent, logarithm = np.polyfit(np.log(PERIODS), np.log(medians), 1)
    print(f"x_b = {np.exp(logarithm):.2f} T^{exponent:.2f}")
