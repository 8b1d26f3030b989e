"""Which Dask worker a batch goes to, so that none gets more than its threads and memory hold."""

import math
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.runner.backlog import Backlog, Batch

STALL_SECONDS = 20.0
_PAUSES_AT = 0.8  # of its limit, by Dask's default
_OWN_BYTES = 250e6  # Dask, NumPy and the compiled kernels
_AHEAD_SECONDS = 2.0  # so long before a thread should be free, its next batch is sent


class ClusterError(CtmError):
    """The cluster cannot go on. The work so far is sound, so the run pauses."""


@dataclass(eq=False)
class Worker:
    """The first `slots` of its batches are running. The others are spare, and wait there."""

    address: str
    threads: int
    slots: int
    limit: float
    nanny: str | None = None  # the address of the process that restarts it
    batches: list[Batch] = field(default_factory=list)
    paused_since: float | None = None

    @property
    def takes_work(self) -> bool:
        return not self.paused_since and not any(batch.alone for batch in self.batches)

    @property
    def has_free_slot(self) -> bool:
        return self.takes_work and len(self.batches) < self.slots

    def wants_spare(self, now: float) -> bool:
        # Dask would start a spare at once on a thread that is kept idle to save memory.
        if not self.takes_work or self.slots < self.threads or self.has_free_slot:
            return False
        soon = now + _AHEAD_SECONDS
        ending = sum(b.began is not None and b.began + b.seconds <= soon for b in self.batches)
        return len(self.batches) - self.slots < ending

    def room(self) -> float:
        """The bytes for one more batch, beside the largest that might run at the same time."""
        others = sorted((batch.memory for batch in self.batches), reverse=True)[: self.slots - 1]
        if not others:
            return _PAUSES_AT * self.limit
        return _PAUSES_AT * self.limit - _OWN_BYTES - sum(others)

    def threads_per_task(self, memory: float) -> float:
        """The thread of a task of this size, and those that stay idle to leave it the memory."""
        room = _PAUSES_AT * self.limit - _OWN_BYTES
        if memory * self.slots <= room or not memory:
            return self.threads / self.slots
        return self.threads / max(1, room // memory)

    def note_starts(self, now: float) -> None:
        for batch in self.batches[: self.slots]:
            batch.began = batch.began or now

    def follow(self, status: str) -> None:
        if status != "paused":
            self.paused_since = None
        elif not self.paused_since:
            # Its tasks need more than they said, so it gets fewer from now on.
            self.paused_since = time.monotonic()
            self.slots = max(1, len(self.batches[: self.slots]) // 2)


def surveyed(
    known: Mapping[str, Worker], reports: Mapping[str, Mapping[str, Any]]
) -> dict[str, Worker]:
    """The workers in the scheduler's reports, without those that are starting or closing."""
    workers = {}
    for address, report in reports.items():
        if report["status"] in ("running", "paused"):
            threads, limit = report["nthreads"], report["memory_limit"] or float("inf")
            new = Worker(address, threads, threads, limit, report.get("nanny"))
            workers[address] = known.get(address, new)
            workers[address].follow(report["status"])
    return workers


def place(backlog: Backlog, workers: Collection[Worker]) -> dict[Worker, list[Batch]]:
    """Deal batches out in turn: to the free threads, and then as spares, to bridge a round trip."""
    now, threads = time.monotonic(), sum(worker.slots for worker in workers)
    placed: dict[Worker, list[Batch]] = {}

    def give(worker: Worker) -> bool:
        if batch := backlog.take(worker.room(), threads, worker_is_idle=not worker.batches):
            worker.batches.append(batch)
            worker.note_starts(now)
            placed.setdefault(worker, []).append(batch)
        return bool(batch)

    takers = sorted(workers, key=lambda worker: len(worker.batches) / worker.slots)
    while takers and backlog.groups:
        takers = [worker for worker in takers if worker.has_free_slot and give(worker)]
    takers = list(workers)
    while takers and backlog.groups:
        takers = [worker for worker in takers if worker.wants_spare(now) and give(worker)]
    return placed


def stranded(workers: Collection[Worker]) -> list[tuple[Worker, Batch]]:
    """Spare batches that a free thread elsewhere could start now."""
    spares = [(worker, batch) for worker in workers for batch in worker.batches[worker.slots :]]
    found: list[tuple[Worker, Batch]] = []
    for idle in (worker for worker in workers if worker.has_free_slot):
        room, free = idle.room(), idle.slots - len(idle.batches)
        while spares and free and spares[-1][1].memory <= room:
            found.append(spares.pop())
            room, free = room - found[-1][1].memory, free - 1
    return found


def threads_wanted(backlog: Backlog, workers: Collection[Worker]) -> int:
    """How many threads would take all that waits, beyond those that Dask sees at work.

    Dask counts one thread for a task, but a large task keeps others idle, and so takes them too.
    """
    if not workers or not backlog.groups:
        return backlog.groups
    largest = max(workers, key=lambda worker: worker.limit)
    waiting = sum(count * largest.threads_per_task(memory) for count, memory in backlog.sizes())
    idle = sum(max(0, worker.threads - len(worker.batches)) for worker in workers if worker.batches)
    return math.ceil(waiting) + idle


def check_room(workers: Collection[Worker], size: float) -> None:
    """Refuses to wait for what cannot come. `size` is the memory of the largest waiting task."""
    if not workers:
        return
    largest = max(worker.limit for worker in workers)
    remedy = "Give the workers more memory, or ask for a smaller size; then resume."
    if size > _PAUSES_AT * largest:
        raise ClusterError(
            f"A task needs about {text.size(size)}, and the largest worker has"
            f" {text.size(largest)}. {remedy}"
        )
    pauses = [worker.paused_since for worker in workers]
    if all(since and time.monotonic() - since > STALL_SECONDS for since in pauses):
        raise ClusterError(f"The run has stalled: every worker is paused, out of memory. {remedy}")
