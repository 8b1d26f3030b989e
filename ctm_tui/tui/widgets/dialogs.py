"""Small questions: pick a line, press a key, or type a line."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.screen import ModalScreen, Screen
from textual.widgets import Input

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.tui.widgets.label import Label
from ctm_tui.tui.widgets.rows import Row, Rows
from ctm_tui.tui.widgets.threads import in_background

_CANCEL = Binding("escape", "dismiss", "cancel")


class Line(Input):
    """One line high, with a cursor that does not blink: an idle app sends nothing."""

    def __init__(self, value: str = "", placeholder: str = "", *, id: str | None = None) -> None:
        super().__init__(text.printable(value), placeholder, compact=True, id=id)
        self.cursor_blink = False
        self.join_pasted: Callable[[str], tuple[str, str]] = lambda lines: (lines, "")

    def on_paste(self, event: events.Paste) -> None:
        """Textual would keep only the first line."""
        pasted = "\n".join(event.text.splitlines()).strip("\n")
        event.prevent_default()
        event.stop()
        try:
            line, remark = self.join_pasted(pasted) if "\n" in pasted else (pasted, "")
        except CtmError as error:
            self.notify(f"Nothing was pasted: {error}", severity="error")
            return
        self.replace(line, *self.selection)
        if remark:
            self.notify(remark)

    def replace(self, text_: str, start: int, end: int) -> None:
        super().replace(text.printable(text_), start, end)


def open_over(screen: Screen[Any], dialog: Screen[Any], answered: Callable[[Any], object]) -> None:
    """Unless another screen has been opened meanwhile. Cancelling is no answer."""

    def closed(answer: object) -> None:
        if answer is not None:
            answered(answer)

    if screen.is_active:
        screen.app.push_screen(dialog, closed)


def close_with(screen: Screen[str], result: str) -> None:
    """Dismissing pops the topmost screen, so one that has been opened meanwhile goes first."""
    app = screen.app
    if screen in app.screen_stack:
        while app.screen is not screen:
            app.pop_screen()
        screen.dismiss(result)


class Pick(ModalScreen[int]):
    """Gives the number of the chosen line."""

    BINDINGS = [
        _CANCEL,
        Binding("enter", "pick"),
        Binding("pageup", "page(-1)"),
        Binding("pagedown", "page(1)"),
    ]

    def __init__(
        self, title: str, lines: Sequence[str], cursor: int = 0, head: str = "", verb: str = "open"
    ) -> None:
        super().__init__()
        self._head, self._rows = head, Rows([Row(line) for line in lines], cursor, self.moved)
        self._rows.styles.height = len(lines)
        self._title, self._verb = title, verb

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, f"↑↓ choose · enter {self._verb} · esc cancel"):
            if self._head:
                yield Label(Text(self._head, "bold", no_wrap=True))
            yield self._rows

    def moved(self) -> None:
        """Called when the cursor has moved."""

    def action_page(self, direction: int) -> None:
        self._rows.action_move(direction * self._rows.size.height)

    def action_pick(self) -> None:
        self.dismiss(self._rows.cursor)

    def on_rows_picked(self) -> None:
        self.action_pick()


class Choose(ModalScreen[str]):
    """Gives the key that was pressed, of those on offer."""

    BINDINGS = [_CANCEL]

    def __init__(self, title: str, question: str | Sequence[str], keys: Mapping[str, str]) -> None:
        super().__init__()
        self._title, self._keys = title, keys
        self._lines = [question] if isinstance(question, str) else question

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, "esc close"):
            yield Label("".join(f"{text.printable(line)}\n" for line in self._lines))
            for key, meaning in self._keys.items():
                yield Label(Text.assemble((f" {key} ", "reverse"), f" {meaning}"))

    def on_key(self, event: events.Key) -> None:
        if event.key in self._keys and self.is_active:
            event.stop()
            self.dismiss(event.key)


class Ask(ModalScreen[str]):
    """Hands the answer to `act` in a thread, and gives its result. A refusal keeps it open."""

    BINDINGS = [_CANCEL]

    def __init__(self, title: str, question: str, answer: str, act: Callable[[str], str]) -> None:
        super().__init__()
        self._title, self._question, self._act = title, question, act
        self._line, self._problem = Line(answer), Label(id="problem")
        self._acting = False

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, "enter confirm · esc cancel"):
            yield Label(f"{text.printable(self._question)}\n")
            yield self._line
            yield self._problem

    def on_input_submitted(self) -> None:
        if not self._acting:
            self._acting = True
            self._problem.say(Text("Working…", "dim"))
            in_background(
                self, partial(self._act, self._line.value), partial(close_with, self), self._refuse
            )

    def _refuse(self, error: CtmError) -> None:
        self._acting = False
        self._problem.say(Text(text.printable(error), "red"))


def dialog_box(title: str, keys: str) -> Vertical:
    box = Vertical(classes="dialog")
    box.border_title, box.border_subtitle = Text(text.printable(title)), Text(keys)
    return box
