"""Runs tasks of an analysis in slices, each ending in copies of them that can be saved."""

import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ctm_tui.analysis.contract import Analysis, works_together
from ctm_tui.analysis.params import Point, system_of
from ctm_tui.core.tasks import State, Task


def work_in_slices(
    analysis: Analysis[Any],
    params: Point,
    saved: Sequence[Task],
    seconds: float,
    stopping: Callable[[], bool] = lambda: False,
) -> Iterator[list[Task]]:
    """Carry on from `saved`: one task, or several new ones if the analysis works on them together.

    A slice ends at the first yield after `seconds`, or when stopping.
    """
    tasks = [Task(t.index, t.seed, _copy(t.state, writeable=True), t.progress) for t in saved]
    progress = saved[0].progress
    deadline = time.monotonic() + seconds
    if works_together(analysis):
        steps = analysis.work_together(params, tasks)
    else:
        steps = analysis.work(params, *tasks)
    if not isinstance(steps, Iterator | None):
        raise TypeError("work() must put its results in task.state, not return them")
    for fraction in steps or ():
        if fraction is not None:
            progress = min(max(0.0, float(fraction)), 0.999)
        if time.monotonic() >= deadline or stopping():
            yield [Task(t.index, t.seed, _copy(t.state), progress) for t in tasks]
            deadline = time.monotonic() + seconds
    yield [Task(t.index, t.seed, _copy(t.state), 1.0, done=True) for t in tasks]


def carried_on(analysis: Analysis[Any], before: Point, after: Point, saved: Task) -> Task | None:
    """The task of a shorter run, ready for the longer one, if the analysis can make it so."""
    task = Task(
        saved.index, saved.seed, _copy(saved.state, writeable=True), saved.progress, saved.done
    )
    if not (task.state and _same_kicks(before, after) and analysis.lengthen(before, after, task)):
        return None
    return Task(saved.index, saved.seed, task.state)


def _same_kicks(before: Point, after: Point) -> bool:
    short, long = system_of(before), system_of(after)
    return not (short and long) or long.drive.continues(short.drive)


def work_to_end(analysis: Analysis[Any], params: Point, index: int) -> Task:
    return finished(analysis, params, Task(index, params.seed))


def finished(analysis: Analysis[Any], params: Point, saved: Task) -> Task:
    return next(work_in_slices(analysis, params, [saved], float("inf")))[0]


@lru_cache(256)
def _is_name(key: object) -> bool:
    return isinstance(key, str) and bool(re.fullmatch(r"[\w.-]+", key))


def _copy(state: State, *, writeable: bool = False) -> State:
    copied = {}
    for name, value in state.items():
        if not _is_name(name):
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
