"""The sampled times, and the size of the basis that they need."""

import math

from ctm_plugins.otoc.keys import Setup
from ctm_tui import ModelLaws

LARGEST_N = 2**22
_SPARSER_FROM = 10  # the step between samples is t/10, rounded down, and at least one kick
_WIDTHS = 16  # standard deviations of n that a basis has room for


def sampled_times(setup: Setup) -> list[int]:
    """In kicks. All but the last are those of any longer run too."""
    times, kicks = [1], setup.keys.kicks
    while (t := times[-1]) < kicks:
        times.append(min(t + max(1, t // _SPARSER_FROM), kicks))
    return times


def generous_basis(setup: Setup) -> float:
    """N only limits the basis, so it may be large. At a corner any N is used up."""
    system = setup.system
    if not system.regime.smooth:
        return likely_basis(setup)
    reached = ModelLaws(system).momenta_reached(_periods_there_and_back(setup))
    return max(min(LARGEST_N, 2 * reached + 4 * system.initial.reach), likely_basis(setup))


def likely_basis(setup: Setup) -> float:
    """For a state that diffuses to the last kick and back, unless it localizes first."""
    system = setup.system
    diffusive = _WIDTHS * math.sqrt(2 * setup.keys.kicks * system.D0) / system.keys.hbar
    if system.laws.sizes_basis:
        diffusive = min(diffusive, 2 * system.laws.momenta_reached(_periods_there_and_back(setup)))
    return diffusive + 4 * system.initial.reach


def _periods_there_and_back(setup: Setup) -> int:
    return 2 * math.ceil(setup.keys.kicks / setup.system.keys.T)
