"""The size of the test at one k."""

from ctm_plugins import sections
from ctm_plugins.chaos_border.keys import Setup

# A run of this length finds the standard map's border 12% above Greene's, before extrapolating.
_FEWEST_PERIODS = 300


class Schedule:
    """So many `starts` are followed for `periods`, each of `period` kicks."""

    def __init__(self, setup: Setup) -> None:
        self.periods, self.period = setup.keys.periods, setup.system.period
        self.kicks = self.periods * self.period
        self.starts = max(4096, 256 * self.period)
        # Orbits that stick to islands far above the border can outlast a short run.
        self.too_short = self.kicks < _FEWEST_PERIODS * sections.least_period(setup.system)
        # Every warning about the run's length asks for the same.
        self.more_periods = max(1000, 10 * self.periods)
