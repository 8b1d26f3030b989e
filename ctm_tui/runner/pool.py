"""Worker threads that several runs share, slice by slice."""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Protocol

from threadpoolctl import threadpool_limits

_NICENESS = 5
_RETRY_SECONDS = 0.5


class Source(Protocol):
    def next_slice(self) -> Callable[[], None] | None:
        """A short piece of work that raises nothing, or None if there is none just now."""


class Pool:
    """The run that has had the least time goes next. The threads never keep the process alive."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._changed = threading.Condition()
        self._used: dict[Source, float] = {}
        self._closed = False
        self._blas = threadpool_limits(1)
        for _ in range(workers):
            threading.Thread(target=self._work, name="worker", daemon=True).start()

    def add(self, source: Source) -> None:
        with self._changed:
            self._used[source] = min(self._used.values(), default=0.0)
            self._changed.notify_all()

    def remove(self, source: Source) -> None:
        with self._changed:
            self._used.pop(source, None)

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()
        self._blas.restore_original_limits()

    def _work(self) -> None:
        if sys.platform == "linux":  # only there does a thread have a priority of its own
            with suppress(OSError):
                os.nice(_NICENESS)
        while self._do_one_slice():
            pass

    def _do_one_slice(self) -> bool:
        with self._changed:
            while not self._closed and not (found := self._find()):
                # Memory that a task waits for may be freed by another pool, or another process.
                self._changed.wait(_RETRY_SECONDS if self._used else None)
            if self._closed or not found:
                return False
        source, work = found
        began = time.monotonic()
        work()
        with self._changed:
            if source in self._used:
                self._used[source] += time.monotonic() - began
        return True

    def _find(self) -> tuple[Source, Callable[[], None]] | None:
        for source in sorted(self._used, key=self._used.__getitem__):
            if work := source.next_slice():
                self._changed.notify()  # there may be more where this came from
                return source, work
        return None
