"""Which Dask worker a task goes to, so that none is given more than its threads and memory hold."""

import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ctm_tui import text
from ctm_tui.errors import CtmError

STALL_SECONDS = 20.0
_PAUSES_AT = 0.8  # of its limit, by Dask's default
_OWN_BYTES = 250e6  # Dask, NumPy and the compiled kernels


class ClusterError(CtmError):
    """The cluster cannot go on. The work so far is sound, so the run pauses."""


@dataclass
class _Worker:
    slots: int
    limit: float
    tasks: dict[str, float] = field(default_factory=dict)
    paused_since: float | None = None

    def has_room(self, size: float) -> bool:
        if self.paused_since or len(self.tasks) >= self.slots or size > _PAUSES_AT * self.limit:
            return False
        needed = _OWN_BYTES + sum(self.tasks.values()) + size
        return not self.tasks or needed <= _PAUSES_AT * self.limit


class Placement:
    def __init__(self) -> None:
        self._workers: dict[str, _Worker] = {}
        self._lock = threading.Lock()

    def update(self, reports: Mapping[str, Mapping[str, Any]]) -> list[str]:
        """Take in the scheduler's reports. Gives the workers that have paused for lack
        of memory.
        """
        with self._lock:
            self._workers = {
                address: self._workers.get(address)
                or _Worker(report["nthreads"], report["memory_limit"] or float("inf"))
                for address, report in reports.items()
            }
            for address, worker in self._workers.items():
                if reports[address].get("status") != "paused":
                    worker.paused_since = None
                elif not worker.paused_since:
                    # Its tasks need more than they said, so it gets fewer from now on.
                    worker.paused_since, worker.slots = (
                        time.monotonic(),
                        max(1, len(worker.tasks) // 2),
                    )
                    worker.tasks.clear()
            return [address for address, worker in self._workers.items() if worker.paused_since]

    def place(self, token: str, size: float) -> str | None:
        """The worker that holds this task, or takes it now. None while there is no room."""
        with self._lock:
            workers = self._workers
            if holder := next((a for a, w in workers.items() if token in w.tasks), None):
                return holder
            self._check(size)
            free = [address for address, worker in workers.items() if worker.has_room(size)]
            chosen = min(free, key=lambda a: len(workers[a].tasks) / workers[a].slots, default=None)
            if chosen:
                workers[chosen].tasks[token] = size
            return chosen

    def holds(self, address: str, token: str) -> bool:
        with self._lock:
            return address in self._workers and token in self._workers[address].tasks

    def release(self, token: str) -> None:
        with self._lock:
            for worker in self._workers.values():
                worker.tasks.pop(token, None)

    def _check(self, size: float) -> None:
        if not self._workers:
            return
        largest = max(worker.limit for worker in self._workers.values())
        remedy = "Give the workers more memory, or ask for a smaller size; then resume."
        if size > _PAUSES_AT * largest:
            raise ClusterError(
                f"A task needs about {text.size(size)}, and the largest worker has"
                f" {text.size(largest)}. {remedy}"
            )
        pauses = [worker.paused_since for worker in self._workers.values()]
        if all(since and time.monotonic() - since > STALL_SECONDS for since in pauses):
            raise ClusterError(
                f"The run has stalled: every worker is paused, out of memory. {remedy}"
            )
