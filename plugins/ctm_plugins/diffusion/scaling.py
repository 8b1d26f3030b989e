"""The summary of a sweep: D/D0 against x, and a new fit of f(x), as in Fig. 3."""

import math
from collections.abc import Sequence

import numpy as np

from ctm_plugins import Floats, stability
from ctm_plugins.diffusion.schedule import Setup
from ctm_plugins.theories.classical import classical_theory
from ctm_tui import Axis, Caution, Chart, Law, Report, Series, Value, theory

_X = Axis("$x = k T^{3/2}$", log=True)
_LOW_X, _HIGH_X = 2, 100  # below the border, and where f(x) is within a tenth of 1
_MISFIT = 0.25  # in ln D. The points of Fig. 3 lie 0.1 from their fit.


def scaling_summary(points: Sequence[tuple[Setup, Report]]) -> Report | None:
    """Of the typical map's points that f(x) was fitted to, those below the border among them."""
    rows, lengths, has_law = [], set(), False
    for setup, report in points:
        system, known = setup.system, classical_theory(setup.system)
        if (its_x := known.scaling_variable()) is not None:
            found = report.values["D_over_D0"]
            rows.append((its_x, system.keys.T, system.D0, found.value, found.error))
            lengths.add(setup.keys.periods)
            has_law |= bool(known.diffusion(setup.keys.periods))
    if len({row[0] for row in rows}) < 2:
        return None
    x, T, D0, ratio, error = np.array(rows, dtype=float).T
    fitted = ratio > 0
    C1, C2 = refit(x[fitted], ratio[fitted])
    # The paper's constants belong to its window, and to its whole range of x.
    comparable = lengths == {100} and x.min() < _LOW_X and x.max() > _HIGH_X
    if not comparable:
        C1, C2 = _with_range_errors(x[fitted], ratio[fitted], C1, C2)
    grid = np.geomspace(x.min(), x.max(), 200)
    curve = theory.scaling_function(grid)
    series = [
        Series(x[t == T], ratio[t == T], f"$T={t:.0f}$", "points", error=error[t == T])
        for t in np.unique(T)
    ]
    scaled = [Series(x, ratio * D0 * T**3, style="points", error=error * D0 * T**3)]
    if has_law:
        series.append(Series(grid, curve, "$f(x)$", color=-1))
        scaled.append(Series(grid, grid**2 * curve / 2, "$x^2 f(x)/2$", color=-1))
    if np.isfinite(C1.value):
        refitted = theory.scaling_function(grid, C1.value, C2.value)
        series.append(Series(grid, refitted, "refit", "dashed"))
    shade = (0, theory.X_CRITICAL, "not diffusive") if x.min() < theory.X_CRITICAL else None
    inset = Chart("Scaled", _X, Axis("$D T^3$", log=True), scaled, shade=shade)
    note = f"refit of ln f(x) over {fitted.sum()} of {len(points)} points"
    return Report(
        {
            "C1": Law(theory.C1 if comparable else np.nan).beside(C1, note),
            "C2": Law(theory.C2 if comparable else np.nan).beside(C2, note),
        },
        [Chart("Scaling", _X, Axis("$D/D_0$"), series, shade=shade, inset=inset)],
        warnings=_misfit_warnings(x[fitted], ratio[fitted], error[fitted], C1.value, C2.value),
    )


def _with_range_errors(x: Floats, ratio: Floats, C1: Value, C2: Value) -> tuple[Value, Value]:
    """Both constants rest on the smallest x, so the fit is made again without a quarter of them."""
    if math.isnan(C1.value):
        return C1, C2
    higher = x > np.quantile(x, 0.25)
    other1, other2 = _constants(x[higher], ratio[higher])
    return (
        stability.with_errors(C1, (other1.value - C1.value) / 2),
        stability.with_errors(C2, (other2.value - C2.value) / 2),
    )


def _misfit_warnings(x: Floats, ratio: Floats, error: Floats, C1: float, C2: float) -> list[str]:
    if math.isnan(C1):
        return []
    residuals = np.log(ratio) - _ln_f(x, C1, C2)
    beyond_scatter = np.mean(residuals**2 - np.nan_to_num(error / ratio) ** 2)
    if not beyond_scatter > _MISFIT**2:
        return []
    factor = math.exp(math.sqrt(beyond_scatter))
    cause = (
        f"The points lie a factor of {factor:.2g} from the refit, so f(x) does not describe them,"
        " and C1 and C2 mean little."
    )
    return [Caution("misfit", cause)]


def refit(x: Floats, ratio: Floats) -> tuple[Value, Value]:
    """The two constants of f(x), from ln(D/D0) as in the paper, if the points determine them."""
    C1, C2 = _constants(x, ratio)
    if all(C.error is not None and C.value > 2 * C.error for C in (C1, C2)):
        return C1, C2
    return Value(np.nan), Value(np.nan)


def _constants(x: Floats, ratio: Floats) -> tuple[Value, Value]:
    """Their errors come from the residuals, and so include how far f(x) misses the points."""
    from scipy.optimize import curve_fit

    if np.unique(x).size < 4:
        return Value(np.nan), Value(np.nan)
    constants, covariance = curve_fit(_ln_f, x, np.log(ratio), [10.0, 10.0], bounds=(0, np.inf))
    errors = np.sqrt(np.diag(covariance))
    return Value(constants[0], errors[0]), Value(constants[1], errors[1])


def _ln_f(x: Floats, C1: float, C2: float) -> Floats:
    return np.log(theory.scaling_function(x, C1, C2) + 1e-300)
