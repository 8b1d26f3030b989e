"""The charts of one point."""

import numpy as np

from ctm_plugins import TURN, Floats, State
from ctm_plugins.chaos_border.params import BorderParams
from ctm_tui import Axis, Chart, Series

_RESONANCES_SHOWN = 12


def distribution(borders: Floats, label: str, x_overlap: float = np.nan) -> Chart:
    shares = (np.arange(1, 2 * borders.size + 1) // 2) / max(1, borders.size)
    series = [
        Series(np.repeat(np.sort(borders), 2), shares, "last barrier"),
        Series([x_overlap] * 2, [0, 1], "typical overlap", "dashed", color=-1),
    ]
    return Chart("Border", Axis(label), Axis("share with no barrier", limits=(0, 1)), series)


def search(params: BorderParams, state: State, k_c: float) -> Chart:
    order = np.argsort(state["tried"])
    series = [
        Series(state["tried"][order], state["lives"][order], "longest life", "points"),
        Series([k_c, k_c], [1, params.periods], "$k_c$", "dashed", color=-1),
    ]
    return Chart("Search", Axis("$k$", log=True), Axis("periods", log=True), series)


def overlap(params: BorderParams) -> Chart:
    """The separatrices of the first realization's lowest harmonic, each as if it were alone."""
    T, order = params.regime.period, int(np.flatnonzero(params.harmonics)[0]) + 1
    amplitude = params.estimate * params.harmonics[order - 1] / order
    f = amplitude * np.fft.ifft(np.exp(1j * params.phases_of(0)[:T, order - 1]))
    theta = np.linspace(0, TURN, 121)
    series = []
    for m in range(min(T, _RESONANCES_SHOWN) + 1):
        f_m = f[m % T]
        half = 2 * np.sqrt(abs(f_m)) * np.abs(np.sin((order * theta + np.angle(f_m)) / 2))
        p = TURN * m / (T * order) + np.concatenate([half, [np.nan], -half])
        series.append(Series([*theta, np.nan, *theta], p, color=m % 6))
    caption = f"resonances at $k = {params.estimate:.3g}$"
    return Chart("Overlap", Axis(r"$\theta$"), Axis("$p$"), series, caption=caption)
