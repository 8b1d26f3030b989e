"""The keys."""

import ctm_tui as ctm


class FloquetKeys(ctm.Keys):
    states: int = ctm.Field(4, ge=0, le=16, description="eigenstates to keep for browsing")


Setup = ctm.Setup[FloquetKeys]
