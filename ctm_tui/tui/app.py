"""The Textual application: themes, help, the command palette, and quitting."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from platformdirs import user_config_path
from rich.segment import Segment
from textual.app import SystemCommand
from textual.binding import Binding
from textual.color import Color
from textual.filter import LineFilter, NoColor
from textual.notifications import SeverityLevel
from textual.screen import ModalScreen, Screen

from ctm_tui import text
from ctm_tui.render import labels
from ctm_tui.render.look import Look
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.home.screen import Home
from ctm_tui.tui.type_ahead import TypeAheadApp
from ctm_tui.tui.widgets.dialogs import Choose
from ctm_tui.tui.widgets.help import Help, explained
from ctm_tui.tui.widgets.threads import in_background

_THEMES = {"terminal": "ansi-dark", "light": "textual-light", "dark": "textual-dark"}
_NOTICE_SECONDS = {"information": 4, "warning": 8, "error": 12}


class _Ascii(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(labels.cell_for_cell(s.text), s.style, s.control) for s in segments]


class CtmApp(TypeAheadApp):
    """On leaving it, sessions that are still running are meant for the background."""

    CSS_PATH = "app.tcss"
    ALLOW_SELECT = False
    BINDINGS = [
        Binding("question_mark", "help", "help", tooltip="This help"),
        Binding("f1", "help", show=False, tooltip="This help"),
        Binding(
            "colon", "command_palette", show=False, tooltip="Search the commands (also ctrl+p)"
        ),
        Binding("ctrl+c", "quit", show=False),
    ]

    def __init__(
        self,
        bench: Workbench,
        look: Look,
        name: str | None = None,
        heartbeat: Callable[[], object] = lambda: None,
    ) -> None:
        self._heartbeat = heartbeat
        self._plainer: list[LineFilter] = [_Ascii()] if look.ascii else []
        if not look.colors:
            self._plainer.append(NoColor())
        super().__init__()
        self._bench, self._home = bench, Home(bench, look, name)
        self.animation_level = "none"
        self._theme_name = "terminal"
        with suppress(OSError, ValueError):
            self._theme_name = (
                saved if (saved := _theme_file().read_text()) in _THEMES else "terminal"
            )
        self.theme = _THEMES[self._theme_name]

    def on_mount(self) -> None:
        self.set_interval(1, self._heartbeat)

    def get_default_screen(self) -> Screen[None]:
        return self._home

    def get_line_filters(self) -> Sequence[LineFilter]:
        return [*super().get_line_filters(), *self._plainer]

    def get_key_display(self, binding: Binding) -> str:
        return super().get_key_display(binding).replace("⏎", "enter")

    def get_system_commands(self, screen: Screen[Any]) -> Iterator[SystemCommand]:
        bindings = list(explained(screen))
        for binding in bindings:
            if sum(other.tooltip == binding.tooltip for other in bindings) == 1:
                owner = screen if binding in screen.BINDINGS else self
                yield SystemCommand(binding.tooltip, "", partial(owner.run_action, binding.action))

    def notify(
        self,
        message: str,
        *,
        title: str = "",
        severity: SeverityLevel = "information",
        timeout: float | None = None,
        markup: bool = True,
    ) -> None:
        """Messages hold names and plugins' words, so they are never markup."""
        super().notify(
            text.printable(message),
            title=title,
            severity=severity,
            timeout=timeout or _NOTICE_SECONDS[severity],
            markup=False,
        )

    def action_help(self) -> None:
        if not isinstance(self.screen, ModalScreen):
            self.push_screen(Help(self.screen))

    def action_next_theme(self) -> None:
        names = list(_THEMES)
        self._theme_name = names[(names.index(self._theme_name) + 1) % len(names)]
        self.theme = _THEMES[self._theme_name]
        with suppress(OSError):
            _theme_file().parent.mkdir(parents=True, exist_ok=True)
            _theme_file().write_text(self._theme_name)

    async def action_quit(self) -> None:
        def answered(key: str | None) -> None:
            if key == "k":
                self.exit()
            elif key == "p":
                in_background(self, self._bench.pause_all, lambda _: self.exit())

        if not (running := list(self._bench.active)):
            self.exit()
        elif not isinstance(self.screen, Choose):
            question = f"Still running: {text.clipped(', '.join(running), 200)}."
            keys = {"k": "keep running in the background", "p": "pause, to resume later"}
            self.push_screen(Choose("Quit", question, keys), answered)


def _theme_file() -> Path:
    return user_config_path("ctm-tui") / "theme"
