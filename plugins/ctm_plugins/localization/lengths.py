"""The summary of a sweep over random phases: the lengths against ℓ0, as in Figs. 8 to 10."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.localization import classical
from ctm_plugins.localization.keys import Setup
from ctm_plugins.theories.localization import localization_theory
from ctm_tui import Axis, Chart, Law, Report, Series, Value, fits, theory

Points = Sequence[tuple[Setup, Report]]

_SYMBOLS = {"ell_psi": r"\ell_\psi", "ell_lnpsi": r"\ell_{\ln\psi}", "ell_diff": r"\ell_{\rm diff}"}
_STRONG_CHAOS = 30  # below this x, the refined law lies well under 2ℓ0
_AXES = Axis(r"$\ell_0$", log=True), Axis(r"$\ell$", log=True)


def lengths_summary(points: Points) -> Report | None:
    count = len(points)
    points = sorted(filter(_belongs_on_the_chart, points), key=lambda point: point[0].system.ell0)
    if len({setup.system.ell0 for setup, _ in points}) < 2:
        return None
    ell0 = np.array([setup.system.ell0 for setup, _ in points])
    grid = np.geomspace(ell0[0] / 1.3, ell0[-1] * 1.3, 60)
    lengths = [_measured(points, ell0, name, 4**i) for i, name in enumerate(_SYMBOLS)]
    ell_psi = lengths[0]
    law = Series(grid, 2 * grid, r"$2\ell_0$", "dashed", color=-1)
    guides = [Series(grid, 2 * grid / shift, style="dashed", color=-1) for shift in (4, 16)]
    charts = [Chart("Lengths", *_AXES, [*lengths, law, *guides])]
    values = _against_the_law(points, count)
    t_break = np.array(
        [report.values["t_break"].value / setup.system.keys.T for setup, report in points]
    )
    if (known := np.isfinite(t_break)).sum() >= 4:
        values["break_exponent"] = Law(1).beside(
            _exponent(ell_psi.y[known], t_break[known]), "of the break time in periods against ℓψ"
        )
        values["break_ratio"] = fits.estimate(
            np.log(t_break / ell_psi.y)[known], np.exp, "geometric mean of t_break/(ℓψ T)"
        )
    best = min((report for _, report in points), key=lambda r: r.values["A"].error or math.inf)
    A, B = best.values["A"], best.values["B"]
    if len({(setup.system.keys.k, setup.system.keys.T) for setup, _ in points}) == 1:
        ratios = ell_psi.y / theory.refined_length(ell0, A.value, B.value)
        what = f"ℓψ/refined law over {len(points)} of {count} points"
        values |= {"A": A, "B": B} | _ratios("ratio_refined", ratios, Law(1), what)
        refined = [Series(grid, theory.refined_length(grid, A.value, B.value), "refined law")]
        inset = next(chart for chart in best.charts if chart.title == classical.TITLE)
        series = [ell_psi, *refined, law] if math.isfinite(A.value) else [ell_psi, law]
        charts.append(Chart("Refined law", *_AXES, series, inset=inset))
    return Report(values, charts)


def _against_the_law(points: Points, count: int) -> dict[str, Value]:
    """Over those of the sweep's `count` points that have a theory."""
    points = [point for point in points if point[1].values["ell_psi"].theory is not None]
    if not points:
        unknown = Value(math.nan, note=f"none of the {count} points has a theory")
        return {"ratio": unknown, "exponent": unknown}
    rows = [
        (setup.system.ell0, setup.system.keys.x, report.values["ell_psi"].value)
        for setup, report in points
    ]
    ell0, x, ell_psi = np.array(rows).T
    law = Law(1) if np.median(x) > _STRONG_CHAOS else Law()
    which = f"the {len(points)} of {count} points that have a theory"
    values = _ratios("ratio", ell_psi / (2 * ell0), law, f"ℓψ/2ℓ0 over {which}")
    values["exponent"] = law.beside(_exponent(ell0, ell_psi), f"of ℓψ against ℓ0, over {which}")
    return values


def _belongs_on_the_chart(point: tuple[Setup, Report]) -> bool:
    setup, report = point
    return localization_theory(setup.system).scales_with_ell0 and report.values["ell_psi"].value > 0


def _measured(points: Points, ell0: Floats, name: str, shift: int) -> Series:
    found = [(report.values[name].value, report.values[name].error) for _, report in points]
    length, error = np.array(found, dtype=float).T / shift
    label = f"${_SYMBOLS[name]}/{shift}$" if shift > 1 else f"${_SYMBOLS[name]}$"
    return Series(ell0, length, label, "points", error=error)


def _ratios(name: str, ratios: Floats, law: Law, what: str) -> dict[str, Value]:
    """The mean and, since that can hide a trend, the means at the two ends."""
    logarithms, quarter = np.log(ratios), max(2, ratios.size // 4)
    mean = fits.estimate(logarithms, np.exp, f"geometric mean of {what}")
    ends = {"low": ("smallest", logarithms[:quarter]), "high": ("largest", logarithms[-quarter:])}
    return {name: law.beside(mean)} | {
        f"{name}_{end}": fits.estimate(part, np.exp, f"the same over the {quarter} {word} ℓ0")
        for end, (word, part) in ends.items()
        if ratios.size >= 4
    }


def _exponent(x: Floats, y: Floats) -> Value:
    def slope(moments: Floats) -> float:
        u, v, uu, uv = moments
        return float((uv - u * v) / (uu - u * u)) if uu - u * u > 1e-9 else math.nan

    u, v = np.log(x), np.log(y)
    return fits.estimate(np.column_stack([u, v, u * u, u * v]), slope)
