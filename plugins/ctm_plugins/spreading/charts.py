"""The charts of one point."""

import math
from collections.abc import Iterator

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.spreading.estimators import Curves
from ctm_plugins.spreading.schedule import snapshots
from ctm_tui import Axis, Chart, Series, widened

_LOWEST = 1e-9
_MOST_DISTRIBUTIONS = 4
_P2, _DP2 = r"$\langle p^2\rangle$", r"$\langle (p - p_0)^2\rangle$"
_ENERGIES = {
    _P2: r"$\langle p^2\rangle/2m$ ($E_r$)",
    _DP2: r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)",
}


def spreading(curves: Curves, t_break: float) -> Chart:
    t, quantum = curves.t, curves.hbar**2 * curves.n2
    series, top = _side_by_side(curves, quantum, curves.dp2)
    law = "$k^2 t^2/2$" if curves.theory.ballistic else "exact"
    series += [
        Series(t, curves.exact, law, "dashed", color=-1),
        Series([t_break] * 2, [0, top], "break time", "dashed", color=-1),
    ]
    y = _energy_axis(curves, _DP2 if curves.centres.any() else _P2, top)
    return Chart("Spreading", Axis("$t$"), y, series)


def energy(curves: Curves) -> Iterator[Chart]:
    """Where it differs from the spreading."""
    if curves.centres.any() and np.isfinite(curves.p2).any():
        series, top = _side_by_side(curves, curves.p2, curves.classical_p2)
        yield Chart("Energy", Axis("$t$"), _energy_axis(curves, _P2, top), series)


def _energy_axis(curves: Curves, label: str, top: float) -> Axis:
    system = curves.system
    recoil = system.recoil(_ENERGIES[label], system.recoils_per_p**2)
    return Axis(label, limits=(0, top), recoil=recoil)


def current(curves: Curves) -> Iterator[Chart]:
    """For a start that can give a direction."""
    system = curves.system
    if system.keys.momentum or not (system.from_rest or system.keys.cloud):
        series, _ = _side_by_side(curves, curves.p, curves.classical_p)
        recoil = system.recoil(r"$\langle p\rangle$ ($\hbar k_L$)", system.recoils_per_p)
        yield Chart("Current", Axis("$t$"), Axis(r"$\langle p\rangle$", recoil=recoil), series)


def _side_by_side(curves: Curves, quantum: Floats, classical: Floats) -> tuple[list[Series], float]:
    """With a top for the axis. The classical curve leaves the picture, so the parting shows."""
    series = [
        Series(curves.t, mean, label, error=error)
        for label, rows in (("quantum", quantum), ("classical", classical))
        for mean, error in [curves.average.curve(rows)]
    ]
    quantum_top, classical_top = (np.nan_to_num(each.y).max() for each in series)
    return series, 1.05 * max(quantum_top, min(classical_top, 2.5 * quantum_top)) or 1


def distribution(curves: Curves) -> Chart:
    """Over n = p/ħ, to the nearest whole number where the start is not at rest."""
    system = curves.system
    n, densities = _densities(curves)
    by_time = dict(zip(snapshots(curves.periods), densities[:-1], strict=False))
    by_time[curves.t.size] = densities[-1]
    lowest, reached = max(_LOWEST, system.basis.floor), densities.max(axis=0) > 1e-20
    series = []
    for periods, P in list(by_time.items())[-_MOST_DISTRIBUTIONS:]:
        shown = np.where(lowest < P, P, np.nan)
        series.append(Series(n[reached], shown[reached], f"$t = {periods * system.keys.T}$"))
    boundary = system.boundary / curves.hbar
    if boundary < 1.5 * np.abs(n[densities[-1] > lowest]).max():
        across = [-boundary, -boundary, math.nan, boundary, boundary]
        up = [lowest, densities.max(), math.nan, lowest, densities.max()]
        series.append(Series(across, up, "the kick vanishes", "dashed", color=-1))
    x = Axis("$n$", recoil=system.recoil(r"$p$ ($\hbar k_L$)", 2))
    return Chart("Distribution", x, Axis("$P(n)$", log=True), series)


def _densities(curves: Curves) -> tuple[Floats, Floats]:
    """The momenta n, and the mean P(n) at each snapshot and then at the end."""
    N, from_rest = curves.density.size, curves.system.from_rest
    shifts = np.zeros(curves.centres.size) if from_rest else np.rint(curves.centres)
    n = np.arange(shifts.min() - N // 2, shifts.max() + N // 2)
    totals = np.zeros((len(curves.states[0]["snapshots"]) + 1, n.size))
    for state, first in zip(curves.states, (shifts - shifts.min()).astype(int), strict=True):
        totals[:-1, first : first + N] += widened(state["snapshots"], N)
        if not from_rest:
            last = np.abs(state["psi"]) ** 2
            totals[-1, first : first + N] += widened(last / last.sum(), N)
    if from_rest:
        totals[-1] = curves.density
    return n, totals / totals.sum(axis=1, keepdims=True)


def peak(curves: Curves, late: float | None) -> Iterator[Chart]:
    """Later periods are taken together, in bins of equal width on the log axis."""
    if not curves.system.initial.plane_wave:
        return
    starts = np.unique(np.geomspace(1, curves.t.size + 1, 22).astype(int)[:-1]) - 1
    t = np.add.reduceat(curves.t, starts) / np.diff(starts, append=curves.t.size)
    heights = np.add.reduceat(curves.heights, starts, axis=1)
    ratio, error = curves.average.function(heights, lambda mean: mean[:, 0] / mean[:, 1])
    series = [
        Series(t, ratio, "measured", "points", error=error),
        Series([t[0], t[-1]], [late or np.nan] * 2, "late theory", "dashed", color=-1),
    ]
    yield Chart("Peak", Axis("$t$", log=True), Axis("$2P(0)/(P(1) + P(-1))$"), series)
