"""Small helps with the states of tasks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ctm_tui.analysis.contract import State, Task
from ctm_tui.maps.arrays import Floats, real


def keep_only(state: State, *names: str) -> None:
    """Drop what a finished task no longer needs."""
    for name in state.keys() - set(names):
        del state[name]


def resampled(times: ArrayLike, curves: ArrayLike, new_times: ArrayLike) -> Floats:
    """Curves along the last axis at other times: joined by lines, and NaN past what is known."""
    rows, old, new = np.atleast_2d(real(curves)), real(times), real(new_times)
    known = np.isfinite(rows[0])
    if not known.any():
        return np.full((*np.shape(curves)[:-1], new.size), np.nan)
    moved = [np.interp(new, old[known], row[known], right=np.nan) for row in rows]
    return np.reshape(moved, (*np.shape(curves)[:-1], new.size))


def widened(values: ArrayLike, N: int) -> NDArray[Any]:
    """Values over the momenta, along the last axis, in a basis of N: zero on those added."""
    values = np.asarray(values)
    if (margin := (N - values.shape[-1]) // 2) <= 0:
        return values
    wide = np.zeros((*values.shape[:-1], N), values.dtype)
    wide[..., margin:-margin] = values
    return wide


def furthest(tasks: Sequence[Task]) -> list[Task]:
    """The finished tasks or, until there are any, the one that has got furthest."""
    return [task for task in tasks if task.done] or [max(tasks, key=lambda task: task.progress)]
