"""The classical orbits beside each state: the same start, phases and noise.

Each task's state gets, by period: `dp1` and `dp2`, the means of p - p₀ and of its square; and
`classical_NAME` for each observable, by group of orbits. With several groups, `dp2_groups` has
`dp2` by group.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State
from ctm_plugins.spreading.keys import Setup

Means = dict[str, Any]  # by their names in a state, arrays by realization and period

# Powers of two. A realization that stands alone has more orbits, and its error from their groups.
_ORBITS, _ORBITS_IF_ALONE, _GROUPS = 64, 4096, 16
_SAMPLES_PER_LEG = 2**15  # they stay in the cache
_LEGS_PER_SAVE = 64  # short tasks would wait for a save after each


def lack(system: ctm.System) -> str:
    """Why there are no orbits. It is empty if there are."""
    return system.lack(ctm.Need.ORBITS) or system.lack(ctm.Need.FIRST_ORBITS)


def seconds(setup: Setup) -> float:
    system = setup.system
    if lack(system):
        return 0
    return _orbit_count(system) * setup.keys.periods * (2e-9 + 1e-9 * system.keys.T)


def follow(setup: Setup, tasks: Sequence[ctm.Task]) -> Iterator[None]:
    system, T, periods = setup.system, setup.system.keys.T, setup.keys.periods
    states, realizations = [task.state for task in tasks], [task.index for task in tasks]
    if lack(system) or len(states[0].get("dp2", ())) == periods:
        return
    orbits, together = system.orbits(realizations), _side_by_side(system, tasks)
    p0 = system.keys.hbar * system.initial.centres(realizations)
    times = range(T, T * periods + 1, T)
    unsaved: list[Means] = []
    for leg in orbits.follow(together, times, samples=_SAMPLES_PER_LEG):
        if passed := times[leg.rows]:
            means = _moments(leg.p - p0)
            if setup.observers:
                means |= _observed(setup, TURN * leg.turns[0], leg.p, passed, orbits.at)
            unsaved.append(means)
            if len(unsaved) == _LEGS_PER_SAVE or passed[-1] == times[-1]:
                _save(states, together["turns"], unsaved)
                unsaved = []
        yield


def _orbit_count(system: ctm.System) -> int:
    return _ORBITS_IF_ALONE if system.regime.alike else _ORBITS


def _groups_among(orbits: int) -> int:
    return _GROUPS if orbits > _ORBITS else 1


def _side_by_side(system: ctm.System, tasks: Sequence[ctm.Task]) -> State:
    """The orbits of all these tasks in one state, with the realization on its last axis."""
    if done := len(tasks[0].state.get("dp2", ())):
        turns = np.stack([task.state["turns"] for task in tasks], axis=-1)
        return {"turns": turns, "time": done * system.keys.T}
    theta, p = system.initial.orbits([task.index for task in tasks], _orbit_count(system))
    return {"theta": theta, "p": p}


def _moments(moved: Floats) -> Means:
    """From p - p₀ by period, orbit and realization."""
    groups = _groups_among(moved.shape[1])
    squares = _group_means(moved * moved, groups)
    means: Means = {
        "dp1": _group_means(moved, 1)[:, 0].T,
        "dp2": _group_means(squares, 1)[:, 0].T,
    }
    if groups > 1:
        means["dp2_groups"] = squares.transpose(2, 0, 1).astype(np.float32)
    return means


def _group_means(values: Floats, groups: int) -> Floats:
    """By halves, since NumPy's order of summing would depend on how many tasks go together."""
    members = values.shape[1] // groups
    while (half := values.shape[1] // 2) >= groups:
        values = values[:, :half] + values[:, half:]
    return np.asarray(values / members)


def _observed(setup: Setup, theta: Floats, p: Floats, times: Sequence[int], at: ctm.At) -> Means:
    groups = _groups_among(p.shape[1])
    members = [slice(first, None, groups) for first in range(groups)]
    means: Means = {}
    for observer in setup.observers:
        if observer.has_orbits:
            found = [observer.of_orbits(theta[:, each], p[:, each], times, at) for each in members]
            means[f"classical_{observer.name}"] = np.stack(found, axis=-1)
    return means


def _save(states: Sequence[State], turns: Floats, legs: Sequence[Means]) -> None:
    for row, state in enumerate(states):
        state["turns"] = turns[..., row]
    for name in legs[0]:
        rows = np.concatenate([means[name] for means in legs], axis=1)
        for state, row in zip(states, rows, strict=True):
            state[name] = np.concatenate([state[name], row]) if name in state else row
