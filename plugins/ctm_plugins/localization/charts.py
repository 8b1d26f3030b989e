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
    mean = np.where(of_mean.profile < floor, np.nan, of_mean.profile)[shown]
    logarithm = np.where(typical.profile < floor, np.nan, typical.profile)[shown]
    series = [
        Series(n[shown], mean, r"$\ln\langle|\psi|^2\rangle$", color=0),
        Series(ends, of_mean.line.at(abs(ends)), "", "dashed", color=-1),
        Series(n[shown], logarithm, r"$\langle\ln|\psi|^2\rangle$", color=1),
        Series(ends, typical.line.at(abs(ends)), "fits", "dashed", color=-1),
        Series(ends, [floor] * 3, "floor of single precision", "dashed", color=2),
    ]
    lowest = floor if sample.params.floor else max(np.nanmin(typical.profile), _LOWEST)
    limits = lowest - 1, np.nanmax(of_mean.profile) + 1
    x = Axis("$n$", recoil=sample.params.recoil(r"$p$ ($\hbar k_L$)", 2))
    return Chart("Profile", x, Axis(r"$\ln|\psi_n|^2$", limits=limits), series)


def spreading(sample: Profiles, ell_diff: float) -> Chart:
    params = sample.params
    t, spread = np.append(0, sample.t), np.append(0, sample.spreads.mean(axis=0))
    recoil = params.recoil(r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)", 4)
    axes = Axis("$t$"), Axis(r"$\langle n^2\rangle$", recoil=recoil)
    series = [
        Series(t, spread, "measured"),
        Series([t[-1] / 4, t[-1]], [ell_diff**2] * 2, r"$\ell_{\rm diff}^2$", "dashed"),
    ]
    D = params.D0 / params.hbar**2
    rise = np.array([0, np.fmin(t[-1], ell_diff**2 / D)])
    early = slice(max(6, int(np.searchsorted(t, rise[1]))))
    at_first = [Series(t[early], spread[early], style="points")]
    if sample.laws.typical and sample.regime.phases == "random":
        if sample.laws.localization:
            ell0 = sample.laws.localization_scale
            series.append(Series([0, t[-1] / 4], [ell0**2] * 2, r"$\ell_0^2$", "dashed"))
        slope = Series(rise, D * rise, r"$D_0 t/\hbar^2$", "dashed", color=-1)
        series.append(slope)
        at_first.append(slope)
    return Chart("Spreading", *axes, series, inset=Chart("Early times", *axes, at_first))
