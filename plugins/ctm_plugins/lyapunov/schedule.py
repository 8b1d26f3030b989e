"""The times at which the growth is looked at."""

import numpy as np

from ctm_plugins.lyapunov.keys import Setup


class Schedule:
    """In kicks. The growth counts from the time `settled`."""

    def __init__(self, setup: Setup) -> None:
        self.kicks = setup.keys.periods * setup.system.keys.T
        self.settled = self.kicks // 10
        self.times = sorted({self.settled, *(round(t) for t in np.geomspace(4, self.kicks, 24))})
