"""Daemon threads for slow work. Textual's own workers would keep the process alive after quit."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from textual.dom import DOMNode

from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure

R = TypeVar("R")


def in_background(
    owner: DOMNode,
    work: Callable[[], R],
    done: Callable[[R], object] = lambda _: None,
    failed: Callable[[CtmError], object] | None = None,
) -> None:
    """`done` and `failed` are called in the event loop. By default a failure is a notification."""
    threading.Thread(target=_attempt, args=(owner, work, done, failed), daemon=True).start()


class Latest(Generic[R]):
    """Does one job at a time, and skips those that a newer one has overtaken."""

    def __init__(
        self,
        owner: DOMNode,
        done: Callable[[R], object],
        failed: Callable[[CtmError], object] | None = None,
    ) -> None:
        self._owner, self._done, self._failed = owner, done, failed
        self._lock = threading.Lock()
        self._next: Callable[[], R] | None = None
        self._working = False
        self.cpu_seconds = 0.0  # of the last job

    def submit(self, work: Callable[[], R]) -> None:
        with self._lock:
            self._next = work
            if not self._working:
                self._working = True
                threading.Thread(target=self._drain, daemon=True).start()

    def _drain(self) -> None:
        while work := self._take():
            began = time.thread_time()
            _attempt(self._owner, work, self._done, self._failed)
            self.cpu_seconds = time.thread_time() - began

    def _take(self) -> Callable[[], R] | None:
        with self._lock:
            work, self._next = self._next, None
            self._working = work is not None
            return work


def post(owner: DOMNode, callback: Callable[[R], object], news: R) -> None:
    """From any thread, without waiting: the event loop may be stalled or gone."""
    with suppress(RuntimeError):
        owner.call_later(callback, news)


def _attempt(
    owner: DOMNode,
    work: Callable[[], R],
    done: Callable[[R], object],
    failed: Callable[[CtmError], object] | None,
) -> None:
    def complain(error: CtmError) -> None:
        owner.app.notify(str(error), severity="error")

    try:
        result = work()
    except (Exception, SystemExit) as error:
        worded = error if isinstance(error, CtmError) else CtmError(describe_failure(error))
        post(owner, failed or complain, worded)
    else:
        post(owner, done, result)
