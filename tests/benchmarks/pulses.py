"""Pulses of finite length, against a batched SciPy loop of the same accuracy, on one core."""

import math
from functools import partial

from threadpoolctl import threadpool_limits

import ctm_tui
from benchmarks import scripts
from benchmarks.timing import points, product, row, seconds
from ctm_tui.parts.pulses import stages_of
from support.points import Flat

CLOUD = {"model": "rotor", "k": 11, "hbar": 2, "cloud": 6, "periods": 60, "realizations": 200}


def main():
    for pulse in (0.02, 0.05, 0.1):
        p = Flat(*points("spreading", pulse=pulse, **CLOUD))
        result = ctm_tui.run("spreading", CLOUD, pulse=pulse)
        # The script is told the basis that a typical realization has ended on.
        sizes = result.arrays()["psi"].size / p.realizations
        N, stages = 2 ** round(math.log2(sizes)), stages_of(pulse, p.substeps)
        script = partial(scripts.pulsed, p.k, p.hbar, N, p.realizations, p.periods, p.cloud, stages)
        with threadpool_limits(1):
            ours, theirs = product("spreading", 3, 1, pulse=pulse, **CLOUD), seconds(script, 2)
        row(
            f"spreading, pulse = {pulse}, {p.substeps} substeps, N = {N}",
            f"{ours:.2f} s against {theirs:.2f} s: {theirs / ours:.1f}x",
            "2x",
        )
