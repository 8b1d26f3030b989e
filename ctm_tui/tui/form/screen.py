"""The form for a new session, made from the plugin's parameters."""

from functools import partial

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.screen import Screen
from textual.widgets import Footer, Input

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.fields import pasted_field, preset_fields, write_fields
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import default_text, is_numeric, meaning
from ctm_tui.render.look import Look
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.form.draft import Draft, Preview
from ctm_tui.tui.widgets.dialogs import Line, Pick, close_with
from ctm_tui.tui.widgets.label import Header, Label
from ctm_tui.tui.widgets.threads import Latest, in_background

_MOVE = "Next or previous field"
_SWEEP_HINT = ". To sweep: [1,2,5] or 1:100:5:log"
# What is changed most often comes first. Other keys have rank 0.
_RANKS = {
    "k": -3,
    "x": -3,
    "T": -2,
    "Ntilde": -1,
    "hbar": -1,
    "phases": 1,
    "harmonics": 1,
    "seed": 1,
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
    AUTO_FOCUS = "Line"

    def __init__(self, bench: Workbench, look: Look, plugin: Plugin, start: Request, stem: str):
        super().__init__()
        self._bench, self._look, self._plugin, self._start = bench, look, plugin, start
        model = plugin.analysis.params
        keys = sorted(model.model_fields, key=lambda key: _RANKS.get(key, 0))
        self._lines = {key: Line(placeholder=default_text(model.model_fields[key])) for key in keys}
        self._where = Line(placeholder="all points")
        self._session = Line(placeholder=bench.library.free_name(stem))
        self._preset = _Preset("none (F2 to choose)")
        self._meanings = {
            line: (key, look.label(meaning(model.model_fields[key])))
            for key, line in self._lines.items()
        } | {
            self._where: ("where", "keeps only some points of a sweep, as in k<=1"),
            self._session: ("name", "of the session and its folder"),
        }
        self._hint, self._scales = Label(id="hint"), Label(id="scales")
        self._verdict = Label(id="problem")
        self._previews = Latest(self, self._accept, self._refuse)
        self._starting, self._stem = False, stem
        for key, line in self._lines.items():
            line.join_pasted = partial(pasted_field, model, key)

    def compose(self) -> ComposeResult:
        plugin = self._plugin
        yield Header(self._look.label(f" {plugin.name}: {plugin.headline}"))
        with _Fields() as fields:
            fields.styles.max_height = len(self._meanings) + 3
            if plugin.analysis.presets:
                yield _row("preset", self._preset, ", ".join(plugin.analysis.presets))
            for line, (key, about) in self._meanings.items():
                yield _row(key, line, about)
        yield self._hint
        yield self._scales
        yield self._verdict
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self._fill(write_fields(self._start), self._start.where)

    def on_descendant_focus(self, event: events.DescendantFocus) -> None:
        hint = "Empty fields take the grey values. Press enter to start."
        if isinstance(event.widget, Line):
            key, about = self._meanings[event.widget]
            sweepable = self._lines.get(key) is event.widget and is_numeric(
                self._plugin.analysis.params, key
            )
            hint = f"{key}: {about}{_SWEEP_HINT * sweepable}"
        self._hint.say(hint)

    def on_input_changed(self, event: Input.Changed) -> None:
        for pair in self._plugin.analysis.params.alternatives:
            for typed, other in (pair, pair[::-1]):
                if event.input is self._lines[typed] and event.input.value:
                    self._lines[other].value = ""
        self._previews.submit(self._draft().preview)

    def action_presets(self) -> None:
        presets = self._plugin.analysis.presets
        names = [None, *presets]

        def chosen(number: int | None) -> None:
            if number is not None:
                self._fill(*preset_fields(self._plugin, names[number]))
                self._preset.say(text.printable(names[number] or "none"))
                self._stem = names[number] or self._plugin.name
                self._session.placeholder = self._bench.library.free_name(self._stem)

        lines = [self._look.label(f"{name:14}{p.description}") for name, p in presets.items()]
        self.app.push_screen(Pick("Presets", [f"{'none':14}the defaults", *lines]), chosen)

    def action_start(self) -> None:
        if not self._starting:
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
        self._previews.submit(self._draft().preview)

    def _draft(self) -> Draft:
        fields = {key: line.value for key, line in self._lines.items()}
        name = self._session.value.strip() or None
        return Draft(self._bench, self._plugin, fields, self._where.value, name, self._stem)

    def _accept(self, preview: Preview) -> None:
        for key, line in self._lines.items():
            line.placeholder = preview.filled.get(key, "auto")
        self._mark(None)
        self._scales.say(self._look.label(f"({preview.size})  {preview.scales}").strip())
        self._verdict.say(Text(self._look.label(preview.warning), "yellow"))

    def _refuse(self, error: CtmError) -> None:
        self._mark(error.key if isinstance(error, InputError) else None)
        self._scales.say("")
        self._verdict.say(Text(f"✗ {self._look.label(str(error))}", "red"))

    def _mark(self, faulty: str | None) -> None:
        for line, (key, _) in self._meanings.items():
            line.ancestors[0].set_class(key == faulty, "faulty")


def _row(key: str, field: Label | Line, about: str) -> Horizontal:
    return Horizontal(
        Label(text.printable(key), id="key"), field, Label(text.printable(about), id="meaning")
    )
