"""Greene's criterion: the last barrier breaks where the residues of its neighbours pass 1/4."""

import math
from collections.abc import Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, stability
from ctm_plugins.periodic_orbits.goal import Goal
from ctm_plugins.periodic_orbits.keys import Setup
from ctm_plugins.periodic_orbits.search import newton, residues_of

_CRITICAL = 0.25


def check_standard_map(system: ctm.System) -> None:
    keys = system.keys
    if (keys.phases, keys.T, keys.harmonics) != ("zero", 1, (1,)):
        raise ValueError("rotation=golden is for the standard map; give phases=zero T=1")
    if not system.regime.rotor:
        raise ValueError("rotation=golden needs the standard map's symmetry; give model=rotor")
    if keys.k < 0:
        raise ValueError(f"rotation=golden looks along θ = π; give k={-keys.k:g}, its mirror")


def golden_orbit(goal: Goal, orbits: ctm.Orbits) -> Floats:
    """A point of the stable orbit, which by symmetry has one on θ = π."""
    winding = TURN * round(ctm.theory.GOLDEN * goal.order)

    def lead(p: Floats) -> Floats:
        theta, _ = orbits.trajectory(math.pi, p, [goal.kicks], wrap=False)
        return np.asarray(theta[0] - math.pi - winding)

    p = winding / goal.kicks + np.linspace(-1, 1, 2**14) * (1 + goal.system.keys.k)
    for _ in range(3):
        changes = np.flatnonzero(np.diff(lead(p) > 0) & (np.diff(p) > 0))[:64]
        p = np.linspace(p[changes], p[changes + 1], 64).T.ravel()
    roots = p[32::64]
    points = newton(orbits, goal.kicks, np.array([np.full(roots.size, math.pi), roots]))
    points = points[:, (np.abs(points[0] - math.pi) < 1e-4) & (np.abs(lead(points[1])) < 1e-3)]
    residues = residues_of(orbits, points, goal.kicks)
    return points[:, residues > 0][:, np.argsort(residues[residues > 0])[:1]]


def _crossing(curve: ctm.Series) -> ctm.Value:
    """A power law joins the two nearest k. The error is how far an exponential lies from that."""
    k = ctm.fits.crossing(curve.x, curve.y, _CRITICAL)
    if math.isnan(k):
        return ctm.Value(k)
    after = int(np.argmax(curve.y >= _CRITICAL))
    pair = slice(after - 1, after + 1)
    other = np.interp(math.log(_CRITICAL), np.log(curve.y[pair]), curve.x[pair])
    return ctm.Value(k, abs(other - k))


def border_summary(points: Sequence[tuple[Setup, ctm.Report]]) -> ctm.Report | None:
    curves: dict[int, list[tuple[float, float]]] = {}
    for setup, report in sorted(points, key=lambda p: (p[0].keys.order, p[0].system.keys.k)):
        if setup.keys.rotation == "golden":
            k, residue = setup.system.keys.k, report.values["residue"].value
            curves.setdefault(setup.keys.order, []).append((k, residue))
    if not any(len(curve) > 1 for curve in curves.values()):
        return None
    series = [
        ctm.Series([k for k, _ in curve], [R for _, R in curve], f"$q = {order}$")
        for order, curve in curves.items()
    ]
    crossings = [k_c for curve in series if math.isfinite((k_c := _crossing(curve)).value)]
    ends = [min(s.x[0] for s in series), max(s.x[-1] for s in series)]
    series.append(ctm.Series(ends, [_CRITICAL] * 2, "$R = 1/4$", "dashed", color=-1))
    *before, last = crossings or [ctm.Value(math.nan)]
    if before:
        k_c = stability.with_errors(last, last.value - before[-1].value)
        note = "where R = 1/4 at the highest order; the error holds the change from the one before"
    else:
        k_c, note = ctm.Value(last.value), "where R = 1/4 at this order; an error needs two orders"
    return ctm.Report(
        {"k_c": ctm.Law(ctm.theory.GREENE).beside(k_c, note)},
        [ctm.Chart("Greene", ctm.Axis("$k$"), ctm.Axis("$R$", log=True), series)],
    )
