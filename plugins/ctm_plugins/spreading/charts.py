"""The charts of one point."""

import math
from collections.abc import Iterator

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.spreading.estimators import Curves
from ctm_tui import Axis, Chart, Series, widened

_LOWEST = 1e-9
_MOST_DISTRIBUTIONS = 4
_P2, _DP2 = r"$\langle p^2\rangle$", r"$\langle (p - p_0)^2\rangle$"
_ENERGIES = {
    _P2: r"$\langle p^2\rangle/2m$ ($E_r$)",
    _DP2: r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)",
}


def spreading(sample: Curves, t_break: float) -> Chart:
    t, quantum = sample.t, sample.params.hbar**2 * sample.n2
    series, top = _side_by_side(sample, quantum, sample.dp2)
    law = "$k^2 t^2/2$" if sample.params.ballistic else "exact"
    series += [
        Series(t, sample.exact, law, "dashed", color=-1),
        Series([t_break] * 2, [0, top], "break time", "dashed", color=-1),
    ]
    y = _energy_axis(sample, _DP2 if sample.centres.any() else _P2, top)
    return Chart("Spreading", Axis("$t$"), y, series)


def energy(sample: Curves) -> Iterator[Chart]:
    """Where it differs from the spreading."""
    if sample.centres.any() and np.isfinite(sample.p2).any():
        series, top = _side_by_side(sample, sample.p2, sample.classical_p2)
        yield Chart("Energy", Axis("$t$"), _energy_axis(sample, _P2, top), series)


def _energy_axis(sample: Curves, label: str, top: float) -> Axis:
    params = sample.params
    recoil = params.recoil(_ENERGIES[label], params.recoils_per_p**2)
    return Axis(label, limits=(0, top), recoil=recoil)


def current(sample: Curves) -> Iterator[Chart]:
    """For a start that can give a direction."""
    if sample.params.momentum or not sample.params.from_plane_wave:
        series, _ = _side_by_side(sample, sample.p, sample.classical_p)
        params = sample.params
        recoil = params.recoil(r"$\langle p\rangle$ ($\hbar k_L$)", params.recoils_per_p)
        yield Chart("Current", Axis("$t$"), Axis(r"$\langle p\rangle$", recoil=recoil), series)


def _side_by_side(sample: Curves, quantum: Floats, classical: Floats) -> tuple[list[Series], float]:
    """With a top for the axis. The classical curve leaves the picture, so the parting shows."""
    series = [
        Series(sample.t, mean, label, error=error)
        for label, rows in (("quantum", quantum), ("classical", classical))
        for mean, error in [sample.average.curve(rows)]
    ]
    quantum_top, classical_top = (np.nan_to_num(each.y).max() for each in series)
    return series, 1.05 * max(quantum_top, min(classical_top, 2.5 * quantum_top)) or 1


def distribution(sample: Curves) -> Chart:
    """Over n = p/ħ, to the nearest whole number where the start is not at rest."""
    params, N = sample.params, sample.density.size
    shifts = np.zeros(sample.centres.size) if params.from_rest else np.rint(sample.centres)
    n = np.arange(shifts.min() - N // 2, shifts.max() + N // 2)
    totals = np.zeros((len(sample.states[0]["snapshots"]) + 1, n.size))
    for state, first in zip(sample.states, (shifts - shifts.min()).astype(int), strict=True):
        totals[:-1, first : first + N] += widened(state["snapshots"], N)
        if not params.from_rest:
            totals[-1, first : first + N] += widened(np.abs(state["psi"]) ** 2, N)
    totals[-1] = sample.density if params.from_rest else totals[-1]
    densities = totals / totals.sum(axis=1, keepdims=True)
    by_time = dict(zip(params.snapshots, densities[:-1], strict=False))
    by_time[sample.t.size] = densities[-1]
    lowest, reached = max(_LOWEST, params.floor), densities.max(axis=0) > 1e-20
    series = [
        Series(n[reached], np.where(lowest < P, P, np.nan)[reached], f"$t = {periods * params.T}$")
        for periods, P in list(by_time.items())[-_MOST_DISTRIBUTIONS:]
    ]
    boundary = params.boundary / params.hbar
    if boundary < 1.5 * np.abs(n[densities[-1] > lowest]).max():
        across = [-boundary, -boundary, math.nan, boundary, boundary]
        up = [lowest, densities.max(), math.nan, lowest, densities.max()]
        series.append(Series(across, up, "the kick vanishes", "dashed", color=-1))
    x = Axis("$n$", recoil=params.recoil(r"$p$ ($\hbar k_L$)", 2))
    return Chart("Distribution", x, Axis("$P(n)$", log=True), series)


def peak(sample: Curves, late: float | None) -> Iterator[Chart]:
    """Later periods are taken together, in bins of equal width on the log axis."""
    if not sample.params.from_plane_wave:
        return
    starts = np.unique(np.geomspace(1, sample.t.size + 1, 22).astype(int)[:-1]) - 1
    t = np.add.reduceat(sample.t, starts) / np.diff(starts, append=sample.t.size)
    heights = np.add.reduceat(sample.heights, starts, axis=1)
    ratio, error = sample.average.function(heights, lambda mean: mean[:, 0] / mean[:, 1])
    series = [
        Series(t, ratio, "measured", "points", error=error),
        Series([t[0], t[-1]], [late or np.nan] * 2, "late theory", "dashed", color=-1),
    ]
    yield Chart("Peak", Axis("$t$", log=True), Axis("$2P(0)/(P(1) + P(-1))$"), series)
