"""The charts of one point."""

import numpy as np

from ctm_plugins.spreading.estimators import Curves
from ctm_tui import Axis, Chart, Series, jackknife, mean_and_error

_LOWEST = 1e-9


def spreading(sample: Curves, t_break: float) -> Chart:
    t, params = sample.t, sample.params
    quantum, error = mean_and_error(params.hbar**2 * sample.n2)
    classical, classical_error = mean_and_error(sample.dp2)
    # The classical curve leaves the picture, so that the parting can be seen.
    top = min(classical.max(initial=0), 2.5 * quantum.max(initial=0))
    top = 1.05 * max(top, quantum.max(initial=0)) or 1
    series = [
        Series(t, quantum, "quantum", error=error),
        Series(t, classical, "classical", error=classical_error),
        Series(t, sample.ballistic(), "$k^2 t^2/2$", "dashed", color=-1),
        Series([t_break] * 2, [0, top], "break time", "dashed", color=-1),
    ]
    return Chart("Spreading", Axis("$t$"), Axis(r"$\langle p^2\rangle$", limits=(0, top)), series)


def distribution(sample: Curves) -> Chart:
    params = sample.params
    reached = sample.n % sample.regime.divisor == 0
    densities = dict(zip(params.snapshots, sample.snapshots, strict=False))
    densities[sample.t.size] = sample.density
    lowest = max(_LOWEST, params.floor)
    series = [
        Series(
            sample.n[reached],
            np.where(lowest < P, P, np.nan)[reached],
            f"$t = {periods * params.T}$",
        )
        for periods, P in densities.items()
    ]
    return Chart("Distribution", Axis("$n$"), Axis("$P(n)$", log=True), series[:-5:-1][::-1])


def peak(sample: Curves, late: float | None) -> Chart:
    """Later periods are taken together, in bins of equal width on the log axis."""
    starts = np.unique(np.geomspace(1, sample.t.size + 1, 22).astype(int)[:-1]) - 1
    t = np.add.reduceat(sample.t, starts) / np.diff(starts, append=sample.t.size)
    heights = np.add.reduceat(sample.heights, starts, axis=1)
    ratio, error = jackknife(heights, lambda mean: mean[:, 0] / mean[:, 1])
    series = [
        Series(t, ratio, "measured", "points", error=error),
        Series([t[0], t[-1]], [late or np.nan] * 2, "late theory", "dashed", color=-1),
    ]
    return Chart("Peak", Axis("$t$", log=True), Axis("$2P(0)/(P(1) + P(-1))$"), series)
