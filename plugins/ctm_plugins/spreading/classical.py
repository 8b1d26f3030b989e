"""The classical orbits beside each state: the same start, phases and noise."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, Floats
from ctm_plugins.spreading.params import SpreadingParams
from ctm_tui import Task

# Powers of two. A realization that stands alone has more orbits, and its error from their groups.
_ORBITS, _ORBITS_IF_ALONE, _GROUPS = 64, 4096, 16
_SAMPLES_PER_LEG = 2**15  # they stay in the cache
_KICKS_PER_LEG = 10**7


def orbit_count(params: SpreadingParams) -> int:
    return _ORBITS_IF_ALONE if params.regime.alike else _ORBITS


def follow(params: SpreadingParams, tasks: Sequence[Task]) -> Iterator[None]:
    """Extends each task's `dp1` and `dp2`: the means of p - p₀ and of its square, by period.

    Many orbits also give `dp2_groups`, which is `dp2` by period and group.
    """
    states, T = [task.state for task in tasks], params.T
    done = len(states[0].get("dp2", ()))
    if done == params.periods:
        return
    realizations = [task.index for task in tasks]
    if (starts := params.initial_orbits(realizations, orbit_count(params))) is None:
        return
    # By variable, orbit and realization, and in turns: carrying on from those changes no bit.
    orbits = np.stack([state["turns"] for state in states], axis=-1) if done else starts / TURN
    count = orbits.shape[1]  # a saved run keeps those that it began with
    groups = _GROUPS if count > _ORBITS else 1
    p0 = params.hbar * np.array([params.centre_of(index) for index in realizations])
    classical_map = params.classical_map(realizations)
    leg = max(1, min(_SAMPLES_PER_LEG, _KICKS_PER_LEG // T) // (count * len(tasks)))
    while done < params.periods:
        # The states are brought up to date only now and then, which short tasks would wait for.
        end = min(params.periods, done + 64 * leg)
        means = np.empty((2, len(tasks), end - done))
        by_group = np.empty((len(tasks), end - done, groups), np.float32)
        for first in range(done, end, leg):
            times = T * np.arange(first + 1, min(first + leg, end) + 1)
            path = classical_map.trajectory_in_turns(orbits[0], orbits[1], times, first * T)
            orbits, moved = path[:2, -1], TURN * path[1] - p0
            periods = slice(first - done, first - done + times.size)
            squares = _group_means(moved * moved, groups)
            means[0, :, periods] = _group_means(moved, 1)[:, 0].T
            means[1, :, periods] = _group_means(squares, 1)[:, 0].T
            by_group[:, periods] = squares.transpose(2, 0, 1)
        for row, state in enumerate(states):
            state["turns"] = orbits[..., row]
            found = {"dp1": means[0, row], "dp2": means[1, row]}
            if groups > 1:
                found["dp2_groups"] = by_group[row]
            for name, new in found.items():
                state[name] = np.concatenate([state[name], new]) if done else new
        done = end
        yield


def _group_means(values: Floats, groups: int) -> Floats:
    """By halves, since NumPy's order of summing would depend on how many tasks go together."""
    members = values.shape[1] // groups
    while (half := values.shape[1] // 2) >= groups:
        values = values[:, :half] + values[:, half:]
    return np.asarray(values / members)
