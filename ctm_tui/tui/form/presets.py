"""The presets of an analysis, with the whole description and the values of the chosen one."""

from rich.text import Text
from textual.app import ComposeResult

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.inputs.fields import preset_fields
from ctm_tui.render.look import Look
from ctm_tui.render.tables import aligned
from ctm_tui.tui.widgets.dialogs import Pick, dialog_box
from ctm_tui.tui.widgets.label import Label

_LONGEST_VALUE = 40


class Presets(Pick):
    """Gives a number in `names`, of which the first is None, for the defaults."""

    def __init__(self, plugin: Plugin, look: Look) -> None:
        self.names = [None, *plugin.presets]
        self._plugin = plugin
        about = {name: preset.description for name, preset in plugin.presets.items()}
        rows = [("none", "the defaults"), *about.items()]
        self._table = [(look.label(name), look.label(words)) for name, words in rows]
        self._about = Label(id="about")
        super().__init__("Presets", [line.rstrip() for line in aligned(self._table)])

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, "↑↓ choose · enter fill in · esc cancel"):
            yield self._rows
            yield self._about

    def on_mount(self) -> None:
        self.moved()

    def moved(self) -> None:
        name, description = self._table[self._rows.cursor]
        fields, where = preset_fields(self._plugin, self.names[self._rows.cursor])
        values = [f"{key}={text.clipped(given, _LONGEST_VALUE)}" for key, given in fields.items()]
        if where:
            values.append(f"where {where}")
        settings = text.printable(" ".join(values))
        self._about.say(Text.assemble((f"{name}: ", "bold"), description, "\n", (settings, "dim")))
