"""The selected session: its charts, results and progress, as they come in."""

import time
from dataclasses import replace

from rich.console import RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.widgets import Static

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.render.look import Look
from ctm_tui.render.progress import progress_line
from ctm_tui.render.tables import heading
from ctm_tui.results.report import Report
from ctm_tui.runner.remedies import names_a_remedy
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.library import Entry
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.charts.pager import Pager
from ctm_tui.tui.home import sheets
from ctm_tui.tui.home.follower import Follower
from ctm_tui.tui.widgets.label import Label
from ctm_tui.tui.widgets.threads import Latest

# The space keeps them apart from any chart's title.
_TABLE, _ABOUT, _DETAILS = "Table ", "About ", "Details "
_SHARE_OF_A_CORE = 0.04  # for reports and charts while a session runs
_LONGEST_REST = 10.0


class Viewer(Vertical):
    """`point` counts from 1, and is None for the summary of a sweep or the only point."""

    def __init__(self, bench: Workbench, look: Look) -> None:
        super().__init__()
        self._bench, self._look = bench, look
        self.entry: Entry | None = None
        self.outcome: Outcome | None = None
        self.point: int | None = None
        self.pager = Pager(look)
        self.mirror: Pager | None = None  # a full-screen chart that is kept up to date too
        self._words = Static(markup=False)
        self.sheet = VerticalScroll(self._words, can_focus=False)
        self._heading, self._progress = Label(id="heading"), Label(id="progress")
        self._results, self._note = Label(id="results"), Label(id="note")
        self._reader: tuple[Follower, Latest[Outcome]] | None = None
        self._read_at = 0.0

    def compose(self) -> ComposeResult:
        yield self._heading
        yield self._note
        yield self.pager
        yield self.sheet
        yield self._results
        yield self._progress

    @property
    def report(self) -> Report:
        return self.outcome.report_of(self.point) if self.outcome else Report()

    def follow(self, entry: Entry) -> None:
        """Called whenever the list changes."""
        earlier, self.entry = self.entry, entry
        if not earlier or earlier.name != entry.name or _created(earlier) != _created(entry):
            self.outcome = self.point = self.mirror = None
            self.pager.frame = 0
            self.reload()
            self._redraw()
        elif entry != earlier and (entry.status.state != "running" or self._rested()):
            self._read()
        self._show_status()

    def reload(self) -> None:
        """With a thread of its own, so that a report which hangs holds up no other session."""
        if not self.entry:
            return
        follower = Follower(self._bench, self.entry.name)

        def arrived(news: Outcome | CtmError) -> None:
            if self._reader and self._reader[0] is follower:
                self._take(news)

        self._reader = follower, Latest(self, arrived, arrived)
        self._read()

    def say(self, words: RenderableType) -> None:
        """In place of a session."""
        self.entry = self.outcome = self._reader = None
        self._redraw(words)
        self._show_status()

    def open_point(self, point: int | None) -> None:
        self.point = point
        self._redraw()
        self._show_status()

    def on_tab_bar_switched(self) -> None:
        self.sheet.scroll_home(animate=False)
        self._show_words()

    def on_resize(self) -> None:
        if self.outcome:
            self._show_words()

    def _rested(self) -> bool:
        drawing, sending = (self.mirror or self.pager).view.cost
        reading = self._reader[1].cpu_seconds if self._reader else 0
        rest = max(min((drawing + reading) / _SHARE_OF_A_CORE, _LONGEST_REST), sending)
        return not self.pager.charts or time.monotonic() - self._read_at > rest

    def _read(self) -> None:
        if self._reader:
            self._read_at = time.monotonic()
            self._reader[1].submit(self._reader[0].outcome)

    def _take(self, news: Outcome | CtmError) -> None:
        if isinstance(news, CtmError):
            self.outcome = None
            self._redraw(Text(text.printable(news), "red"))
            return
        if self.entry and self.entry.status.state == news.status.state == "paused":
            news = replace(news, status=replace(news.status, message=self.entry.status.message))
        self.outcome = news
        if self.mirror:
            self.mirror.show(self.report)
        else:
            self._redraw()
        self._show_status()

    def _redraw(self, instead: RenderableType = "") -> None:
        self.pager.show(self.report, [_TABLE, _ABOUT, _DETAILS] if self.outcome else [])
        self._show_words(instead)

    def _show_words(self, instead: RenderableType = "") -> None:
        outcome, tab = self.outcome, self.pager.tabs.current
        self.set_class((bool(outcome) and not self.pager.charts) or bool(instead), "reading")
        if not outcome:
            self._words.update(instead)
            self._results.say("")
        elif tab == _DETAILS:
            self._words.update(sheets.details(outcome, self.point, self._look, self._noted))
        elif tab == _ABOUT:
            self._words.update(sheets.explanation(outcome, self._bench.catalog, self._look))
        elif tab == _TABLE:
            self._words.update(sheets.table(outcome, self.report, self._look, self.size.width))
        else:
            brief = sheets.brief(outcome, self.report, self._look, self.size)
            self._results.styles.height = brief.plain.count("\n") + 1
            self._results.say(brief)

    def _show_status(self) -> None:
        self._heading.say(self.heading)
        self._note.say(f"Note: {self._noted}")
        self._note.display = bool(self._noted)
        if not self.entry:
            self._progress.say("")
            return
        status = self.entry.status
        if self.outcome and "running" not in (status.state, self.outcome.status.state):
            status = self.outcome.status  # it knows of damage, which the list does not
        elsewhere = status.state == "running" and self.entry.name not in self._bench.active
        remarks = {
            progress_line(status, self.size.width // 6, self._look): True,
            "in the background": elsewhere,
            "space resumes": status.state == "paused",
            "a applies the remedy": self.outcome and names_a_remedy(self.outcome),
            "p opens a point": self.outcome and self.outcome.summary and not self.point,
            "esc for the whole sweep": self.point,
        }
        self._progress.say(" · ".join(remark for remark, holds in remarks.items() if holds))

    @property
    def _noted(self) -> str:
        return self.entry.note if self.entry else ""

    @property
    def heading(self) -> str:
        entry = self.entry
        return heading(entry.name, entry.description, self.point) if entry else ""


def _created(entry: Entry) -> str:
    return entry.description.created if entry.description else ""
