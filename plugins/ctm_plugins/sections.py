"""What the pictures of phase space share: a window on the torus, or else on the cylinder."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import ctm_tui as ctm
from ctm_plugins import MARKED_START, TURN, Floats

_GROUPS = (0, 4, 2, 6, 1, 5, 3, 7)  # however few are drawn, they are spread evenly


class WindowKeys(ctm.Keys):
    window: tuple[float, ...] = ctm.Field(
        (0.0, TURN, 0.0, TURN), description="the view: θ from, θ to, p from, p to"
    )


class Window(NamedTuple):
    """The two ends of each side."""

    theta: tuple[float, float]
    p: tuple[float, float]


def window_of(keys: WindowKeys) -> Window:
    left, right, bottom, top = keys.window
    return Window((left, right), (bottom, top))


def check_window(keys: WindowKeys, system: ctm.System) -> None:
    if len(keys.window) != 4:
        raise ValueError("window needs four numbers, as in [0,2pi,0,pi]")
    for name, (low, high) in zip("θp", window_of(keys), strict=True):
        if low >= high:
            raise ValueError("window needs two rising pairs, as in [0,2pi,0,pi]")
        wraps = name == "θ" or system.offers(ctm.Need.TORUS)
        if wraps and not (low >= 0 and high <= TURN + 1e-9):
            raise ValueError(f"window needs {name} between 0 and 2pi, as in [0,2pi,0,pi]")


def least_period(system: ctm.System) -> int:
    """In kicks. It is shorter than `system.period` if the T phases repeat among themselves."""
    return math.lcm(system.regime.period, system.drive.strength_period or 1)


def shown_momentum(system: ctm.System, p: ArrayLike) -> Floats:
    """Modulo 2π on a torus. A model that fits none is shown on the cylinder."""
    p = np.asarray(p, np.float64)
    return p % TURN if system.offers(ctm.Need.TORUS) else p


def cylinder_notes(system: ctm.System) -> list[str]:
    if system.offers(ctm.Need.TORUS):
        return []
    return ["This model fits no torus, so p is not wrapped. window can show any range of p."]


def axes(
    system: ctm.System, window: Window, about: float = MARKED_START[1]
) -> tuple[ctm.Axis, ctm.Axis]:
    """θ and p. The close-up holds about two resonances, which lie 2π/T apart for p²/2."""
    low, high = window.p
    span = max(2 * TURN / least_period(system), (high - low) / 5)
    start = min(max(about - span / 2, low), high - span)
    close_up = (start, start + span) if span < (high - low) / 2 else None
    return (
        ctm.Axis(r"$\theta$", limits=window.theta),
        ctm.Axis("$p$", limits=window.p, close_up=close_up),
    )


def clouds(theta: Floats, p: Floats, *, color: int | None = None) -> list[ctm.Series]:
    """Orbits along the last axis, in a few groups: a small screen draws only some, but whole."""
    return [
        ctm.Series(
            theta[:, group :: len(_GROUPS)],
            p[:, group :: len(_GROUPS)],
            style="dots",
            color=group if color is None else color,
        )
        for group in _GROUPS
        if group < theta.shape[1]
    ]
