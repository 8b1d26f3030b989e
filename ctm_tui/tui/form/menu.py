"""The analyses by kind, with what the one under the cursor computes. Typing narrows them down."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.render.about import about
from ctm_tui.render.look import Look
from ctm_tui.tui.widgets.dialogs import Line, Pick, dialog_box
from ctm_tui.tui.widgets.label import Label
from ctm_tui.tui.widgets.rows import Row

_GROUPS = ("Chaos", "Transport", "Quantum")
_PAPER = "Frahm and Shepelyansky (2009), with a scorecard."


@dataclass(frozen=True)
class _Item:
    """`number` is None for a plugin that did not load."""

    number: int | None
    group: str
    name: str
    headline: str
    about: Text
    topics: str = ""  # more words by which it can be found

    def distance(self, typed: str) -> int | None:
        """Least for its name, and most for a word of its help. None if a word is missing."""
        words, name = _searchable(typed).split(), _searchable(self.name)
        if name.startswith(" ".join(words)):
            return 0
        if all(word in name for word in words):
            return 1
        known = name
        places = (self.group, self.headline, self.about.plain, self.topics)
        for distance, place in enumerate(places, 2):
            known += f" {_searchable(place)}"
            if all(re.search(rf"(?<!\w){re.escape(word)}", known) for word in words):
                return distance
        return None


class Menu(Pick):
    """Gives a number in `plugins`, or the next one for the paper."""

    BINDINGS = [
        Binding(key, f"move({lines})", priority=True)
        for key, lines in (("up", -1), ("down", 1), ("home", -(10**6)), ("end", 10**6))
    ]

    def __init__(self, catalog: Catalog, look: Look) -> None:
        self.plugins = sorted(catalog.plugins.values(), key=_rank)
        self._items = [_item(number, plugin, look) for number, plugin in enumerate(self.plugins)]
        self._items.append(_Item(len(self.plugins), "Paper", "paper", _PAPER, Text(_PAPER)))
        for broken in catalog.broken:
            error = Text(text.printable(broken.error), "red")
            self._items.append(_Item(None, "✗", text.printable(broken.name), "did not load", error))
        self._found = self._items
        self._typed = Line(placeholder="Type a name or a topic, such as resonance")
        self._about = Label(self._items[0].about, id="about")
        super().__init__("New session", _lines(self._items))
        self._rows.can_focus = False

    def compose(self) -> ComposeResult:
        with dialog_box(self._title, "↑↓ choose · enter open · esc cancel"):
            yield self._typed
            yield self._rows
            yield self._about

    def on_input_changed(self) -> None:
        distances = [(item.distance(self._typed.value), item) for item in self._items]
        near = [(distance, item) for distance, item in distances if distance is not None]
        self._found = [item for _, item in sorted(near, key=lambda pair: pair[0])]
        self._rows.styles.height = max(1, len(self._found))
        self._rows.show([Row(line) for line in _lines(self._found)], 0)
        self._rows.refresh()
        self.moved()

    def on_input_submitted(self) -> None:
        self.action_pick()

    def action_move(self, lines: int) -> None:
        self._rows.action_move(lines)

    def moved(self) -> None:
        if self._found:
            self._about.say(self._found[self._rows.cursor].about)
        else:
            self._about.say(f"No analysis mentions {text.quoted(self._typed.value)}.")

    def action_pick(self) -> None:
        if self._found and (number := self._found[self._rows.cursor].number) is not None:
            self.dismiss(number)


def _rank(plugin: Plugin) -> tuple[int, str]:
    group = str(plugin.analysis.menu_group)
    return _GROUPS.index(group) if group in _GROUPS else len(_GROUPS), group


def _item(number: int, plugin: Plugin, look: Look) -> _Item:
    presets = [f"{name} {preset.description}" for name, preset in plugin.presets.items()]
    topics = " ".join([*presets, *plugin.keys.fields])
    group, headline = look.label(str(plugin.analysis.menu_group)), look.label(plugin.headline)
    return _Item(number, group, plugin.name, headline, about(plugin.help, look), topics)


def _lines(items: Sequence[_Item]) -> list[str]:
    """A group is named where it begins."""
    lines, above = [], ""
    for item in items:
        group = "" if item.group == above and item.number is not None else item.group
        lines.append(f"{group:9} {item.name:15} {item.headline}")
        above = item.group
    return lines


def _searchable(words: str) -> str:
    """Without case, accents or hyphens, so that Poincaré finds poincare."""
    letters = unicodedata.normalize("NFKD", words.casefold())
    return re.sub("[-–_]", " ", "".join(c for c in letters if not unicodedata.combining(c)))
