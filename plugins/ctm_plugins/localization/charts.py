"""The quantum charts of one point: Figs. 6 and 7."""

import math

import numpy as np

from ctm_plugins.localization.estimators import Profiles
from ctm_tui import Axis, Chart, Series, fits

_MOST_POINTS = 4096
_LOWEST = -70


def profile(profiles: Profiles, of_mean: fits.Exponential, typical: fits.Exponential) -> Chart:
    system, n = profiles.system, profiles.n
    shown, ends = slice(None, None, max(1, n.size // _MOST_POINTS)), np.array([n[0], 0, n[-1]])
    floor = math.log(system.basis.floor) if system.basis.floor else math.nan
    mean = np.where(of_mean.profile < floor, np.nan, of_mean.profile)[shown]
    logarithm = np.where(typical.profile < floor, np.nan, typical.profile)[shown]
    series = [
        Series(n[shown], mean, r"$\ln\langle|\psi|^2\rangle$", color=0),
        Series(ends, of_mean.line.at(abs(ends)), "", "dashed", color=-1),
        Series(n[shown], logarithm, r"$\langle\ln|\psi|^2\rangle$", color=1),
        Series(ends, typical.line.at(abs(ends)), "fits", "dashed", color=-1),
        Series(ends, [floor] * 3, "floor of single precision", "dashed", color=2),
    ]
    lowest = floor if system.basis.floor else max(np.nanmin(typical.profile), _LOWEST)
    limits = lowest - 1, np.nanmax(of_mean.profile) + 1
    momentum = "p" if system.from_rest else "p - p_0"
    x = Axis("$n$", recoil=system.recoil(rf"${momentum}$ ($\hbar k_L$)", 2))
    return Chart("Profile", x, Axis(r"$\ln|\psi_n|^2$", limits=limits), series)


def spreading(profiles: Profiles, ell_diff: float) -> Chart:
    theory, at_start = profiles.theory, profiles.spread_at_start
    t, spread = np.append(0, profiles.t), np.append(at_start, profiles.spreads.mean(axis=0))
    recoil = profiles.system.recoil(r"$\langle (p - p_0)^2\rangle/2m$ ($E_r$)", 4)
    axes = Axis("$t$"), Axis(r"$\langle n^2\rangle$", recoil=recoil)
    series = [
        Series(t, spread, "measured"),
        Series([t[-1] / 4, t[-1]], [ell_diff**2] * 2, r"$\ell_{\rm diff}^2$", "dashed"),
        Series([0, t[-1] / 4], [theory.ell0**2] * 2, r"$\ell_0^2$", "dashed"),
    ]
    D = profiles.system.D0 / profiles.system.keys.hbar**2
    time_to_rise = abs(ell_diff**2 - at_start) / D
    rise = np.array([0, np.fmin(t[-1], time_to_rise)])
    early = slice(max(6, int(np.searchsorted(t, rise[1]))))
    diffusing = at_start + theory.quasilinear_slope * rise
    slope = Series(rise, diffusing, r"$D_0 t/\hbar^2$", "dashed", color=-1)
    inset = Chart("Early times", *axes, [Series(t[early], spread[early], style="points"), slope])
    return Chart("Spreading", *axes, [*series, slope], inset=inset)
