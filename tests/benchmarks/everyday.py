"""The everyday jobs through the runner, against a user's own script, both on one core."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import ctm_tui
from benchmarks import scripts
from benchmarks.timing import points, product, row, seconds
from ctm_tui.runner.workbench import Workbench
from ctm_tui.runner.workload import measure, wall_seconds
from support.points import Flat

CLOUD = {"beta": "random"}
ROTOR = CLOUD | {"model": "rotor", "k": 5, "hbar": 1}
SHORT = ROTOR | {"N": 256, "realizations": 2000, "periods": 30}
LONG = ROTOR | {"N": 1024, "realizations": 20, "periods": 5000}
STANDARD_MAP = {"model": "rotor", "k": 5, "realizations": 400, "orbits": 25, "periods": 2000}
JOBS = [
    ("spreading", "2,000 of 30 kicks", SHORT, 1.5),
    ("spreading", "20 of 5,000 kicks", LONG, 2),
    ("echo", "20 of 5,000 kicks", LONG, 2),
    ("localization", "20 of 4,000 kicks", LONG | {"periods": 4000}, 3),
    ("echo", "default k and T", CLOUD | {"N": 512, "realizations": 60}, 2),
    ("spreading", "default k and T", CLOUD | {"N": 1024, "realizations": 20}, 3.1),
    ("diffusion", "10,000 orbits of 2,000 kicks", STANDARD_MAP, 6),
    ("lyapunov", "10,000 orbits of 2,000 kicks", STANDARD_MAP, 6),
]


def script_for(analysis, p):
    if analysis in ("diffusion", "lyapunov"):
        return partial(getattr(scripts, analysis), p.k, p.orbits * p.realizations, p.periods)
    more = [p.dk] if analysis == "echo" else []
    arguments = p.k, p.T, p.hbar, p.N, p.realizations, p.periods, *more
    return partial(getattr(scripts, analysis), *arguments)


def bare_kernel(analysis, p):
    """The seconds for the same kicks with nothing around them, by the split step if quantum."""
    if analysis in ("diffusion", "lyapunov"):
        the_map, starts = p.system.orbits([0]), np.ones((2, p.orbits * p.realizations))
        if analysis == "diffusion":
            return seconds(lambda: the_map.iterate(*starts, p.periods))
        return seconds(lambda: the_map.tangent(*starts, 1, 0, p.periods))
    system, kicks = p.system, 2**24 // p.N
    each = seconds(lambda: system.evolve(system.n == 0, kicks)) / kicks
    return each * p.T * p.periods * p.realizations * (2 if analysis == "echo" else 1)


def compare(analysis, values, repeats=5):
    p = Flat(*points(analysis, **values))
    ctm_tui.run(analysis, workers=1, **values)
    ours = product(analysis, repeats, 1, kept=False, **values)
    return p, ours, seconds(script_for(analysis, p), 2)


def table():
    for analysis, size, values, target in JOBS:
        p, ours, theirs = compare(analysis, values)
        basis = f", N = {p.N}" if "N" in values else ""
        figure = f"{ours:.3f} s against {theirs:.2f} s: {theirs / ours:.1f}x"
        row(f"{analysis}, {size}{basis}", figure, f"{target}x")
        kept = product(analysis, 3, 1, kept=True, **values)
        row("  as a named session, which is saved", f"{kept:.3f} s: {theirs / kept:.1f}x")
        estimate = wall_seconds(measure(Workbench().catalog.get(analysis), [p.point]), 1)
        shares = f"{bare_kernel(analysis, p) / ours:.0%}, and {estimate / ours:.2f}"
        row("  the bare kernel's share, and the estimate over the time", shares, "0.5 to 2")


def sweep():
    """20 realizations, for about as much work at every size."""
    sizes = 2 ** np.arange(7, 14)
    row("the same ratio for N =", "".join(f"{N:6}" for N in sizes))
    for analysis in ("spreading", "echo", "localization"):
        for T in (1, 3, 30):
            ratios = []
            for N in sizes.tolist():
                values = CLOUD | {"k": 5 / T**0.5, "T": T, "hbar": 1, "N": N, "realizations": 20}
                values |= {"phases": "zero" if T == 1 else "random"}
                _, ours, theirs = compare(analysis, values | {"periods": 2**21 // (N * T)}, 2)
                ratios.append(theirs / ours)
            row(f"{analysis}, T = {T}", "".join(f"{ratio:6.1f}" for ratio in ratios))


def main():
    with threadpool_limits(1):
        table()
        sweep()
