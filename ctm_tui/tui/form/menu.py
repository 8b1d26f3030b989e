"""The analyses by kind, with what the one under the cursor computes."""

from rich.text import Text
from textual.app import ComposeResult

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.render.about import about
from ctm_tui.render.look import Look
from ctm_tui.tui.widgets.dialogs import Pick, dialog_box
from ctm_tui.tui.widgets.label import Label

_GROUPS = ("Chaos", "Transport", "Quantum")
_PAPER = "Frahm and Shepelyansky (2009), with a scorecard."


class Menu(Pick):
    """Gives a number in `plugins`, or the next one for the paper."""

    def __init__(self, catalog: Catalog, look: Look) -> None:
        def rank(plugin: Plugin) -> tuple[int, str]:
            group = str(plugin.analysis.menu_group)
            return _GROUPS.index(group) if group in _GROUPS else len(_GROUPS), group

        self.plugins = sorted(catalog.plugins.values(), key=rank)
        groups = [rank(plugin)[1] for plugin in self.plugins]
        lines = [
            look.label(f"{group * (group not in groups[:n]):10}{plugin.name:16}{plugin.headline}")
            for n, (group, plugin) in enumerate(zip(groups, self.plugins, strict=True))
        ]
        lines.append(f"{'Paper':10}{'paper':16}{_PAPER}")
        lines += [text.printable(f"✗ {broken.name} did not load") for broken in catalog.broken]
        self._abouts = [
            *(about(plugin.help, look) for plugin in self.plugins),
            Text(_PAPER),
            *(Text(text.printable(broken.error), "red") for broken in catalog.broken),
        ]
        self._about = Label(self._abouts[0], id="about")
        super().__init__("New session", lines)

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, "↑↓ choose · enter open · esc cancel"):
            yield self._rows
            yield self._about

    def moved(self) -> None:
        self._about.say(self._abouts[self._rows.cursor])

    def action_pick(self) -> None:
        if self._rows.cursor <= len(self.plugins):
            super().action_pick()
