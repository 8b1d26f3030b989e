"""Hands a run's tasks to the pool slice by slice, and books what comes back."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from ctm_tui.analysis.contract import Task
from ctm_tui.runner import budget
from ctm_tui.runner.ledger import Ledger
from ctm_tui.store.checkpoints import Key, Saved

# Takes tasks of a point. Gives them after each slice, or None after a slice that brought no news.
Slicer = Callable[[int, list[Task], Callable[[], bool]], Iterator[list[Task] | None]]


@dataclass
class _Job:
    point: int
    slices: Iterator[list[Task] | None]
    memory: float


class Jobs:
    """`conclude` runs on a worker once all tasks are done, and `fail` gets whatever is raised."""

    def __init__(
        self,
        ledger: Ledger,
        slicer: Slicer,
        conclude: Callable[[], None],
        fail: Callable[[BaseException], None],
        *,
        local: bool,
    ) -> None:
        self._ledger, self._slicer, self._local = ledger, slicer, local
        self._conclude, self._fail = conclude, fail
        self._waiting: deque[_Job] = deque()
        self._busy = 0
        self._stopping = False
        self._finished: dict[Key, Saved] = {}
        self._changed = threading.Condition()
        self.begin()

    def begin(self) -> None:
        """Take up what the ledger has left to do."""
        with self._changed:
            self._remaining = self._ledger.remaining()
            self._upcoming = next(self._remaining, None)
            self._concluded = False

    def next_slice(self) -> Callable[[], None] | None:
        with self._changed:
            if self._stopping:
                return None
            if job := self._waiting.popleft() if self._waiting else self._open_next():
                self._busy += 1
                return partial(self._guarded, partial(self._advance, job))
            if not (self._concluded or self._busy or self._upcoming):
                self._concluded = True
                self._busy += 1
                return partial(self._guarded, self._conclude)
            return None

    def stop(self, seconds: float) -> None:
        """Wait briefly for slices under way. A plugin that never returns is left behind."""
        with self._changed:
            self._stopping = True
            self._changed.wait_for(lambda: not self._busy, seconds)
            self._waiting.clear()

    def take_changes(self) -> tuple[dict[Key, Saved], dict[Key, Saved]]:
        """The tasks finished since the last call, and all that are unfinished."""
        with self._changed:
            finished, self._finished = self._finished, {}
            return finished, self._ledger.unfinished()

    def _open_next(self) -> _Job | None:
        if not self._upcoming:
            return None
        point, tasks = self._upcoming
        load = self._ledger.loads[point]
        memory = load.cost.memory * len(tasks) * self._local
        if not budget.PROCESS.admit(self, memory):
            return None
        self._upcoming = next(self._remaining, None)
        return _Job(point, self._slicer(point, tasks, lambda: self._stopping), memory)

    def _advance(self, job: _Job) -> None:
        tasks = next(job.slices) or []
        with self._changed:
            self._ledger.record(job.point, *tasks)
            if tasks and tasks[0].done:
                slot = self._ledger.description.slots[job.point]
                self._finished |= {(slot, task.index): Saved(task.state, 1.0) for task in tasks}
                budget.PROCESS.release(self, job.memory)
            elif not self._stopping:
                self._waiting.append(job)

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except BaseException as error:
            self._stopping = True
            self._fail(error)
        finally:
            with self._changed:
                self._busy -= 1
                self._changed.notify_all()
