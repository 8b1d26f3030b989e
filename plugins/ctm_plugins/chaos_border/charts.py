"""The charts of one point."""

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State
from ctm_plugins.theories.resonances import Resonances

_RESONANCES_SHOWN = 12


def distribution(borders: Floats, label: str, x_overlap: float = np.nan) -> ctm.Chart:
    shares = (np.arange(1, 2 * borders.size + 1) // 2) / max(1, borders.size)
    series = [
        ctm.Series(np.repeat(np.sort(borders), 2), shares, "last barrier"),
        ctm.Series([x_overlap] * 2, [0, 1], "typical overlap", "dashed", color=-1),
    ]
    return ctm.Chart(
        "Border", ctm.Axis(label), ctm.Axis("share with no barrier", limits=(0, 1)), series
    )


def search(periods: int, state: State, k_c: float) -> ctm.Chart:
    order = np.argsort(state["tried"])
    series = [
        ctm.Series(state["tried"][order], state["lives"][order], "longest life", "points"),
        ctm.Series([k_c, k_c], [1, periods], "$k_c$", "dashed", color=-1),
    ]
    return ctm.Chart("Search", ctm.Axis("$k$", log=True), ctm.Axis("periods", log=True), series)


def overlap(resonances: Resonances) -> ctm.Chart:
    theta = np.linspace(0, TURN, 121)
    series = [
        ctm.Series([*theta, np.nan, *theta], [*upper, np.nan, *lower], color=m % 6)
        for m, (upper, lower) in enumerate(resonances.separatrices(theta, _RESONANCES_SHOWN))
    ]
    caption = f"resonances at $k = {resonances.expected_border:.3g}$"
    return ctm.Chart("Overlap", ctm.Axis(r"$\theta$"), ctm.Axis("$p$"), series, caption=caption)
