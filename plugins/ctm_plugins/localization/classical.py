"""The classical run that each task adds, for the refined law of Fig. 10."""

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_plugins.theories.localization import AnyLocalization
from ctm_tui import Axis, Chart, Law, Series, System, Task, Value, fits, theory

TITLE = "Classical"
SECONDS = 0.005  # roughly, for one task
_ORBITS, _REALIZATIONS, _PERIODS = 25, 64, 100


def variance(system: System, task: Task) -> Generator[None, None, Floats]:
    """⟨δp²⟩ / (D0 T) after each of the first periods."""
    T, first = system.keys.T, task.index * _REALIZATIONS
    orbits = system.orbits(range(first, first + _REALIZATIONS))
    theta, p = task.rng().uniform(0, TURN, (2, _ORBITS, _REALIZATIONS))
    found = np.empty(_PERIODS)
    for leg in orbits.follow({"theta": theta, "p": p}, range(T, T * _PERIODS + 1, T)):
        found[leg.rows] = ((leg.p - p) ** 2).mean(axis=(1, 2))
        yield
    return found / (system.D0 * T)


def fit(known: AnyLocalization, variances: Floats) -> fits.TwoScale:
    """`derived` is the refined law, where the laws of random phases hold."""
    if not known.has_two_scales:
        return fits.TwoScale(*[Value(math.nan)] * 4)
    divisor = known.regime.divisor
    ell0 = known.system.ell0 / divisor**2 if known.length else math.nan
    return fits.two_scale(variances, lambda A, B: divisor * theory.refined_length(ell0, A, B))


def length_law(law: Law, two_scale: fits.TwoScale) -> Law:
    """The refined law is best with this run's own A and B."""
    refined = two_scale.derived.value
    if law.kind == "refined" and refined > 0:
        return replace(law, value=refined)
    return law


def chart(system: System, variance: Floats, two_scale: fits.TwoScale) -> Chart:
    D0, T = system.D0, system.keys.T
    t = T * np.arange(1, variance.size + 1)
    A, B = two_scale.A.value, two_scale.B.value
    some = np.unique(np.geomspace(1, t.size, 16).astype(int)) - 1
    series = [
        Series(t[some], variance[some] * D0 * T, "classical", "points"),
        Series(t, theory.two_scale_variance(t, D0, T, A, B), "two-scale fit"),
        Series(t, D0 * t, "$D_0 t$", "dashed", color=-1),
        Series(t, D0 * t * A / B, "$D_0 t A/B$", "dashed", color=2),
    ]
    recoil = system.recoil(r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)", system.recoils_per_p**2)
    spread = Axis(r"$\langle\delta p^2\rangle$", log=True, recoil=recoil)
    return Chart(TITLE, Axis("$t$", log=True), spread, series)
