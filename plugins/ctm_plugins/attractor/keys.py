"""The keys."""

import ctm_tui as ctm
from ctm_plugins.orbit_runs import OrbitKeys, Periods


class AttractorKeys(OrbitKeys):
    periods: Periods = 20
    eta: float = ctm.Field(0.9, ge=1e-3, le=0.9999, description="share of p that a kick leaves")


Setup = ctm.Setup[AttractorKeys]
