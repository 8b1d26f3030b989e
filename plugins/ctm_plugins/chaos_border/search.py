"""The bisection for the least k at which no orbit passes the converse KAM test."""

import math
from collections.abc import Generator, Iterator

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, State
from ctm_plugins.chaos_border.keys import Setup
from ctm_plugins.chaos_border.schedule import Schedule
from ctm_plugins.theories.resonances import resonances_of

_REFINEMENTS, _LONGEST, _FOLD = 3, 64, 16
_BISECTIONS = 10
_HOPELESS = 1e6  # times the first k that is tried
_KICKS_PER_PAUSE = 10**8


def bisect(setup: Setup, task: ctm.Task) -> Iterator[float | None]:
    """The state brackets the border, and lists each k `tried` with the longest of its `lives`."""
    state, schedule, first = task.state, Schedule(setup), resonances_of(setup.system).border_scale
    if not state:
        state.update(low=0.0, high=np.inf, tried=np.empty(0), lives=np.empty(0))
    while k := _next_trial(schedule, first, float(state["low"]), float(state["high"])):
        orbits = setup.system.with_keys(k=k).orbits([task.index])
        known = dict(state.get("failed", ()))
        life = known[k] if k in known else (yield from _longest_life(schedule, orbits))
        state["low" if life >= schedule.kicks else "high"] = k
        state["tried"] = np.append(state["tried"], k)
        state["lives"] = np.append(state["lives"], life / schedule.period)
        yield state["tried"].size / (_BISECTIONS + 3)


def start_again(schedule: Schedule, state: State) -> None:
    """For a longer run, in which a trial that no orbit survived would end as it did."""
    trials = np.column_stack([state["tried"], np.rint(state["lives"] * schedule.period)])
    failed = np.vstack([*state.get("failed", ()), trials[trials[:, 1] < schedule.kicks]])
    state.update(low=0.0, high=np.inf, tried=np.empty(0), lives=np.empty(0), failed=failed)


def _next_trial(schedule: Schedule, first: float, low: float, high: float) -> float | None:
    if high < low * math.exp2(1.5 / 2**_BISECTIONS):
        return None
    if not low:
        return min(high / 2, first)
    if high < np.inf:
        return math.sqrt(low * high)
    if low > _HOPELESS * first:
        raise ctm.InputError(
            f"Some orbit lasts {schedule.periods} periods at every k up to {low:.2g}, so there is"
            f" no border to find. Run it with periods={schedule.more_periods}."
        )
    return 2 * low


def _longest_life(schedule: Schedule, orbits: ctm.Orbits) -> Generator[None, None, float]:
    """In kicks, with ever finer starts about the best. It stops at one that lasts the whole run."""
    chunk = min(1024, max(32, _KICKS_PER_PAUSE // schedule.kicks // 32 * 32))
    spacing = TURN / schedule.starts
    starts = spacing * (np.arange(schedule.starts) + 0.5)
    longest = 0.0
    for _ in range(_REFINEMENTS + 1):
        lives = np.empty(starts.size)
        for first in range(0, starts.size, chunk):
            part = slice(first, first + chunk)
            lives[part] = orbits.fold_times(0.0, starts[part], schedule.kicks)
            if (longest := max(longest, lives[part].max())) >= schedule.kicks:
                return longest
            yield
        spacing /= _FOLD
        best = starts[np.argsort(lives, kind="stable")[-_LONGEST:]]
        starts = (best[:, None] + spacing * (np.arange(_FOLD) - (_FOLD - 1) / 2)).ravel()
    return longest
