"""Keys that vary the map. They are classes of their own, so that no plugin gets them unasked."""

from typing import Annotated, Literal

from pydantic import Field

from ctm_tui.analysis.params import PhaseParams
from ctm_tui.maps.kick import random_beta


class BetaParams(PhaseParams):
    """The quasi-momentum, for any quantum analysis."""

    beta: Annotated[float, Field(ge=-1, le=1)] | Literal["random"] = Field(
        0.0, description="quasi-momentum: a number, or random for each realization"
    )

    def beta_of(self, realization: int) -> float:
        return random_beta(self.seed, realization) if self.beta == "random" else self.beta
