"""The keys."""

import ctm_tui as ctm
from ctm_plugins import TURN


class RecurrenceKeys(ctm.Keys):
    orbits: int = ctm.Field(
        20_000, ge=1, le=10**7, description="starts in the window, for each realization"
    )
    periods: int = ctm.Field(30_000, ge=10, le=10**9, description="how long to wait, in periods")
    centre: float = ctm.Field(
        TURN / 4, ge=-TURN, le=TURN, description="momentum in the middle of the window"
    )
    width: float = ctm.Field(
        TURN / 10, gt=0, lt=TURN, description="width of the window in momentum"
    )
    tail_end: int = ctm.auto(
        "the tail is fitted from a 30th of this to this, in periods; by default 100 × 2π/width",
        ge=1,
    )


Setup = ctm.Setup[RecurrenceKeys]
