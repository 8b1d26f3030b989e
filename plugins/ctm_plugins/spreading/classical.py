"""The classical orbits beside each state: the same start, phases and noise."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_plugins.spreading.params import SpreadingParams
from ctm_tui import Task

ORBITS = 64  # a power of two
_SAMPLES_PER_LEG = 2**15  # they stay in the cache
_KICKS_PER_LEG = 10**7


def follow(params: SpreadingParams, tasks: Sequence[Task]) -> Iterator[None]:
    """Extends each task's `dp1` and `dp2`: the means of p - p₀ and of its square, by period."""
    states, T = [task.state for task in tasks], params.T
    done = len(states[0].get("dp2", ()))
    if done == params.periods:
        return
    realizations = [task.index for task in tasks]
    if (starts := params.initial_orbits(realizations, ORBITS)) is None:
        return
    # By variable, orbit and realization, and in turns: carrying on from those changes no bit.
    orbits = np.stack([state["turns"] for state in states], axis=-1) if done else starts / TURN
    p0 = params.hbar * np.array([params.centre_of(index) for index in realizations])
    classical_map = params.classical_map(realizations)
    leg = max(1, min(_SAMPLES_PER_LEG, _KICKS_PER_LEG // T) // (ORBITS * len(tasks)))
    while done < params.periods:
        # The states are brought up to date only now and then, which short tasks would wait for.
        end = min(params.periods, done + 64 * leg)
        means = np.empty((2, len(tasks), end - done))
        for first in range(done, end, leg):
            times = T * np.arange(first + 1, min(first + leg, end) + 1)
            path = classical_map.trajectory_in_turns(orbits[0], orbits[1], times, first * T)
            orbits, moved = path[:2, -1], TURN * path[1] - p0
            periods = slice(first - done, first - done + times.size)
            means[0, :, periods] = _mean_over_orbits(moved).T
            means[1, :, periods] = _mean_over_orbits(moved * moved).T
        for row, state in enumerate(states):
            state["turns"] = orbits[..., row]
            for name, new in zip(("dp1", "dp2"), means[:, row], strict=True):
                state[name] = np.concatenate([state[name], new]) if done else new
        done = end
        yield


def _mean_over_orbits(values: Floats) -> Floats:
    """By halves, since NumPy's order of summing would depend on how many tasks go together."""
    while (half := values.shape[1] // 2) > 0:
        values = values[:, :half] + values[:, half:]
    return values[:, 0] / ORBITS
