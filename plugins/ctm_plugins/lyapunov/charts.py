"""The charts of one point, and the law over a sweep."""

from collections.abc import Sequence

import numpy as np

from ctm_plugins import stability
from ctm_plugins.lyapunov.estimators import Exponents
from ctm_plugins.lyapunov.keys import Setup
from ctm_tui import Axis, Chart, Law, Report, Series, fits, mean_and_error, theory

_PREFACTORS = {
    "corrected law": theory.LYAPUNOV,
    "printed law": theory.LYAPUNOV_PRINTED,
    "moment estimate": theory.LYAPUNOV_MOMENT,
}


def convergence(sample: Exponents, law: Law) -> Chart:
    t, scale = sample.schedule.times, sample.system.kappa ** (1 / 3)
    levels = {law.name: law.value}
    if law.kind == "cube-root":
        levels = {name: prefactor * scale for name, prefactor in _PREFACTORS.items()}
    curve, error = mean_and_error(sample.curves)
    series = [
        Series(t, curve, "measured", "points", error=error),
        *(Series([t[0], t[-1]], [level] * 2, name, "dashed") for name, level in levels.items()),
    ]
    return Chart("Convergence", Axis("$t$", log=True), Axis(r"$\lambda(t)$"), series)


def spread(sample: Exponents) -> list[Chart]:
    exponents = sample.exponents
    if not sample.known or np.ptp(exponents) <= 1e-9 * np.abs(exponents).max():
        return []
    counts, edges = np.histogram(exponents, 40)
    bars = Series((edges[1:] + edges[:-1]) / 2, counts / exponents.size, style="bars")
    return [Chart("Spread", Axis(r"$\lambda$"), Axis("share of orbits"), [bars])]


def law_summary(points: Sequence[tuple[Setup, Report]]) -> Report | None:
    """Of the points at which the law in κ^(1/3) holds."""
    rows = [
        (setup.system.kappa, r.values["lambda"].value, r.values["lambda"].error)
        for setup, r in points
        if setup.system.laws.lyapunov.kind == "cube-root" and r.values["lambda"].theory
    ]
    if len({row[0] for row in rows}) < 2:
        return None
    kappa, exponent, error = np.array(rows, dtype=float).T
    ends = np.array([kappa.min(), kappa.max()])
    series = [
        Series(kappa, exponent, "measured", "points", error=error),
        *(Series(ends, c * ends ** (1 / 3), name, "dashed") for name, c in _PREFACTORS.items()),
    ]
    note = f"mean λ/κ^(1/3) over the {len(rows)} of {len(points)} points where that law holds"
    # The points share their seed, so their own errors need not average out.
    scale = kappa ** (1 / 3)
    prefactor = stability.with_errors(fits.mean(exponent / scale, note), np.mean(error / scale))
    return Report(
        {"prefactor": Law(theory.LYAPUNOV).beside(prefactor)},
        [Chart("Law", Axis(r"$\kappa$", log=True), Axis(r"$\lambda$", log=True), series)],
    )
