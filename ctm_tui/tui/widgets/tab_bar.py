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
        first = list(self._titles).index(next(iter(visible))) if visible else 0
        after = len(self._titles) - first - len(visible)
        return Text.assemble(
            "←" * bool(first), *labels, (f" +{after} →" * bool(after), "dim"), no_wrap=True
        )

    def on_click(self, event: events.Click) -> None:
        edge = 0
        for title, label in self._visible().items():
            edge += cell_len(label)
            if event.x < edge:
                self.choose(title)
                return

    def _visible(self) -> dict[str, str]:
        """Titles scroll off to the left until the chosen one fits, and none is cut."""
        titles = list(self._titles)
        labels = [f" {self._look.label(title).strip()} " for title in titles]
        first, last = 0, titles.index(self.current) if titles else 0

        def fits(end: int) -> bool:
            marks = bool(first) + 6 * (end < len(titles))
            return cell_len("".join(labels[first:end])) + marks <= self.size.width

        while first < last and not fits(last + 1):
            first += 1
        end = max(filter(fits, range(last + 1, len(titles) + 1)), default=last + 1)
        return dict(zip(titles[first:end], labels[first:end], strict=True))

    def choose(self, title: str) -> None:
        self._chosen = title
        self.refresh()
        self.post_message(self.Switched())
