"""The parameters."""

from typing import Literal

from ctm_plugins import needs
from ctm_tui import Field, ModelParams, WindowParams


class OrbitParams(ModelParams, WindowParams):
    k: float = 0.06
    order: int = Field(
        1, ge=1, le=1000, description="periods until an orbit is back, and not before"
    )
    rotation: Literal["all", "golden"] = Field(
        "all", description="all orbits, or the standard map's stable one nearest the golden mean"
    )
    arc: float = Field(14, ge=0, le=1000, description="length of each branch of a manifold")
    near: tuple[float, ...] = Field((), max_length=2, description="θ and p, to search only there")

    def complete(self) -> None:
        super().complete()
        needs.period(self, "a periodic orbit")
        needs.torus(self, "the search for periodic orbits")
        if len(self.near) == 1:
            raise ValueError("near needs θ and p, as in [3.1,0.6]")
        if self.rotation == "golden" and not self.regime.typical:
            raise ValueError("rotation=golden needs the standard map's symmetry; give model=rotor")
        if self.rotation == "golden" and (self.phases, self.T, self.harmonics) != ("zero", 1, (1,)):
            raise ValueError("rotation=golden is for the standard map; give phases=zero T=1")
        if self.rotation == "golden" and self.k < 0:
            raise ValueError(f"rotation=golden looks along θ = π; give k={-self.k:g}, its mirror")
        if self.kicks > 10_000:
            raise ValueError("order times T must be at most 10000")

    @property
    def kicks(self) -> int:
        return self.order * self.T

    @property
    def whole(self) -> bool:
        """All orbits of the order are looked for."""
        return self.rotation == "all" and not self.near

    @property
    def signs_balance(self) -> bool:
        """As many points come back with R > 0 as with R < 0, by Lefschetz's fixed-point theorem.

        It is for all the points of a map without jumps.
        """
        return self.whole and needs.is_continuous(self)

    @property
    def starts(self) -> int:
        """For one round of the search."""
        return 512 if self.near else max(2048, 32 * self.kicks * len(self.harmonics) ** 2)
