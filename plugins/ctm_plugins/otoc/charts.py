"""The charts of one run."""

import math

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.otoc.classical import TINY
from ctm_plugins.otoc.estimators import Correlators
from ctm_tui import Axis, Chart, Series, mean_and_error

_HEADROOM = 30  # times the largest quantum C; the classical curves run on far above that
_GUIDE = r"slope $2\lambda$"


def correlator(sample: Correlators) -> Chart:
    t, (C, error) = sample.t, mean_and_error(sample.C)
    top, fitted = _HEADROOM * C.max(), t[sample.stretch.samples]
    series = [
        Series(t, C, "quantum", "points", error=error, color=0),
        Series(t, _below(top, sample.classical.mean(axis=0)), "classical", color=1),
        Series(t, _below(top, sample.exact), "exact classical", "dashed", color=2),
        Series(t, np.exp(_lyapunov_guide(sample, np.log(C + TINY))), _GUIDE, "dashed", color=3),
        Series(fitted, np.exp(sample.fit(C).at(fitted)), "fit", color=-1),
    ]
    return Chart("Correlator", Axis("$t$"), Axis("$C$", log=True), series)


def logarithm(sample: Correlators) -> Chart:
    t, (ln_C, error) = sample.t, mean_and_error(sample.ln_C)
    top = ln_C.max() + math.log(_HEADROOM)
    series = [
        Series(t, ln_C, "quantum", "points", error=error, color=0),
        Series(t, _below(top, sample.ln_classical.mean(axis=0)), "classical", color=1),
        Series(t, _lyapunov_guide(sample, ln_C), _GUIDE, "dashed", color=3),
    ]
    return Chart("Mean of ln C", Axis("$t$"), Axis(r"$\langle\ln C\rangle$"), series)


def power_law(sample: Correlators) -> Chart:
    """On these axes the late growth is a straight line."""
    t, (C, error) = sample.t, mean_and_error(sample.C)
    classical = _below(_HEADROOM * C.max(), sample.classical.mean(axis=0))
    series = [
        Series(t, C, "quantum", "points", error=error, color=0),
        Series(t, classical, "classical", color=1),
    ]
    return Chart("Log-log", Axis("$t$", log=True), Axis("$C$", log=True), series)


def _below(top: float, curve: Floats) -> Floats:
    """Up to the first sample above the top, so that a steep curve is seen to leave."""
    was_above = np.maximum.accumulate(np.append(False, curve[:-1] > top))
    return np.where(was_above, np.nan, curve)


def _lyapunov_guide(sample: Correlators, ln_C: Floats) -> Floats:
    """A line of slope 2λ from where the fit begins. NaN without a fit or a law for λ."""
    if sample.stretch.reason:
        return np.full(ln_C.size, np.nan)
    first, t = sample.stretch.samples.start, sample.t
    line = ln_C[first] + 2 * sample.system.laws.lyapunov.value * (t - t[first])
    return np.where((t >= t[first]) & (line < ln_C.max()), line, np.nan)
