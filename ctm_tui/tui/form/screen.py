"""The form for a new session, made from the plugin's parameters."""

from contextlib import suppress
from functools import partial

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.screen import Screen
from textual.suggester import SuggestFromList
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
_MODEL_HINT = ". → completes a name. To sweep: typical,harper"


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
        self._sections = sections(plugin)
        self._lines = {key: Line() for keys in self._sections.values() for key in keys}
        self._where = Line(placeholder="all points")
        self._session = Line(placeholder=bench.library.free_name(stem))
        self._preset = _Preset("none (F2 to choose)")
        named = [*self._lines.items(), ("where", self._where), ("name", self._session)]
        self._names = {line: key for key, line in named}
        self._meanings = {line: Label(id="meaning") for line in self._names}
        self._rows = {line: _row(key, line, self._meanings[line]) for key, line in named}
        self._hint, self._scales = Label(id="hint"), Label(id="scales")
        self._verdict = Label(id="problem")
        self._previews = Latest(self, self._accept, self._refuse)
        self._starting, self._stem = False, stem
        # By key and text: all the digits of a cloned axis, which hold until the text is edited.
        self._exact: dict[tuple[str, str], str] = {}
        if plugin.takes_model:
            self._lines["model"].suggester = SuggestFromList(plugin.models.loaded)
        self._show_keys(self._keys)

    def compose(self) -> ComposeResult:
        plugin = self._plugin
        yield Header(self._look.label(f" {plugin.name}: {plugin.headline}"))
        with _Fields() as fields:
            fields.styles.max_height = len(self._rows) + len(self._sections) + 2
            if plugin.presets:
                names = Label(text.printable(", ".join(plugin.presets)), id="meaning")
                yield _row("preset", self._preset, names)
            for heading, keys in self._sections.items():
                if heading:
                    yield Label(Text(heading, "bold underline"))
                yield from (self._rows[self._lines[key]] for key in keys)
            yield from (self._rows[self._where], self._rows[self._session])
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
        if self._plugin.takes_model and len(models := sweep.get("model", ())) > 1:
            written["model"] = ",".join(models)  # as it is typed, without brackets and quotes
        self._fill(written, self._start.where)
        own = (key for key in self._lines if key in self._plugin.keys.fields)
        next(self._lines[key] for key in own if not self._is_model(self._lines[key])).focus()

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        hint = "Empty fields take the grey values. Press enter to start."
        if isinstance(line := event.widget, Line):
            key = self._names[line]
            hint = f"{key}: {self._meaning(line)}"
            if self._is_model(line):
                hint += _MODEL_HINT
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
        lines = self._lines  # a model's key has one only while that model is chosen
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
        for key, line in self._lines.items():
            line.value = text.printable(written.get(key, ""))
        self._where.value = text.printable(where)
        self._follow_parts()
        self._previews.submit(self._draft().preview)

    def _is_model(self, line: Input) -> bool:
        return self._plugin.takes_model and line is self._lines["model"]

    def _follow_parts(self) -> None:
        """While a name is half typed the fields stay as they are, and the preview says why."""
        if self._plugin.takes_model:
            with suppress(InputError):
                typed = {key: line.value.strip() for key, line in self._lines.items()}
                self._show_keys(keys_of_fields(self._plugin, typed))

    def _show_keys(self, keys: KeyTable) -> None:
        self._keys = keys
        for key, line in self._lines.items():
            self._rows[line].display = key in keys.fields
            if key in keys.fields:
                line.placeholder = default_text(keys.fields[key])
                line.join_pasted = partial(pasted_field, keys, key)
        for line, label in self._meanings.items():
            label.say(self._meaning(line))

    def _meaning(self, line: Line) -> str:
        if line is self._where:
            return "keeps only some points of a sweep, as in k<=1"
        if line is self._session:
            return "of the session and its folder"
        if self._is_model(line):
            return ", ".join(self._plugin.models.loaded)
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
