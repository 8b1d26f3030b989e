"""The bisection for the least k at which no orbit passes the converse KAM test."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ctm_plugins import TURN, State
from ctm_plugins.chaos_border.params import BorderParams
from ctm_tui import ClassicalMap, InputError, Task

_REFINEMENTS, _LONGEST, _FOLD = 3, 64, 16
_BISECTIONS = 10
_HOPELESS = 1e6  # times the estimate
_KICKS_PER_PAUSE = 10**8


def bisect(params: BorderParams, task: Task) -> Iterator[float | None]:
    """The state brackets the border, and lists each k `tried` with the longest of its `lives`."""
    state = task.state
    if not state:
        state.update(low=0.0, high=np.inf, tried=np.empty(0), lives=np.empty(0))
    while k := _next_trial(params, float(state["low"]), float(state["high"])):
        classical_map = params.classical_map_at(k, task.index)
        known = dict(state.get("failed", ()))
        life = known[k] if k in known else (yield from _longest_life(params, classical_map))
        state["low" if life >= params.kicks else "high"] = k
        state["tried"] = np.append(state["tried"], k)
        state["lives"] = np.append(state["lives"], life / params.T)
        yield state["tried"].size / (_BISECTIONS + 3)


def start_again(params: BorderParams, state: State) -> None:
    """For a longer run, in which a trial that no orbit survived would end as it did."""
    trials = np.column_stack([state["tried"], np.rint(state["lives"] * params.T)])
    failed = np.vstack([*state.get("failed", ()), trials[trials[:, 1] < params.kicks]])
    state.update(low=0.0, high=np.inf, tried=np.empty(0), lives=np.empty(0), failed=failed)


def _next_trial(params: BorderParams, low: float, high: float) -> float | None:
    if high < low * math.exp2(1.5 / 2**_BISECTIONS):
        return None
    if not low:
        return min(high / 2, params.estimate)
    if high < np.inf:
        return math.sqrt(low * high)
    if low > _HOPELESS * params.estimate:
        raise InputError(
            f"Some orbit lasts {params.periods} periods at every k up to {low:.2g}, so there is no"
            f" border to find. Run it with periods={params.more_periods}."
        )
    return 2 * low


def _longest_life(
    params: BorderParams, classical_map: ClassicalMap
) -> Generator[None, None, float]:
    """In kicks, with ever finer starts about the best. It stops at one that lasts the whole run."""
    chunk = min(1024, max(32, _KICKS_PER_PAUSE // params.kicks // 32 * 32))
    spacing = TURN / params.starts
    starts = spacing * (np.arange(params.starts) + 0.5)
    longest = 0.0
    for _ in range(_REFINEMENTS + 1):
        lives = np.empty(starts.size)
        for first in range(0, starts.size, chunk):
            part = slice(first, first + chunk)
            lives[part] = classical_map.fold_times(0.0, starts[part], params.kicks)
            if (longest := max(longest, lives[part].max())) >= params.kicks:
                return longest
            yield
        spacing /= _FOLD
        best = starts[np.argsort(lives, kind="stable")[-_LONGEST:]]
        starts = (best[:, None] + spacing * (np.arange(_FOLD) - (_FOLD - 1) / 2)).ravel()
    return longest
