"""What the classical analyses share about phase space: the torus, or else the cylinder."""

import numpy as np
from numpy.typing import ArrayLike

from ctm_plugins import MARKED_START, TURN, Floats
from ctm_tui import Axis, EnsembleParams, Regime, Series, WindowParams

_GROUPS = (0, 4, 2, 6, 1, 5, 3, 7)  # however few are drawn, they are spread evenly


def shown_momentum(params: WindowParams, p: ArrayLike) -> Floats:
    """Modulo 2π on a torus. A model that fits none is shown on the cylinder."""
    p = np.asarray(p, np.float64)
    return p % TURN if Regime(params).fits_torus else p


def cylinder_notes(params: WindowParams) -> list[str]:
    if Regime(params).fits_torus:
        return []
    return ["This model fits no torus, so p is not wrapped. window can show any range of p."]


def start_notes(params: EnsembleParams) -> list[str]:
    if Regime(params).fits_torus:
        return []
    return [
        "The orbits start with p between 0 and 2π. This model fits no torus, so other momenta can"
        " give other results."
    ]


def axes(params: WindowParams, about: float = MARKED_START[1]) -> tuple[Axis, Axis]:
    """θ and p. The close-up holds about two resonances, which lie 2π/T apart for p²/2."""
    low, high = params.p_range
    span = max(2 * TURN / Regime(params).period, (high - low) / 5)
    start = min(max(about - span / 2, low), high - span)
    close_up = (start, start + span) if span < (high - low) / 2 else None
    return (
        Axis(r"$\theta$", limits=params.theta_range),
        Axis("$p$", limits=params.p_range, close_up=close_up),
    )


def clouds(theta: Floats, p: Floats, *, color: int | None = None) -> list[Series]:
    """Orbits along the last axis, in a few groups: a small screen draws only some, but whole."""
    return [
        Series(
            theta[:, group :: len(_GROUPS)],
            p[:, group :: len(_GROUPS)],
            style="dots",
            color=group if color is None else color,
        )
        for group in _GROUPS
        if group < theta.shape[1]
    ]
