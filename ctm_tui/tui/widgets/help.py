"""The keys of a screen, read from its bindings so that help and palette cannot go stale."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import VerticalScroll
from textual.screen import ModalScreen, Screen

from ctm_tui.tui.widgets.label import Label

_KEY_COLUMN = 11


def explained(screen: Screen[Any]) -> Iterator[Binding]:
    """The bindings of the screen and of the app that have an explanation."""
    for node in (screen, screen.app):
        yield from (b for b in node.BINDINGS if isinstance(b, Binding) and b.tooltip)


class Help(ModalScreen[None]):
    BINDINGS = [Binding("escape,question_mark,q", "dismiss")]

    def __init__(self, subject: Screen[Any]) -> None:
        super().__init__()
        self._subject = subject

    def compose(self) -> ComposeResult:
        keys: dict[str, list[str]] = {}
        for binding in explained(self._subject):
            first = Binding(binding.key.split(",")[0], binding.action)
            keys.setdefault(binding.tooltip, []).append(self.app.get_key_display(first))
        lines = (
            Text.assemble((" ".join(names).ljust(_KEY_COLUMN), "bold"), meaning)
            for meaning, names in keys.items()
        )
        with VerticalScroll(classes="dialog") as box:
            box.border_title, box.border_subtitle = "Keys", "↑↓ scroll · esc close"
            yield Label(Text("\n").join(lines))
