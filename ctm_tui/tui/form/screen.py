"""The form for a new session, made from the plugin's parameters."""

from contextlib import suppress
from functools import partial

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.screen import Screen
from textual.widget import Widget
from textual.widgets import Footer, Input

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.core.key_table import KeyTable
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.fields import keys_of_fields, pasted_field, preset_fields, write_fields
from ctm_tui.inputs.request import NAMING_KEYS, Request
from ctm_tui.inputs.sweeps import write_range, write_rounded
from ctm_tui.inputs.values import default_text, is_numeric, meaning
from ctm_tui.render.look import Look
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.form.draft import Draft, Preview
from ctm_tui.tui.form.naming import Choices, LastName
from ctm_tui.tui.form.order import sections
from ctm_tui.tui.form.presets import Presets
from ctm_tui.tui.widgets.dialogs import Line, close_with
from ctm_tui.tui.widgets.label import Header, Label
from ctm_tui.tui.widgets.threads import Latest, in_background

_MOVE = "Next or previous field"
_SWEEP_HINT = ". To sweep: [1,2,5] or 1:100:5:log"
_SWEEPS_IN_UNITS = {
    "isotope": "Rb85,Rb87",
    "m": "780nm,852nm",
    "s": "1us,2us or 10us:70us:61",
    "K": "1uK,5uK or 1uK:9uK:5",
}


class _Preset(Label, can_focus=True):
    """Stands where a field would, and opens the list of presets."""

    BINDINGS = [Binding("space", "screen.presets", show=False)]

    async def on_click(self) -> None:
        await self.run_action("screen.presets")


class _Fields(VerticalScroll, can_focus=False, inherit_bindings=False):
    """Leaves the arrow keys to the form."""


