"""The charts of one point."""

import numpy as np

from ctm_plugins.diffusion.estimators import Variances
from ctm_tui import Axis, Chart, Law, Series, fits, mean_and_error, theory

_DP2 = r"$\langle\delta p^2\rangle$"


def variance(sample: Variances, law: Law) -> Chart:
    t, mean = sample.t, sample.dp2.mean(axis=0)
    series = [
        Series(t, mean, "measured"),
        Series(t[sample.window], sample.line(mean).at(t[sample.window]), "fit", "dashed"),
        Series(t, sample.system.D0 * law.value * t, "theory", "dashed", color=-1),
    ]
    return Chart("Variance", Axis("$t$"), Axis(_DP2), series)


def two_scales(sample: Variances, fit: fits.TwoScale | None) -> Chart:
    t, D0, T = sample.t, sample.system.D0, sample.system.keys.T
    mean, error = mean_and_error(sample.dp2)
    some = np.unique(np.searchsorted(t, np.geomspace(1, t[-1] - 0.5, 24)))
    series = [Series(t[some], mean[some], "measured", "points", error=error[some])]
    if fit is not None:
        curve = theory.two_scale_variance(t, D0, T, fit.A.value, fit.B.value)
        series.append(Series(t, curve, "two-scale fit"))
    if not sample.system.regime.modulated:
        series.append(Series(t, D0 * t, "$D_0 t$", "dashed", color=-1))
    return Chart(sample.theory.growth_title, Axis("$t$", log=True), Axis(_DP2, log=True), series)


def short_times(sample: Variances) -> Chart:
    t = sample.early
    curves = {_DP2: sample.dp2[:, : t.size], r"$\langle\delta\theta^2\rangle$": sample.dtheta2}
    series = []
    for label, rows in curves.items():
        mean, error = mean_and_error(rows)
        series.append(Series(t, mean, label, "points", error=error))
    if (dp2 := sample.theory.early_dp2(t)) is not None:
        series.append(Series(t, dp2, "exact", "dashed", color=-1))
    if (dtheta2 := sample.theory.early_dtheta2(t)) is not None:
        series.append(Series(t, dtheta2, style="dashed", color=-1))
    return Chart("Short times", Axis("$t$", log=True), Axis("variance", log=True), series)
