"""The memory for running tasks, which all runs of this process share."""

import threading
import time

from ctm_tui.runner import resources

_MEASURE_SECONDS = 1.0


class Budget:
    """A task that is alone is always admitted, and one that had to wait goes before later ones."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: dict[object, float] = {}
        self._results: dict[object, float] = {}
        self._first_in_line: tuple[object, float] | None = None
        self._room, self._measured = 0.0, -_MEASURE_SECONDS

    def room(self) -> float:
        """What the process would have with no task running."""
        with self._lock:
            return self._current_room()

    def enter(self, run: object, results: float) -> None:
        """`results` is what the run's finished tasks will come to."""
        with self._lock:
            self._running[run], self._results[run] = 0.0, results

    def leave(self, run: object) -> None:
        with self._lock:
            self._running.pop(run, None)
            self._results.pop(run, None)
            if self._first_in_line and self._first_in_line[0] is run:
                self._first_in_line = None

    def admit(self, run: object, size: float) -> bool:
        with self._lock:
            first, wanted = self._first_in_line or (run, 0.0)
            taken = sum(self._running.values()) + (0 if first is run else wanted)
            if size and taken and taken + size + sum(self._results.values()) > self._current_room():
                self._first_in_line = self._first_in_line or (run, size)
                return False
            self._current_room()
            if first is run:
                self._first_in_line = None
            self._running[run] += size
            return True

    def release(self, run: object, size: float) -> None:
        with self._lock:
            if run in self._running:
                left = self._running[run] - size
                self._running[run] = left if left >= 1 else 0.0  # no remainder of rounding

    def _current_room(self) -> float:
        """Running tasks have taken an unknown part of their share, so only a lower bound is new."""
        if time.monotonic() - self._measured > _MEASURE_SECONDS:
            free, taken = resources.memory_limit(), sum(self._running.values())
            self._room = min(max(self._room, free), free + taken)
            self._measured = time.monotonic()
        return self._room


PROCESS = Budget()
