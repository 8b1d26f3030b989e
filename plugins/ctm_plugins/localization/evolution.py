"""Follows the states through the run, and keeps ⟨n²⟩ and the running sum of |ψ_n|²."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.localization import classical, window
from ctm_plugins.localization.keys import Setup
from ctm_plugins.localization.schedule import Schedule
from ctm_plugins.theories.localization import localization_theory
from ctm_tui import Evolution, Samples, Task


def follow(setup: Setup, tasks: Sequence[Task]) -> Iterator[float | None]:
    schedule, states = Schedule(setup.keys), [task.state for task in tasks]
    evolution = setup.system.evolution(task.index for task in tasks)
    if not states[0]:
        yield from _begin(setup, tasks, evolution)
    for task in tasks:
        if task.state.get("lag"):
            yield from _catch_up(setup, task)
    for quarter, until in enumerate(schedule.quarters):
        averaged = quarter > 0
        yield from evolution.follow(
            states,
            setup.keys.periods,
            partial(_record, every=schedule.curve_steps.step, averaged=averaged),
            stride=schedule.stride,
            means=_squares,
            total=averaged,
            until=until,
        )
        for state in states:
            window.mark(schedule, state)
    for state in states:
        state["psi"] = state["psi"].astype(np.complex64)  # enough to carry on from


def _squares(n: Ints) -> Floats:
    return np.square(n, dtype=np.float64)


def _begin(setup: Setup, tasks: Sequence[Task], evolution: Evolution) -> Iterator[None]:
    system, states = setup.system, [task.state for task in tasks]
    variances = []
    if localization_theory(system).has_two_scales:
        for task in tasks:
            variances.append((yield from classical.variance(system, task)))
    T, points = system.keys.T, len(Schedule(setup.keys).curve_steps)

    def open_states(samples: Samples) -> None:
        N = samples.n.size
        for state, spread in zip(samples.states, samples.means[:, -1, 0], strict=True):
            state.update(total=np.zeros(N), samples=0, partial=np.zeros((2, N), np.float32))
            state.update(slope=spread / T, spread=np.full(points, np.nan))

    yield from evolution.first_kicks(states, T, open_states, means=_squares)
    if not system.initial.plane_wave:
        for state, spread in zip(states, _spreads_at_start(evolution), strict=True):
            state.update(spread_at_start=spread, slope=state["slope"] - spread / T)
    for state, variance in zip(states, variances, strict=False):
        state["classical"] = variance


def _spreads_at_start(evolution: Evolution) -> Floats:
    system = evolution.system
    N = system.basis.first if system.basis.grows else system.keys.N
    densities = np.abs(evolution.first_waves(N)[:, 0]) ** 2
    return np.asarray(np.vecdot(densities, _squares(np.arange(N) - N // 2)))


def _catch_up(setup: Setup, task: Task) -> Iterator[None]:
    """A run that was made longer has a longer stride, and must get in step with it."""
    state = task.state
    due = int(state["step"]) * setup.keys.stride
    behind = {"psi": state["psi"], "step": due - int(state["lag"])}
    by_fft = setup.system.with_keys(method="fft")  # too few periods to pay for a band
    for _ in by_fft.evolution([task.index]).follow([behind], due, lambda samples: None):
        yield
    state["psi"] = behind["psi"]
    del state["lag"]


def _record(samples: Samples, *, every: int, averaged: bool) -> None:
    kept = samples.steps % every == 0
    places = samples.steps[kept] // every - 1
    for state, spread in zip(samples.states, samples.means[:, kept, 0], strict=True):
        state["spread"][places] = spread
        if averaged:
            state["samples"] = state["samples"] + samples.steps.size
