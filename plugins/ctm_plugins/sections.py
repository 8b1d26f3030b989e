"""What the pictures of phase space share."""

from ctm_plugins import MARKED_START, TURN, Floats
from ctm_tui import Axis, Regime, Series, WindowParams

_GROUPS = (0, 4, 2, 6, 1, 5, 3, 7)  # however few are drawn, they are spread evenly


def axes(params: WindowParams, about: float = MARKED_START[1]) -> tuple[Axis, Axis]:
    """θ and p. The close-up holds about two resonances, which lie 2π/T apart."""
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
