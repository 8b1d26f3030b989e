"""What the analyses of an `Ensemble` share: its keys, and what is said about its starts."""

from typing import Annotated

import ctm_tui as ctm

Periods = Annotated[int, ctm.Field(ge=10, le=10**9, description="length of each orbit, in periods")]


class OrbitKeys(ctm.Keys):
    orbits: int = ctm.Field(25, ge=1, le=10**6, description="starts for each realization")
    periods: Periods = 100


def start_notes(system: ctm.System) -> list[str]:
    if system.start_is_given or system.offers(ctm.Need.TORUS):
        return []
    return [
        "The orbits start with p between 0 and 2π. This model fits no torus, so other momenta can"
        " give other results."
    ]


def sameness_warnings(ensemble: ctm.Ensemble) -> list[ctm.Caution]:
    if not ensemble.alike:
        return []
    computed = "a single orbit" if ensemble.count == 1 else "one"
    words = (
        f"Nothing differs between realizations, so {computed} is computed: it has no error, and"
        " can lie far from an average over starts."
    )
    return [ctm.Caution("alike", words)]
