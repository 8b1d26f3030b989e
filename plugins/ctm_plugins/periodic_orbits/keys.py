"""The keys."""

from typing import Literal

import ctm_tui as ctm
from ctm_plugins.sections import WindowKeys


class OrbitKeys(WindowKeys):
    order: int = ctm.Field(
        1, ge=1, le=1000, description="periods until an orbit is back, and not before"
    )
    rotation: Literal["all", "golden"] = ctm.Field(
        "all", description="all orbits, or the standard map's stable one nearest the golden mean"
    )
    arc: float = ctm.Field(14, ge=0, le=1000, description="length of each branch of a manifold")
    near: tuple[float, ...] = ctm.Field(
        (), max_length=2, description="θ and p, to search only there"
    )


Setup = ctm.Setup[OrbitKeys]
