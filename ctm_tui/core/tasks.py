"""The pieces of a run, and small helps with their states."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real
from ctm_tui.parts.randomness import random_stream

State = dict[str, Any]


@dataclass(eq=False, slots=True)
class Task:
    """One independent piece of a run, usually one realization.

    Attributes:
        index: Its number, counted from 0.
        seed: The session's seed.
        state: Named arrays and numbers, which are saved with the session.
        progress: The fraction of its work that is done.
        done: Whether it has finished.
    """

    index: int
    seed: int
    state: State = field(default_factory=dict)
    progress: float = 0.0
    done: bool = False

    def rng(self) -> np.random.Generator:
        """This task's own random numbers, from their beginning."""
        return random_stream(self.seed, self.index)


@dataclass(frozen=True)
class Cost:
    """A rough estimate of what one task needs.

    Attributes:
        seconds: Its run time.
        memory: The bytes that it needs while it runs.
        kept: The bytes that it leaves when it has finished.
        company: How many tasks it pays to give to `work_together` at once, however long they are.
    """

    seconds: float = 1.0
    memory: float = 0.0
    kept: float = 0.0
    company: int = field(default=1, kw_only=True)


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


def furthest(tasks: Sequence[Task]) -> list[Task]:
    """The finished tasks or, until there are any, the one that has got furthest."""
    return [task for task in tasks if task.done] or [max(tasks, key=lambda task: task.progress)]
