"""Hands a run's tasks to the pool slice by slice, and books what comes back."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from ctm_tui.core.tasks import Task
from ctm_tui.runner import budget
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.pool import Pool

# Takes tasks of a point. Gives them after each slice.
Slicer = Callable[[int, list[Task], Callable[[], bool]], Iterator[list[Task]]]


@dataclass
class _Job:
    point: int
    slices: Iterator[list[Task]]
    memory: float


class Jobs:
    """`conclude` runs on a worker once all tasks are done, and `fail` gets whatever is raised."""

    def __init__(
        self,
        pool: Pool,
        ledger: Ledger,
        slicer: Slicer,
        conclude: Callable[[], None],
        fail: Callable[[BaseException], None],
    ) -> None:
        self._pool, self._ledger, self._slicer = pool, ledger, slicer
        self._conclude, self._fail = conclude, fail
        self._waiting: deque[_Job] = deque()
        self._busy = 0
        self._stopping = False
        self._changed = threading.Condition()

    def begin(self) -> None:
        """Take up what the ledger has left to do."""
        with self._changed:
            self._remaining = self._ledger.remaining(self._pool.workers)
            self._upcoming = next(self._remaining, None)
            self._concluded = False
        self._pool.add(self)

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
        self._pool.remove(self)

    def _open_next(self) -> _Job | None:
        if not self._upcoming:
            return None
        point, tasks = self._upcoming
        load = self._ledger.loads[point]
        memory = load.cost.memory * len(tasks)
        if not budget.PROCESS.admit(self, memory):
            return None
        self._upcoming = next(self._remaining, None)
        return _Job(point, self._slicer(point, tasks, lambda: self._stopping), memory)

    def _advance(self, job: _Job) -> None:
        tasks = next(job.slices)
        self._ledger.book(job.point, tasks)
        with self._changed:
            if tasks[0].done:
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
