"""Keeps the work safe when a signal arrives or the terminal goes away or stalls.

A stalled terminal blocks the main thread in a write, so the saving is done by a thread that never
touches the terminal, and that ends the process itself if the main thread cannot.
"""

import os
import select
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from types import FrameType, TracebackType
from typing import Self

from ctm_tui.errors import CtmError
from ctm_tui.runner.workbench import Workbench

STALL_SECONDS = 10.0
_POLL_SECONDS = 0.1
_LAST_WORDS_SECONDS = 1.0
_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)


class Guard:
    """SIGINT and SIGTERM pause. SIGHUP and a lost or stalled terminal hand over to the background.

    The front end calls `alive` regularly, and winds up when `on_stop` is called, from a thread.
    """

    def __init__(
        self, bench: Workbench, terminal: int | None, on_stop: Callable[[], object] = lambda: None
    ) -> None:
        self._bench, self._terminal, self._on_stop = bench, terminal, on_stop
        self.signal: int | None = None
        self.saved = threading.Event()
        self._left = threading.Event()
        self._last_seen = time.monotonic()

    def alive(self) -> None:
        self._last_seen = time.monotonic()

    def __enter__(self) -> Self:
        # Under nohup the user has already said that a hang-up is to be ignored.
        watched = [
            n
            for n in _SIGNALS
            if n != signal.SIGHUP
            or self._terminal is not None
            or signal.getsignal(n) != signal.SIG_IGN
        ]
        self._handlers = {number: signal.signal(number, self._note) for number in watched}
        threading.Thread(target=self._watch, name="guard", daemon=True).start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        # A write to a terminal that has just gone can fail before its SIGHUP arrives.
        if self._hung_up():
            self._note(signal.SIGHUP, None)
        if self.signal:
            self.saved.wait()
            return
        self._left.set()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def _note(self, number: int, frame: FrameType | None) -> None:
        self.signal = self.signal or number

    def _hung_up(self) -> bool:
        if self._terminal is None:
            return False
        poll = select.poll()
        poll.register(self._terminal, select.POLLHUP)
        return any(events & (select.POLLHUP | select.POLLERR) for _, events in poll.poll(0))

    def _watch(self) -> None:
        while not self.signal:
            asleep_since = time.monotonic()
            if self._left.wait(_POLL_SECONDS):
                return
            if time.monotonic() - asleep_since > STALL_SECONDS / 2:
                self.alive()  # the whole process was suspended; the terminal is not to blame
            if self._hung_up():
                self._note(signal.SIGHUP, None)
            elif self._terminal is not None and time.monotonic() - self._last_seen > STALL_SECONDS:
                with suppress(CtmError):
                    self._bench.hand_over()
        if self.signal == signal.SIGHUP:
            with suppress(CtmError):
                self._bench.hand_over()
        self._bench.close()
        self.saved.set()
        with suppress(Exception):
            self._on_stop()
        time.sleep(_LAST_WORDS_SECONDS)
        os._exit(128 + self.signal)
