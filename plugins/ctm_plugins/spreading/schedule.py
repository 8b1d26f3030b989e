"""How long a run is, and when the distribution is kept."""

import ctm_tui as ctm
from ctm_plugins.spreading.keys import MOST_PERIODS
from ctm_plugins.theories.spreading import spreading_theory

USUAL_PERIODS = 200


def usual_periods(system: ctm.System) -> int:
    """Long enough for the state to localize, if theory knows when it does."""
    if system.regime.resonance:
        return USUAL_PERIODS
    return min(max(USUAL_PERIODS, spreading_theory(system).periods_to_localize), MOST_PERIODS)


def snapshots(periods: int) -> list[int]:
    """The periods after which the distribution is kept."""
    return [4**power for power in range(10) if 4**power <= periods]
