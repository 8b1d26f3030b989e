"""The classical limit ⟨(∂p(t)/∂θ(0))²⟩, from orbits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import State
from ctm_plugins.otoc.keys import Setup
from ctm_plugins.otoc.schedule import sampled_times
from ctm_tui import Need, System, Task

TINY = 1e-300
_FEWEST_ORBITS, _MOST_ORBITS = 2**8, 2**15
_ORBITS_AT_ONCE = 2**13
_ORBIT_KICKS_PER_PAUSE = 10**7
_ORBITS_CLASSIFIED, _REALIZATIONS_CLASSIFIED = 64, 4


def lack_of_orbits(system: System) -> str:
    return system.lack(Need.ORBITS) or system.lack(Need.FIRST_ORBITS)


def orbit_count(system: System) -> int:
    """About 1/ħ, since the quantum curve follows structures about that fine."""
    if system.regime.alike:
        return _MOST_ORBITS
    return min(max(_FEWEST_ORBITS, round(1 / system.keys.hbar)), _MOST_ORBITS)


def follow(setup: Setup, tasks: Sequence[Task]) -> Iterator[None]:
    """Fills `ln_classical`, unless it is there or the system has no orbits."""
    if "ln_classical" in tasks[0].state or lack_of_orbits(setup.system):
        return
    size, times = max(1, _ORBITS_AT_ONCE // orbit_count(setup.system)), sampled_times(setup)
    for first in range(0, len(tasks), size):
        yield from _follow_together(setup.system, tasks[first : first + size], times)


def _follow_together(system: System, tasks: Sequence[Task], times: list[int]) -> Iterator[None]:
    realizations, count = [task.index for task in tasks], orbit_count(system)
    orbits = _first_orbits(system, realizations, count)
    ln_means, paused_at = np.empty((len(tasks), len(times))), 0
    for leg in system.orbits(realizations).follow(orbits, times, vectors=1):
        (_, dp), ln_length = orbits["vector"], orbits["growth"]
        longest = ln_length.max(axis=0)
        # A row for each realization, so that the order of summing is the same in any company.
        scaled = np.ascontiguousarray((dp * np.exp(ln_length - longest)).T)
        ln_mean = 2 * longest + np.log(np.square(scaled).mean(axis=1) + TINY)
        ln_means[:, leg.rows] = ln_mean[:, None]
        if (orbits["time"] - paused_at) * dp.size > _ORBIT_KICKS_PER_PAUSE:
            paused_at = orbits["time"]
            yield
    for task, own in zip(tasks, ln_means, strict=True):
        task.state["ln_classical"] = own


def chaotic_share(system: System, kicks: int) -> float:
    """Of orbits from the start. C cannot tell, since the fastest few of them carry its mean."""
    realizations = range(min(system.keys.realizations, _REALIZATIONS_CLASSIFIED))
    orbits = _first_orbits(system, realizations, _ORBITS_CLASSIFIED)
    for _ in system.orbits(realizations).follow(orbits, [kicks], vectors=1):
        pass
    # A regular orbit stretches a vector about t-fold, and a chaotic one more than t²-fold.
    return float(np.mean(orbits["growth"] > 2 * math.log(kicks)))


def _first_orbits(system: System, realizations: Sequence[int], count: int) -> State:
    theta, p = system.initial.orbits(realizations, count)
    return {"theta": theta, "p": p}
