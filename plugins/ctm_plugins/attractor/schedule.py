"""When the orbits have settled, and when they are looked at."""

import math

from ctm_plugins.attractor.keys import Setup

_TO_SETTLE = 20  # times the 1/(1 - η) kicks in which p forgets a factor e: 2e-9 of the start stays


class Schedule:
    """All times are in kicks.

    Attributes:
        kicks: The length of the run that is measured.
        settled: The whole periods that go before it.
        times: Their spacing has no factor in common with the period, so they see all phases alike.
        stages: After so many samples the means are kept, to show a drift. A longer run shares them.
    """

    def __init__(self, setup: Setup) -> None:
        period = setup.system.period
        self.kicks = setup.keys.periods * period
        self.settled = period * math.ceil(max(1000, _TO_SETTLE / (1 - setup.keys.eta)) / period)
        step = next(s for s in range(min(self.kicks // 10, 23), 99) if math.gcd(s, period) == 1)
        self.times = range(self.settled, self.settled + self.kicks + 1, step)
        self.samples = len(self.times) - 1
        self.stages = [2**power for power in range((self.samples - 1).bit_length())]
