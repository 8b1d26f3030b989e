"""The parameters, and the times at which the two states are compared."""

from typing import Self

import numpy as np

from ctm_tui import Field, StartParams, quantum_doubts


class EchoParams(StartParams):
    k: float = 0.3
    T: int = 30
    realizations: int = 300
    dk: float = Field(0.05, ge=-1e6, le=1e6, description="what the second copy adds to k")
    periods: int = Field(40, ge=1, le=10**6, description="length of the run")

    def least_basis(self) -> float:
        if self.k + self.dk == 0:
            raise ValueError("k + dk cannot be 0")
        return max(copy.momenta_needed(self.periods) for copy in (self, self.perturbed))

    def complete(self) -> None:
        super().complete()
        self.least_basis()

    @property
    def perturbed(self) -> Self:
        return self.model_copy(update={"k": self.k + self.dk})

    @property
    def early(self) -> list[int]:
        """The sampled times within the first period, in kicks."""
        return sorted({round(t) for t in np.geomspace(1, self.T, 24)})

    def warnings(self) -> list[str]:
        return [*super().warnings(), *quantum_doubts(self)]
