"""What follows from the keys: the size of the pictures, the legs of a run, the Ehrenfest time."""

import math

from ctm_plugins import TURN
from ctm_plugins.husimi.keys import HusimiKeys
from ctm_plugins.husimi.start import packet_centre
from ctm_tui import System


def cells_of(keys: HusimiKeys) -> int:
    """Along each side of a picture."""
    return 1 << (keys.N.bit_length() // 2)


def leg_of(keys: HusimiKeys) -> int:
    """The kicks between two chances to save."""
    return max(1, min(2**22 // max(keys.N, 1024), 10**8 // keys.orbits))


def ehrenfest_time(system: System) -> float:
    """NaN without a law for λ, or for a start that is no packet."""
    if not packet_centre(system):
        return math.nan
    return math.log(TURN / math.sqrt(system.keys.hbar)) / system.laws.lyapunov.value
