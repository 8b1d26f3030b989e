"""The keys."""

from typing import Annotated

import ctm_tui as ctm
from ctm_plugins import TURN


class HusimiKeys(ctm.Keys):
    N: int = ctm.Field(
        2**14, ge=256, le=2**20, description="states on the torus, a power of two; ħ = 2π/N"
    )
    times: tuple[Annotated[int, ctm.Field(ge=0, le=10**9)], ...] = ctm.Field(
        (0, 20, 60, 100, 150, 300, 1000, 5000),
        min_length=1,
        max_length=100,
        description="when to look, in kicks",
    )
    orbits: int = ctm.Field(20_000, ge=1, le=10**7, description="orbits in the classical cloud")
    spread: float = ctm.Field(
        0, ge=0, le=TURN, description="half-width of a square cloud; 0 for the packet's own shape"
    )
    p_max: float = ctm.Field(TURN, gt=0.4, le=TURN + 1e-9, description="top of the images")


Setup = ctm.Setup[HusimiKeys]
