"""What an analysis may need of a model. Each of these refuses a model that lacks it."""

from collections.abc import Callable

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_tui import ModelChoice

_CELLS = 2**12
# On a grid eight times as fine, a slope gives steps an eighth as high, and a jump stays as it is.
_FINER, _JUMP_REMAINS = 8, 0.5
_ROUNDING = 1e-9


def period(params: ModelChoice, subject: str) -> None:
    if params.regime.modulated:
        raise ValueError(
            f"{subject} needs kicks that repeat, and the strength of the model {params.model}"
            " varies; use lyapunov or diffusion for it"
        )


def torus(params: ModelChoice, subject: str) -> None:
    if not params.regime.fits_torus:
        raise ValueError(
            f"{subject} needs a torus, and in the model {params.model} momenta 2π apart move"
            " differently; use poincare or chaos-map for it"
        )


def twist(params: ModelChoice, subject: str) -> None:
    if not params.regime.twists:
        raise ValueError(
            f"{subject} needs a twist, energy'' > 0 at every p, which the model {params.model}"
            " lacks; use chaos-map or diffusion for it"
        )


def continuity(params: ModelChoice, subject: str) -> None:
    if not is_continuous(params):
        raise ValueError(
            f"{subject} needs a map without jumps, and the force or the velocity of the model"
            f" {params.model} has one; use chaos-map or diffusion for it"
        )


def is_continuous(params: ModelChoice) -> bool:
    """Over one cell of the torus."""
    return params.regime.typical or not (_jumps(params.force) or _jumps(params.velocity))


def _jumps(function: Callable[[Floats], Floats]) -> bool:
    def highest_step(cells: int) -> float:
        midpoints = (np.arange(-1, cells + 1) + 0.5) * TURN / cells
        return float(np.abs(np.diff(function(midpoints))).max())

    return highest_step(_FINER * _CELLS) > _JUMP_REMAINS * highest_step(_CELLS) + _ROUNDING
