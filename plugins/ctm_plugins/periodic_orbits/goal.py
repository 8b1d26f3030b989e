"""What a search looks for, as it follows from the keys."""

import ctm_tui as ctm
from ctm_plugins.periodic_orbits.keys import OrbitKeys


class Goal:
    """Orbits that are back after `kicks`, which are `order` times the `period`."""

    def __init__(self, keys: OrbitKeys, system: ctm.System) -> None:
        self.keys, self.system = keys, system
        self.order, self.period = keys.order, system.period
        self.kicks = self.order * self.period

    def at_order(self, order: int) -> "Goal":
        return Goal(self.keys.model_copy(update={"order": order}), self.system)

    @property
    def whole(self) -> bool:
        """All orbits of the order are looked for."""
        return self.keys.rotation == "all" and not self.keys.near

    @property
    def signs_balance(self) -> bool:
        """As many points come back with R > 0 as with R < 0, by Lefschetz's fixed-point theorem.

        It is for all the points of a map without jumps.
        """
        return self.whole and self.system.offers(ctm.Need.CONTINUITY)

    @property
    def starts(self) -> int:
        """For one round of the search."""
        if self.keys.near:
            return 512
        return max(2048, 32 * self.kicks * len(self.system.keys.harmonics) ** 2)
