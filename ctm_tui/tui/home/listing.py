"""Keeps the list of sessions up to date, from a thread."""

import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from rich.cells import cell_len, set_cell_size
from textual.dom import DOMNode

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.render.progress import percent
from ctm_tui.runner.run import Run
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.library import Entry
from ctm_tui.store.sorting import sorted_value
from ctm_tui.tui.widgets.rows import Row
from ctm_tui.tui.widgets.threads import post

_RUNNING_SECONDS, _IDLE_SECONDS = 0.5, 2.0
# Of very many sessions the latest are shown first, before reading the rest slows the painting.
_FIRST_SCREENFUL, _PAINT_SECONDS = 40, 0.1
_LONGEST_VALUE = 13
_MARKS = {"running": ("▶", "green"), "paused": ("‖", ""), "done": ("✓", ""), "failed": ("✗", "red")}


class Listing:
    """Calls `changed` with the entries, and `troubled` with what the user should be told."""

    def __init__(
        self,
        owner: DOMNode,
        bench: Workbench,
        changed: Callable[[list[Entry]], object],
        troubled: Callable[[str], object],
    ) -> None:
        self._owner, self._bench, self._changed, self._troubled = owner, bench, changed, troubled
        self._wake, self._closed = threading.Event(), False
        self._runs: dict[str, Run] = {}
        self._last_words: dict[str, str] = {}  # a full disk cannot hold its own message
        self._problem = ""

    def start(self) -> None:
        threading.Thread(target=self._poll, name="listing", daemon=True).start()

    def refresh(self) -> None:
        self._wake.set()

    def track(self, run: Run) -> None:
        """So that even a run which ends at once has its last words heard."""
        self._runs[run.session.name] = run
        self._last_words.pop(run.session.name, None)
        self.refresh()

    def close(self) -> None:
        self._closed = True
        self.refresh()

    def _poll(self) -> None:
        known = self._read(_FIRST_SCREENFUL)
        post(self._owner, self._changed, known)
        time.sleep(_PAINT_SECONDS)
        while not self._closed:
            self._wake.clear()
            if (entries := self._read()) != known:
                post(self._owner, self._changed, entries)
            known = entries
            running = any(entry.status.state == "running" for entry in entries)
            self._wake.wait(_RUNNING_SECONDS if running else _IDLE_SECONDS)

    def _read(self, most: int | None = None) -> list[Entry]:
        statuses = {name: run.status() for name, run in list(self._runs.items())}
        for name, status in statuses.items():
            if status.state != "running" and self._runs[name].wait(0):
                del self._runs[name]
                if status.message:
                    self._last_words[name] = status.message
                    post(self._owner, self._troubled, f"{text.quoted(name)}: {status.message}")
        try:
            entries = self._bench.library.entries(most)
        except CtmError as error:
            if str(error) != self._problem:
                post(self._owner, self._troubled, str(error))
            self._problem = str(error)
            return []
        live = {name: run.status() for name, run in self._bench.active.items()}
        for entry in entries:
            if entry.status.state == "paused" and (words := self._last_words.get(entry.name)):
                live.setdefault(entry.name, replace(entry.status, message=words))
        return [replace(e, status=live[e.name]) if e.name in live else e for e in entries]


def row_of(entry: Entry, order: str, *, marked: bool) -> Row:
    """It ends with the value by which the list is sorted, or else with the progress."""
    mark, style = _MARKS[entry.status.state]
    end = "" if entry.status.state == "done" else f" {percent(entry.status)}"
    if value := sorted_value(entry, order):
        end = f" {text.clipped(value, _LONGEST_VALUE)}"
    return Row(f"{mark}{'*' if marked else ' '}{text.printable(entry.name)}", end, style)


def strip(rows: Sequence[Row], cursor: int, remark: str, width: int) -> str:
    """The list on one line: the chosen session in brackets, and the neighbours that fit."""
    start, end = " Sessions ", f" {remark} ↑↓ {cursor + 1}/{len(rows)} "
    room = width - len(start) - len(end)
    line = f"[{text.clipped(rows[cursor].left, 30)}{rows[cursor].right}]"
    for place in (cursor + step * side for step in range(1, 8) for side in (-1, 1)):
        if 0 <= place < len(rows):
            name = text.clipped(rows[place].left, 20) + rows[place].right
            if cell_len(line + name) + 2 > room:
                break
            line = f"{name}  {line}" if place < cursor else f"{line}  {name}"
    return start + set_cell_size(line, max(room, 0)) + end
