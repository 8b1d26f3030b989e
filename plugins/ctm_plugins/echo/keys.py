"""The analysis's own keys."""

import ctm_tui as ctm


class EchoKeys(ctm.Keys):
    dk: float = ctm.Field(0.05, ge=-1e6, le=1e6, description="what the second copy adds to k")
    periods: int = ctm.Field(40, ge=1, le=10**6, description="length of the run")


Setup = ctm.Setup[EchoKeys]
