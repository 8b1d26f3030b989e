"""method=auto against the better method over Figs. 8 to 10, and what the stride does to Fig. 6."""

import ctm_tui
from benchmarks.bands import advance, band_of
from benchmarks.timing import points, row, seconds, warm_up


def timed(setup, method):
    system, periods, stride = setup.system, setup.keys.periods, setup.keys.stride
    if method == "banded":
        return seconds(lambda: advance(band_of(setup, stride), setup, stride, periods // stride), 1)
    system.evolve(system.n == 0, 1)
    return seconds(lambda: system.evolve(system.n == 0, 1000), 2) * periods * system.keys.T / 1000


def main():
    warm_up()
    losses, gains = [], []
    for p in (p for preset in ("fig8", "fig9", "fig10") for p in points("localization", preset)):
        plan = p.system.basis.plan(p.keys.periods, p.keys.stride)
        if plan.seconds < 1:  # for the larger ones the band wins by far
            times = {method: timed(p, method) for method in ("fft", "banded")}
            losses.append(times[plan.method] / min(times.values()))
            gains.append(times["fft"] / times["banded"])
    row(
        f"auto against the better method, worst of {len(losses)} points",
        f"{max(losses):.2f}x",
        "1.3x",
    )
    row("banded against fft", f"{min(gains):.1f}x to {max(gains):.0f}x")
    usual, every = (
        ctm_tui.run("localization", preset="fig6", realizations=8, **stride).report.values
        for stride in ({}, {"stride": 1})
    )
    for name in ("ell_psi", "ell_lnpsi", "ell_diff"):
        change = usual[name].value / every[name].value - 1
        row(f"{name} against sampling every period", f"{change:+.2%}", "1%")
