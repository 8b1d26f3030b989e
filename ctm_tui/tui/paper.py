"""The paper's figures: starts their sessions, follows them, and shows the scorecard."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import Screen
from textual.widgets import Footer, Static

from ctm_tui import text
from ctm_tui.paper import scorecard
from ctm_tui.paper.exhibits import EXHIBITS
from ctm_tui.paper.plan import expected_seconds, session_name, sessions_for
from ctm_tui.paper.publish import publish
from ctm_tui.render.look import Look
from ctm_tui.render.progress import percent
from ctm_tui.render.tables import grid, remarks
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.outcome import Outcome
from ctm_tui.store.session import Session
from ctm_tui.tui.widgets.label import Header
from ctm_tui.tui.widgets.threads import Latest, in_background

_REFRESH_SECONDS = 2


class _News(NamedTuple):
    waiting: list[str]
    scores: list[scorecard.Score]
    warnings: list[str]


class PaperScreen(Screen[None]):
    BINDINGS = [
        Binding("enter", "start", "start", tooltip="Start the sessions, or carry on"),
        Binding("space", "pause", "pause", tooltip="Pause them all"),
        Binding("s", "size", "size", tooltip="Reduced or published sizes"),
        Binding("e", "write", "export", tooltip="Write the figures and scorecard to paper/"),
        Binding("escape,q", "dismiss", "back", tooltip="Back to the sessions, which run on"),
    ]

    def __init__(self, bench: Workbench, look: Look) -> None:
        super().__init__()
        self._bench, self._look = bench, look
        self._quick = not any(s.exists() for s in self._sessions(quick=False).values())
        self._header, self._sheet = Header(), Static(markup=False)
        self._finished: dict[str, Outcome] = {}
        self._reader = Latest(self, self._show)
        self._shown: object = None

    def compose(self) -> ComposeResult:
        yield self._header
        yield VerticalScroll(self._sheet)
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._read()
        self.set_interval(_REFRESH_SECONDS, self._read)

    def action_size(self) -> None:
        self._quick = not self._quick
        self._read()

    def action_start(self) -> None:
        bench, quick = self._bench, self._quick

        def start() -> str:
            sessions = set(sessions_for(bench, EXHIBITS, quick=quick).values())
            seconds = sum(expected_seconds(bench, session) for session in sessions)
            for session in sessions:
                if self._state(session) != "running" and not bench.settled(session):
                    bench.start(session)
            return f"This should take about {text.duration(seconds)}."

        in_background(self, start, self.notify)

    def action_pause(self) -> None:
        def pause() -> None:
            for session in self._sessions(quick=self._quick).values():
                if run := self._bench.active.get(session.name):
                    run.pause()
                elif session.exists():
                    session.pause()

        in_background(self, pause)

    def action_write(self) -> None:
        quick, folder = self._quick, Path("paper").absolute()

        def write() -> str:
            if not (outcomes := self._outcomes(quick=quick)):
                return "Nothing is finished yet. Press enter to start."
            publish([e for e in EXHIBITS if e.name in outcomes], outcomes, folder, quick=quick)
            return (
                f"Wrote {len(outcomes)} of {len(EXHIBITS)} figures and the scorecard to {folder}."
            )

        in_background(self, write, self.notify)

    def _sessions(self, *, quick: bool) -> dict[str, Session]:
        folder = self._bench.library.folder
        return {e.name: Session(folder / session_name(e, quick=quick)) for e in EXHIBITS}

    def _state(self, session: Session) -> str:
        if session.name in self._bench.active:
            return "running"
        return session.read_status({}).state if session.exists() else "not started"

    def _outcomes(self, *, quick: bool) -> dict[str, Outcome]:
        """Of the finished exhibits."""
        done = {n: s for n, s in self._sessions(quick=quick).items() if self._state(s) == "done"}
        for session in done.values():
            if session.name not in self._finished:
                self._finished[session.name] = Watch(session, self._bench.catalog).outcome()
        return {name: self._finished[session.name] for name, session in done.items()}

    def _read(self) -> None:
        quick = self._quick
        sizes = "reduced size" if quick else "published sizes"
        self._header.say(f" Frahm and Shepelyansky, Phys. Rev. E 80, 016210, at {sizes}")

        def read() -> _News:
            outcomes = self._outcomes(quick=quick)
            waiting = [
                name + self._progress(session)
                for name, session in self._sessions(quick=quick).items()
                if name not in outcomes
            ]
            exhibits = [exhibit for exhibit in EXHIBITS if exhibit.name in outcomes]
            scores = list(scorecard.scores(exhibits, outcomes))
            return _News(waiting, scores, scorecard.warning_lines(outcomes))

        self._reader.submit(read)

    def _progress(self, session: Session) -> str:
        if run := self._bench.active.get(session.name):
            return f" {percent(run.status())}"
        if not session.exists():
            return ""
        status = session.read_status({})
        if status.state == "running":
            return f" {percent(status)}"
        return f" {percent(status)} {status.state}"

    def _show(self, news: _News) -> None:
        if repr(news) != self._shown:
            self._shown = repr(news)
            self._sheet.update(Group(*self._parts(news)))

    def _parts(self, news: _News) -> Iterator[RenderableType]:
        waiting, scores, warnings = news
        label = self._look.label
        done = f"{len(EXHIBITS) - len(waiting)} of {len(EXHIBITS)} figures and checks are done."
        yield Text(f"{done} Each is a session in the list.", "bold")
        if waiting:
            yield Text(f"To do: {', '.join(waiting)}.")
            yield Text(
                "Enter starts them, and s changes the size: the reduced one takes minutes, the"
                " published one about half an hour on two cores."
            )
        if scores:
            rows = ([f"{where}: {what}", *rest] for where, what, *rest in (s.row for s in scores))
            table = grid(scorecard.COLUMNS[1:], (list(map(label, row)) for row in rows))
            table.columns[0].no_wrap, table.columns[-1].no_wrap = False, True
            yield from ("", table)
        yield ""
        yield from remarks(warnings, self._look)
        notes = [scorecard.RULE, *scorecard.explanations(scores)]
        if any(score.warned for score in scores):
            notes.insert(0, scorecard.WARNED)
        yield from (Text(label(note), "dim") for note in notes)
