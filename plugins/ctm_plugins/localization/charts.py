"""The quantum charts of one point: Figs. 6 and 7."""

import math

import numpy as np

from ctm_plugins.localization.estimators import Profiles
from ctm_tui import Axis, Chart, Series, fits

_MOST_POINTS = 4096
_LOWEST = -70


def profile(sample: Profiles, of_mean: fits.Exponential, typical: fits.Exponential) -> Chart:
    n = sample.n
    shown, ends = slice(None, None, max(1, n.size // _MOST_POINTS)), np.array([n[0], 0, n[-1]])
    floor = math.log(sample.params.floor) if sample.params.floor else math.nan
    mean, logarithm = (
        np.where(fit.profile < floor, np.nan, fit.profile)[shown] for fit in (of_mean, typical)
    )
    series = [
        Series(n[shown], mean, r"$\ln\langle|\psi|^2\rangle$", color=0),
        Series(ends, of_mean.line.at(abs(ends)), "", "dashed", color=-1),
        Series(n[shown], logarithm, r"$\langle\ln|\psi|^2\rangle$", color=1),
        Series(ends, typical.line.at(abs(ends)), "fits", "dashed", color=-1),
        Series(ends, [floor] * 3, "floor of single precision", "dashed", color=2),
    ]
    lowest = floor if sample.params.floor else max(typical.profile.min(), _LOWEST)
    limits = lowest - 1, of_mean.profile.max() + 1
    return Chart("Profile", Axis("$n$"), Axis(r"$\ln|\psi_n|^2$", limits=limits), series)


def spreading(sample: Profiles, ell_diff: float) -> Chart:
    params = sample.params
    t, spread = np.append(0, sample.t), np.append(0, sample.spreads.mean(axis=0))
    D, typical = params.D0 / params.hbar**2, 1 if sample.regime.phases == "random" else math.nan
    axes = Axis("$t$"), Axis(r"$\langle n^2\rangle$")
    rise = np.array([0, min(t[-1], ell_diff**2 / D)])
    early = slice(max(6, int(np.searchsorted(t, rise[1]))))
    slope = Series(rise, typical * D * rise, r"$D_0 t/\hbar^2$", "dashed", color=-1)
    ell0 = params.laws.localization_scale if params.laws.localization else math.nan
    series = [
        Series(t, spread, "measured"),
        Series([t[-1] / 4, t[-1]], [ell_diff**2] * 2, r"$\ell_{\rm diff}^2$", "dashed"),
        Series([0, t[-1] / 4], [typical * ell0**2] * 2, r"$\ell_0^2$", "dashed"),
        slope,
    ]
    inset = Chart("Early times", *axes, [Series(t[early], spread[early], style="points"), slope])
    return Chart("Spreading", *axes, series, inset=inset)
