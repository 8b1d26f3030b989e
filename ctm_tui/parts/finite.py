"""Ends a run whose orbits or states are no longer numbers, so that none reaches a result."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ctm_tui.arrays import Complexes, Floats
from ctm_tui.errors import InputError

if TYPE_CHECKING:
    from ctm_tui.parts.sequence import Steps

_OVERFLOW_REMEDY = (
    "Write it without huge terms, such as abs(p) + log1p(exp(-2 * abs(p))) for log(2 * cosh(p))."
)


def require_finite_orbits(
    steps: "Steps", before: Iterable[Floats], after: Iterable[Floats], p: Floats
) -> None:
    """`p` is the momentum at the end. An orbit that was lost `before` is its caller's matter."""
    lost = np.abs(p) >= steps.misleading_momentum
    for values in after:
        lost |= ~np.isfinite(values)
    if not lost.any():
        return
    for values in before:
        lost &= np.isfinite(values)
    if not lost.any():
        return
    if np.isfinite(limit := steps.overflowing_momentum):
        raise InputError(
            f"An orbit is lost: the model's energy overflows from about |p| = {limit:.3g} on."
            f" {_OVERFLOW_REMEDY}"
        )
    raise InputError(
        "An orbit is lost: it is no longer finite. Make the model's potential, energy and steps,"
        " and their slopes, finite wherever an orbit can go."
    )


def require_finite_kick(potential: Floats, theta: Floats) -> None:
    if not (finite := np.isfinite(potential)).all():
        raise InputError(
            f"The model's potential is not finite at θ = {theta[~finite][0] % (2 * np.pi):.3g}."
            " Give it a value there, as with np.where."
        )


def require_finite_energy(energy: Floats, p: Floats) -> None:
    if not (finite := np.isfinite(energy)).all():
        raise InputError(
            f"The model's energy is not finite at |p| = {np.abs(p[~finite]).min():.3g}, which is in"
            " the basis. Make energy real, and free of overflow, at every p."
        )


def require_finite_states(psi: Complexes) -> None:
    """A kick spreads what is not finite over the whole state for good, so the end tells."""
    if not np.isfinite(psi).all():
        raise InputError(
            "A quantum state is no longer finite. Make the start, the steps, the phases and the"
            " strength of every kick finite."
        )
