"""One line of titles, of which one is chosen."""

from collections.abc import Sequence

from rich.cells import cell_len
from rich.text import Text
from textual import events
from textual.message import Message
from textual.widget import Widget

from ctm_tui.render.look import Look


class TabBar(Widget):
    """It remembers the user's choice while that title is absent."""

    class Switched(Message):
        """The user has chosen another title."""

    def __init__(self, look: Look, chosen: str = "") -> None:
        super().__init__()
        self._look, self._chosen = look, chosen
        self._titles: Sequence[str] = ()

    @property
    def current(self) -> str:
        return self._chosen if self._chosen in self._titles else next(iter(self._titles), "")

    def show(self, titles: Sequence[str]) -> None:
        if titles != self._titles:
            self._titles = titles
            self.refresh()

    def step(self, direction: int) -> None:
        if self._titles:
            place = self._titles.index(self.current) + direction
            self.choose(self._titles[place % len(self._titles)])

    def render(self) -> Text:
        visible = self._visible()
        labels = (
            (label, "reverse" if title == self.current else "") for title, label in visible.items()
        )
        line = Text.assemble(*labels, no_wrap=True, overflow="ellipsis")
        return line if self._titles[:1] == list(visible)[:1] else Text.assemble("…", line)

    def on_click(self, event: events.Click) -> None:
        edge = 0
        for title, label in self._visible().items():
            edge += cell_len(label)
            if event.x < edge:
                self.choose(title)
                return

    def _visible(self) -> dict[str, str]:
        """Titles scroll off to the left until the chosen one fits."""
        titles = list(self._titles)
        labels = [f" {self._look.label(title)} " for title in titles]
        first, last = 0, titles.index(self.current) if titles else 0
        while first < last and cell_len("".join(labels[first : last + 1])) >= self.size.width - 1:
            first += 1
        return dict(zip(titles[first:], labels[first:], strict=True))

    def choose(self, title: str) -> None:
        self._chosen = title
        self.refresh()
        self.post_message(self.Switched())
