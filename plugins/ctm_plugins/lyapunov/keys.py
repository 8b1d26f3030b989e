"""The keys."""

import ctm_tui as ctm
from ctm_plugins.orbit_runs import OrbitKeys, Periods


class LyapunovKeys(OrbitKeys):
    periods: Periods = 1000


Setup = ctm.Setup[LyapunovKeys]
