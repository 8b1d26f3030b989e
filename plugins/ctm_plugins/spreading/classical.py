"""The classical orbits of one realization: the same start, phases and noise as its state."""

from collections.abc import Iterator

import numpy as np

from ctm_plugins import TURN
from ctm_plugins.spreading.params import SpreadingParams
from ctm_tui import ClassicalMap, Task, follow_orbits

_ORBITS = 64
_KICKS_PER_TABLE = 8192


def follow(params: SpreadingParams, task: Task) -> Iterator[None]:
    """Extends `dp2`, which is ⟨δp²⟩ after each period."""
    state, T, p0 = task.state, params.T, params.hbar * params.beta_of(task.index)
    if not {"theta", "turns"} & state.keys():
        state.update(theta=TURN * (np.arange(_ORBITS) + task.rng().random()) / _ORBITS, p=p0)
    # Noise makes every kick different, so the map is made anew for each stretch of the run.
    stretch = max(1, _KICKS_PER_TABLE // T)
    phases, orders = (
        np.tile(params.phases_of(task.index), (stretch, 1)),
        np.arange(len(params.harmonics)) + 1,
    )
    while (done := len(state["dp2"])) < params.periods:
        first = done - done % stretch
        jitter = np.outer(params.jitter(task.index, first * T, len(phases)), orders)
        classical_map = ClassicalMap(params.k, phases + jitter, params.harmonics)
        times = range((done + 1) * T, min(first + stretch, params.periods) * T + 1, T)
        for leg in follow_orbits(classical_map, state, times):
            state["dp2"] = np.append(state["dp2"], ((leg.p - p0) ** 2).mean(axis=1))
            yield
