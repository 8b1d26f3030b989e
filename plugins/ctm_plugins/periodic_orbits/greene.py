"""Greene's criterion: the last barrier breaks where the residues of its neighbours pass 1/4."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import TURN, Floats, stability
from ctm_plugins.periodic_orbits.params import OrbitParams
from ctm_plugins.periodic_orbits.search import newton, residues_of
from ctm_tui import Axis, Chart, ClassicalMap, Law, Report, Series, Value, fits, theory

_CRITICAL = 0.25


def golden_orbit(params: OrbitParams, classical_map: ClassicalMap) -> Floats:
    """A point of the stable orbit, which by symmetry has one on θ = π."""
    winding = TURN * round(theory.GOLDEN * params.order)

    def lead(p: Floats) -> Floats:
        theta, _ = classical_map.trajectory(math.pi, p, [params.kicks], wrap=False)
        return np.asarray(theta[0] - math.pi - winding)

    p = winding / params.kicks + np.linspace(-1, 1, 2**14) * (1 + params.k)
    for _ in range(3):
        changes = np.flatnonzero(np.diff(lead(p) > 0) & (np.diff(p) > 0))[:64]
        p = np.linspace(p[changes], p[changes + 1], 64).T.ravel()
    roots = p[32::64]
    points = newton(params, 0, np.array([np.full(roots.size, math.pi), roots]))
    points = points[:, (np.abs(points[0] - math.pi) < 1e-4) & (np.abs(lead(points[1])) < 1e-3)]
    residues = residues_of(classical_map, points, params.kicks)
    return points[:, residues > 0][:, np.argsort(residues[residues > 0])[:1]]


def _crossing(curve: Series) -> Value:
    """A power law joins the two nearest k. The error is how far an exponential lies from that."""
    k = fits.crossing(curve.x, curve.y, _CRITICAL)
    if math.isnan(k):
        return Value(k)
    after = int(np.argmax(curve.y >= _CRITICAL))
    pair = slice(after - 1, after + 1)
    other = np.interp(math.log(_CRITICAL), np.log(curve.y[pair]), curve.x[pair])
    return Value(k, abs(other - k))


def border_summary(points: Sequence[tuple[OrbitParams, Report]]) -> Report | None:
    curves: dict[int, list[tuple[float, float]]] = {}
    for params, report in sorted(points, key=lambda point: (point[0].order, point[0].k)):
        if params.rotation == "golden":
            curves.setdefault(params.order, []).append((params.k, report.values["residue"].value))
    if not any(len(curve) > 1 for curve in curves.values()):
        return None
    series = [
        Series([k for k, _ in curve], [R for _, R in curve], f"$q = {order}$")
        for order, curve in curves.items()
    ]
    crossings = [k_c for curve in series if math.isfinite((k_c := _crossing(curve)).value)]
    ends = [min(s.x[0] for s in series), max(s.x[-1] for s in series)]
    series.append(Series(ends, [_CRITICAL] * 2, "$R = 1/4$", "dashed", color=-1))
    *before, last = crossings or [Value(math.nan)]
    if before:
        k_c = stability.with_errors(last, last.value - before[-1].value)
        note = "where R = 1/4 at the highest order; the error holds the change from the one before"
    else:
        k_c, note = Value(last.value), "where R = 1/4 at this order; an error needs two orders"
    return Report(
        {"k_c": Law(theory.GREENE).beside(k_c, note)},
        [Chart("Greene", Axis("$k$"), Axis("$R$", log=True), series)],
    )
