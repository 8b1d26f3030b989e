"""The keys."""

from typing import Literal

import ctm_tui as ctm
from ctm_plugins.sections import WindowKeys


class ChaosMapKeys(WindowKeys):
    indicator: Literal["lyapunov", "sali", "birkhoff", "rotation"] = ctm.Field(
        "lyapunov", description="lyapunov, sali, birkhoff or rotation"
    )
    grid: int = ctm.Field(256, ge=2, le=4096, description="starts along each side")
    periods: int = ctm.Field(1000, ge=20, le=10**8, description="length of each orbit, in periods")


Setup = ctm.Setup[ChaosMapKeys]
