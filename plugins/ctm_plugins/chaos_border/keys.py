"""The keys. The search chooses k."""

import ctm_tui as ctm


class BorderKeys(ctm.Keys):
    periods: int = ctm.Field(
        1000, ge=10, le=10**7, description="how long an orbit must last to count as a barrier"
    )


Setup = ctm.Setup[BorderKeys]
