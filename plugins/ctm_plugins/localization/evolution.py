"""Follows the states through the run, and keeps ⟨n²⟩ and the running sum of |ψ_n|²."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.localization import classical, window
from ctm_plugins.localization.params import LocalizationParams
from ctm_tui import Readings, Task


def follow(params: LocalizationParams, tasks: Sequence[Task]) -> Iterator[float | None]:
    if not tasks[0].state:
        yield from _begin(params, tasks)
    for task in tasks:
        if task.state.get("lag"):
            yield from _catch_up(params, task)
    evolver, every = params.evolver(tasks, params.periods, params.stride), params.curve_steps.step
    for quarter, until in enumerate(params.quarters):
        averaged = quarter > 0
        record = partial(_record, every=every, averaged=averaged)
        yield from evolver.run(record, means=_squares, total=averaged, until=until)
        for task in tasks:
            window.mark(params, task.state)
    for task in tasks:
        task.state["psi"] = task.state["psi"].astype(np.complex64)  # enough to carry on from


def _squares(n: Ints) -> Floats:
    return np.square(n, dtype=np.float64)


def _begin(params: LocalizationParams, tasks: Sequence[Task]) -> Iterator[None]:
    variances = []
    if classical.has_two_scales(params):
        for task in tasks:
            variances.append((yield from classical.variance(params, task)))
    points = len(params.curve_steps)

    def open_states(readings: Readings) -> None:
        N = readings.n.size
        for state, spread in zip(readings.states, readings.means[:, -1, 0], strict=True):
            state.update(total=np.zeros(N), samples=0, partial=np.zeros((2, N), np.float32))
            state.update(slope=spread / params.T, spread=np.full(points, np.nan))

    evolver = params.evolver(tasks, params.periods, params.stride)
    yield from evolver.first_kicks(open_states, params.T, means=_squares)
    for task, variance in zip(tasks, variances, strict=False):
        task.state["classical"] = variance


def _catch_up(params: LocalizationParams, task: Task) -> Iterator[None]:
    """A run that was made longer has a longer stride, and must get in step with it."""
    state = task.state
    due = int(state["step"]) * params.stride
    behind = Task(task.index, task.seed, {"psi": state["psi"], "step": due - int(state["lag"])})
    by_fft = params.model_copy(update={"method": "fft"})  # too few periods to pay for a band
    for _ in by_fft.evolver([behind], due).run(lambda readings: None):
        yield
    state["psi"] = behind.state["psi"]
    del state["lag"]


def _record(readings: Readings, *, every: int, averaged: bool) -> None:
    kept = readings.steps % every == 0
    places = readings.steps[kept] // every - 1
    for state, spread in zip(readings.states, readings.means[:, kept, 0], strict=True):
        state["spread"][places] = spread
        if averaged:
            state["samples"] = state["samples"] + readings.steps.size
