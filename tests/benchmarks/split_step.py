"""System.evolve on one core, against the tabulated FFTW loop with measured plans."""

import math
from functools import partial

import numpy as np

from benchmarks import peers
from benchmarks.timing import row, seconds
from ctm_tui import System


def main():
    for power in (*range(8, 17), 18, 20):
        N, kicks = 2**power, max(10, 2**24 // 2**power)
        system, psi = System(k=0.1, T=10, hbar=math.tau / N, N=N), np.ones(N)
        system.evolve(psi, 1)
        ours = seconds(partial(system.evolve, psi, kicks)) / kicks
        theirs = peers.fftw_quantum(0.1, 10, math.tau / N, N)
        figure = f"{ours * 1e6:.1f} us against {theirs * 1e6:.1f}: {theirs / ours:.2f}x"
        row(f"N = 2^{power}", figure, "2x" if power > 15 else "1.5x")
