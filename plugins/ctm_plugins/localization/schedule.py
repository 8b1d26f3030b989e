"""How long a run is, and when it is sampled."""

import math

from ctm_plugins.localization.keys import MOST_PERIODS, LocalizationKeys
from ctm_tui import System

_CURVE_POINTS = 400
_FEWEST_PERIODS = 400
# The paper's Fig. 6 runs for 55 ℓ0 periods. The rotor's ⟨n²⟩ creeps up to its plateau for longer.
_PERIODS_PER_SITE, _PERIODS_PER_SITE_EQUAL_PHASES = 55, 130


def usual_periods(system: System) -> int:
    regime = system.regime
    repeats = system.keys.T // regime.period
    sites = system.laws.localization_scale / regime.divisor
    per_site = _PERIODS_PER_SITE_EQUAL_PHASES if regime.phases == "equal" else _PERIODS_PER_SITE
    periods = max(_FEWEST_PERIODS, math.ceil(per_site * sites))
    return min(max(16, math.ceil(periods / repeats)), MOST_PERIODS)


class Schedule:
    """A step is `stride` periods.

    Attributes:
        steps: How many the run has.
        quarters: The steps that end its quarters. The average begins after the first.
        curve_steps: The steps after which ⟨n²⟩ is kept.
    """

    def __init__(self, keys: LocalizationKeys) -> None:
        self.stride, self.steps = keys.stride, keys.periods // keys.stride
        self.quarters = [self.steps * quarter // 4 for quarter in range(1, 5)]
        every = math.ceil(self.steps / _CURVE_POINTS)
        self.curve_steps = range(every, self.steps + 1, every)
