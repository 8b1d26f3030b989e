"""What an analysis may need of a model. Each of these refuses a model that lacks it."""

from ctm_tui import ModelChoice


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
