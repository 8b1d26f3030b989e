"""Doubling a run against the fresh long one, and the disk that its saved state takes."""

from functools import partial

import ctm_tui
from benchmarks.timing import row, seconds, warm_up
from support import contents, session

WORK = {
    "diffusion": ({"T": 100, "realizations": 640}, 1000),
    "lyapunov": ({"realizations": 400}, 1000),
    "localization": ({"realizations": 16}, 1400),
    "chaos-map": ({}, 1000),
    "chaos-border": ({"realizations": 8}, 500),
    "recurrences": ({"realizations": 8}, 5000),
    "poincare": ({"T": 1000, "k": 1e-4}, 5000),
}
# What a finished task keeps only so that it can be carried on.
CARRIED = {"turns", "windings", "vector", "growth", "psi", "partial", "closed", "open", "cloud"}


def main():
    warm_up()
    for analysis, (values, periods) in WORK.items():
        arrays = ctm_tui.run(analysis, values, periods=periods, name=analysis).arrays()
        size = sum(map(len, contents(session(analysis).folder).values()))
        extra = sum(array.nbytes for name, array in arrays.items() if name in CARRIED)
        grown = seconds(partial(ctm_tui.resume, analysis, periods=2 * periods), 1)
        fresh = seconds(partial(ctm_tui.run, analysis, values, periods=2 * periods), 1)
        figure = (
            f"time {grown / fresh:.2f}, disk {size / (size - extra):.1f}x ({size / 1e6:.2f} MB)"
        )
        row(analysis, figure, "0.5, 3x")