class Form(Screen[str]):
    """Gives the name of the session that it has made."""

    BINDINGS = [
        Binding("enter", "start", "start", priority=True, tooltip="Start the session"),
        Binding("down", "app.focus_next", "field", key_display="↑↓", tooltip=_MOVE, priority=True),
        Binding("up", "app.focus_previous", show=False, tooltip=_MOVE),
        Binding("f2", "presets", "presets", tooltip="Presets (also space on their line)"),
        Binding("f1", "app.help", "help"),
        Binding("escape", "dismiss", "cancel", tooltip="Leave without starting"),
    ]
    AUTO_FOCUS = ""

    def __init__(self, bench: Workbench, look: Look, plugin: Plugin, start: Request, stem: str):
        super().__init__()
        self._bench, self._look, self._plugin, self._start = bench, look, plugin, start
        self._keys = plugin.keys
        self._lines: dict[str, Line] = {}  # a key keeps its line and text while its part is away
        self._names: dict[Line, str] = {}
        self._meanings: dict[Line, Label] = {}
        self._rows: dict[Line, Horizontal] = {}
        self._headings: dict[str, Label] = {}
        self._fields = _Fields()
        self._where = self._new_line("where", "all points")
        self._session = self._new_line("name", bench.library.free_name(stem))
        self._preset = _Preset("none (F2 to choose)")
        presets = Label(text.printable(", ".join(plugin.presets)), id="meaning")
        self._preset_rows = [_row("preset", self._preset, presets)] if plugin.presets else []
        self._hint, self._scales = Label(id="hint"), Label(id="scales")
        self._verdict = Label(id="problem")
        self._previews = Latest(self, self._accept, self._refuse)
        self._starting, self._stem = False, stem
        # By key and text: all the digits of a cloned axis, which hold until the text is edited.
        self._exact: dict[tuple[str, str], str] = {}

    def compose(self) -> ComposeResult:
        plugin = self._plugin
        yield Header(self._look.label(f" {plugin.name}: {plugin.headline}"))
        with self._fields:
            yield from self._rows_in_order()
        yield self._hint
        yield self._scales
        yield self._verdict
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        written, sweep = write_fields(self._start), self._start.sweep
        for key, axis in sweep.items():
            if as_range := write_range(axis):
                written[key] = as_range
            elif (rounded := write_rounded(axis)) != written[key]:
                self._exact[key, rounded], written[key] = written[key], rounded
        for key, axis in sweep.items():
            are_names = len(axis) > 1 and all(isinstance(each, str) for each in axis)
            if are_names and self._choices(key):
                written[key] = ",".join(axis)  # as it is typed, without brackets and quotes
        self._fill(written, self._start.where)
        shown = (key for keys in sections(self._plugin, self._keys).values() for key in keys)
        usual = (key for key in shown if key in self._plugin.keys)
        next(self._lines[key] for key in usual if not self._choices(key)).focus()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        hint = "Empty fields take the grey values. Press enter to start."
        if isinstance(line := event.widget, Line):
            key = self._names[line]
            hint = f"{key}: {self._meaning(line)}"
            if choices := self._choices(key):
                hint += f". {choices.usage}"
            elif example := _SWEEPS_IN_UNITS.get(self._keys.units.get(key, "")):
                hint += f". To sweep: {example}"
            elif self._lines.get(key) is line and key in self._keys.fields:
                hint += _SWEEP_HINT if is_numeric(self._keys, key) else ""
        self._hint.say(hint)

    def on_input_changed(self, event: Input.Changed) -> None:
        if (
            isinstance(event.input, Line)
            and self._names[event.input].removeprefix(BUILT_IN) in NAMING_KEYS
        ):
            self._follow_parts()
        lines = self._lines  # a part's key has none until that part is chosen
        for pair in self._plugin.keys.alternatives:
            for typed, other in (pair, pair[::-1]):
                if event.input is lines.get(typed) and event.input.value and other in lines:
                    lines[other].value = ""
        if isinstance(line := event.input, Line) and line.value[:1].isdigit():
            for scaled in self._keys.fixed_by(self._names[line]):
                self._lines[scaled].value = ""
        self._previews.submit(self._draft().preview)

    def action_presets(self) -> None:
        menu = Presets(self._plugin, self._look)
        names = menu.names

        def chosen(number: int | None) -> None:
            if number is not None:
                self._fill(*preset_fields(self._plugin, names[number]))
                self._preset.say(text.printable(names[number] or "none"))
                self._stem = names[number] or self._plugin.name
                self._session.placeholder = self._bench.library.free_name(self._stem)

        self.app.push_screen(menu, chosen)

    def action_start(self) -> None:
        if not self._starting:
            self._follow_parts()
            self._starting = True
            in_background(self, self._draft().create, partial(close_with, self), self._stay)

    def _stay(self, error: CtmError) -> None:
        self._starting = False
        self._refuse(error)
        self.query(".faulty Line").focus()

    def _fill(self, written: dict[str, str], where: str) -> None:
        self._show_keys(self._keys_for(written))
        for key, line in self._lines.items():
            line.value = text.printable(written.get(key, ""))
        self._where.value = text.printable(where)
        self._previews.submit(self._draft().preview)

    def _choices(self, key: str) -> Choices | None:
        return Choices.of(self._plugin, self._keys, key)

    def _follow_parts(self) -> None:
        typed = {key: line.value.strip() for key, line in self._lines.items()}
        self._show_keys(self._keys_for(typed))

    def _keys_for(self, written: dict[str, str]) -> KeyTable:
        """While a name is half typed the fields stay as they are, and the preview says why."""
        if self._plugin.takes_model:
            with suppress(InputError):
                return keys_of_fields(self._plugin, written)
        return self._keys

    def _show_keys(self, keys: KeyTable) -> None:
        before, self._keys = self._keys, keys
        self._arrange(self._rows_in_order())
        self._move_texts(before)
        for key, field in keys.fields.items():
            line, choices = self._lines[key], self._choices(key)
            line.placeholder = default_text(field)
            line.join_pasted = partial(pasted_field, keys, key)
            line.suggester = LastName(choices.names) if choices else None
        for line, label in self._meanings.items():
            label.say(self._meaning(line))

    def _move_texts(self, before: KeyTable) -> None:
        """A text goes with its key, when a part takes that key's name or gives it back."""
        moved = {}
        for old, key in before.keys.items():
            new = self._keys.typed_names(key.owner).get(key.name, old)
            if new != old:
                moved[new], self._lines[old].value = self._lines[old].value, ""
        for new, written in moved.items():
            self._lines[new].value = written

    def _rows_in_order(self) -> list[Widget]:
        """Those of the present keys, with their headings. Any that is new is made."""
        rows: list[Widget] = [*self._preset_rows]
        for heading, keys in sections(self._plugin, self._keys).items():
            if heading:
                if heading not in self._headings:
                    self._headings[heading] = Label(Text(heading, "bold underline"))
                rows.append(self._headings[heading])
            for key in keys:
                if key not in self._lines:
                    self._lines[key] = self._new_line(key)
                rows.append(self._rows[self._lines[key]])
        return [*rows, self._rows[self._where], self._rows[self._session]]

    def _new_line(self, key: str, placeholder: str = "") -> Line:
        line = Line(placeholder=placeholder)
        self._names[line], self._meanings[line] = key, Label(id="meaning")
        self._rows[line] = _row(key, line, self._meanings[line])
        return line

    def _arrange(self, rows: list[Widget]) -> None:
        """Shows these rows in this order, and hides the others."""
        places = {row: place for place, row in enumerate(rows)}
        self._fields.mount_all([row for row in rows if row.parent is None])
        for row in self._fields.children:
            row.display = row in places
        self._fields.sort_children(key=lambda row: places.get(row, len(rows)))
        self._fields.styles.max_height = len(rows) + 2

    def _meaning(self, line: Line) -> str:
        if line is self._where:
            return "keeps only some points of a sweep, as in k<=1"
        if line is self._session:
            return "of the session and its folder"
        if choices := self._choices(self._names[line]):
            return self._look.label(choices.meaning)
        field = self._keys.fields.get(self._names[line])
        return self._look.label(meaning(field)) if field else ""

    def _draft(self) -> Draft:
        shown = self._keys.fields
        typed = {key: line.value for key, line in self._lines.items() if key in shown}
        fields = {key: self._exact.get((key, value), value) for key, value in typed.items()}
        name = self._session.value.strip() or None
        return Draft(self._bench, self._plugin, fields, self._where.value, name, self._stem)

    def _accept(self, preview: Preview) -> None:
        for key, line in self._lines.items():
            field = self._keys.fields.get(key)
            left_out = field is not None and field.default is None
            line.placeholder = preview.filled.get(key, "none" if left_out else "auto")
        self._mark(None)
        self._scales.say(self._look.label(f"({preview.size})  {preview.scales}").strip())
        self._verdict.say(Text(self._look.label(preview.warning), "yellow"))

    def _refuse(self, error: CtmError) -> None:
        self._mark(error.key if isinstance(error, InputError) else None)
        self._scales.say("")
        self._verdict.say(Text(f"✗ {self._look.label(str(error))}", "red"))

    def _mark(self, faulty: str | None) -> None:
        for line, key in self._names.items():
            self._rows[line].set_class(key == faulty, "faulty")


def _row(key: str, field: Label | Line, about: Label) -> Horizontal:
    return Horizontal(Label(text.printable(key), id="key"), field, about)
