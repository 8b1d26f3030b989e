"""The classical run that each task adds, for the refined law of Fig. 10."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ctm_plugins import TURN, Floats, State
from ctm_plugins.localization.params import LocalizationParams
from ctm_tui import Axis, Chart, Law, Series, Task, Value, fits, follow_orbits, theory

TITLE = "Classical"
SECONDS = 0.005  # roughly, for one task
_ORBITS, _REALIZATIONS, _PERIODS = 25, 64, 100


def has_two_scales(params: LocalizationParams) -> bool:
    """The fit is for the typical map, whose kicks are uncorrelated within a period."""
    laws = params.laws
    return laws.typical and laws.regime.phases != "equal"


def variance(params: LocalizationParams, task: Task) -> Generator[None, None, Floats]:
    """⟨δp²⟩ / (D0 T) after each of the first periods."""
    first = task.index * _REALIZATIONS
    classical_map = params.classical_map(range(first, first + _REALIZATIONS))
    theta, p = task.rng().uniform(0, TURN, (2, _ORBITS, _REALIZATIONS))
    orbits: State = {"theta": theta, "p": p}
    found = np.empty(_PERIODS)
    for leg in follow_orbits(
        classical_map, orbits, range(params.T, params.T * _PERIODS + 1, params.T)
    ):
        found[leg.rows] = ((leg.p - p) ** 2).mean(axis=(1, 2))
        yield
    return found / (params.D0 * params.T)


def fit(params: LocalizationParams, variances: Floats) -> fits.TwoScale:
    """`derived` is the refined law, where the laws of random phases hold."""
    laws = params.laws
    if not has_two_scales(params):
        return fits.TwoScale(*[Value(math.nan)] * 4)
    divisor = laws.regime.divisor
    ell0 = params.ell0 / divisor**2 if laws.localization else math.nan
    return fits.two_scale(variances, lambda A, B: divisor * theory.refined_length(ell0, A, B))


def length_law(params: LocalizationParams, two_scale: fits.TwoScale) -> Law:
    """The refined law is best with this run's own A and B."""
    law, refined = params.laws.localization, two_scale.derived.value
    if law.kind == "refined" and refined > 0:
        return replace(law, value=refined)
    return law


def chart(params: LocalizationParams, variance: Floats, two_scale: fits.TwoScale) -> Chart:
    t, D0, T = params.T * np.arange(1, variance.size + 1), params.D0, params.T
    A, B = two_scale.A.value, two_scale.B.value
    some = np.unique(np.geomspace(1, t.size, 16).astype(int)) - 1
    series = [
        Series(t[some], variance[some] * D0 * T, "classical", "points"),
        Series(t, theory.two_scale_variance(t, D0, T, A, B), "two-scale fit"),
        Series(t, D0 * t, "$D_0 t$", "dashed", color=-1),
        Series(t, D0 * t * A / B, "$D_0 t A/B$", "dashed", color=2),
    ]
    recoil = params.recoil(r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)", params.recoils_per_p**2)
    spread = Axis(r"$\langle\delta p^2\rangle$", log=True, recoil=recoil)
    return Chart(TITLE, Axis("$t$", log=True), spread, series)
