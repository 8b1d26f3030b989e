"""Runs one task of an analysis in slices, each ending in a copy of the task that can be saved."""

import re
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ctm_tui.analysis.contract import Analysis, State, Task
from ctm_tui.analysis.params import Params


def work_in_slices(
    analysis: Analysis[Any],
    params: Params,
    saved: Task,
    seconds: float,
    stopping: Callable[[], bool] = lambda: False,
) -> Iterator[Task]:
    """Carry on from `saved`. A slice ends at the first yield after `seconds`, or when stopping."""
    task = Task(saved.index, saved.seed, _copy(saved.state, writeable=True), saved.progress)
    progress = saved.progress
    deadline = time.monotonic() + seconds
    steps = analysis.work(params, task)
    if not isinstance(steps, Iterator | None):
        raise TypeError("work() must put its results in task.state, not return them")
    for fraction in steps or ():
        if fraction is not None:
            progress = min(max(0.0, float(fraction)), 0.999)
        if time.monotonic() >= deadline or stopping():
            yield Task(saved.index, saved.seed, _copy(task.state), progress)
            deadline = time.monotonic() + seconds
    yield Task(saved.index, saved.seed, _copy(task.state), 1.0, done=True)


def carried_on(analysis: Analysis[Any], before: Params, after: Params, saved: Task) -> Task | None:
    """The task of a shorter run, ready for the longer one, if the analysis can make it so."""
    task = Task(
        saved.index, saved.seed, _copy(saved.state, writeable=True), saved.progress, saved.done
    )
    if not (task.state and analysis.lengthen(before, after, task)):
        return None
    return Task(saved.index, saved.seed, task.state)


def work_to_end(analysis: Analysis[Any], params: Params, index: int) -> Task:
    return next(work_in_slices(analysis, params, Task(index, params.seed), float("inf")))


def _copy(state: State, *, writeable: bool = False) -> State:
    copied = {}
    for name, value in state.items():
        if not isinstance(name, str) or not re.fullmatch(r"[\w.-]+", name):
            raise TypeError(f"the state's key {name!r} must be a name of letters, digits and _")
        array = np.array(value, order="C")
        if array.dtype.kind not in "biufc":
            raise TypeError(
                f"state[{name!r}] is a {type(value).__name__}; only numbers and arrays of numbers"
                " can be saved"
            )
        array.flags.writeable = writeable
        copied[name] = array[()]
    return copied
