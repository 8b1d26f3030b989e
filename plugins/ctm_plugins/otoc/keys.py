"""The keys."""

import ctm_tui as ctm


class OtocKeys(ctm.Keys):
    kicks: int = ctm.Field(40, ge=1, le=10**6, description="length of the run")


Setup = ctm.Setup[OtocKeys]
