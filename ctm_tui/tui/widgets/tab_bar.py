"""One line of titles, of which one is chosen."""

from collections.abc import Mapping, Sequence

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
        self._labels: Mapping[str, str] = {}

    @property
    def current(self) -> str:
        return self._chosen if self._chosen in self._titles else next(iter(self._titles), "")

    def show(self, labels: Mapping[str, str]) -> None:
        """What each tab reads, by its title."""
        if (list(labels), labels) != (self._titles, self._labels):
            self._titles, self._labels = list(labels), labels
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
        before, after = self._hidden()
        return Text.assemble(
            (_before(before), "bold"), *labels, (_after(after), "bold"), no_wrap=True
        )

    def on_click(self, event: events.Click) -> None:
        """A click on a count of hidden tabs turns to the nearest of them."""
        before, after = self._hidden()
        edge = cell_len(_before(before))
        if event.x < edge:
            self.choose(self._titles[before - 1])
            return
        for title, label in self._visible().items():
            edge += cell_len(label)
            if event.x < edge:
                self.choose(title)
                return
        if after:
            self.choose(self._titles[-after])

    def _hidden(self) -> tuple[int, int]:
        """How many tabs are off the screen, on the left and on the right."""
        visible = list(self._visible())
        before = self._titles.index(visible[0]) if visible else 0
        return before, len(self._titles) - before - len(visible)

    def _visible(self) -> dict[str, str]:
        """Titles scroll off to the left until the chosen one fits, and none is cut."""
        titles = list(self._titles)
        labels = [f" {self._look.label(self._labels[title]).strip()} " for title in titles]
        first, last = 0, titles.index(self.current) if titles else 0

        def fits(end: int) -> bool:
            line = _before(first) + "".join(labels[first:end]) + _after(len(titles) - end)
            return cell_len(line) <= self.size.width

        while first < last and not fits(last + 1):
            first += 1
        end = max(filter(fits, range(last + 1, len(titles) + 1)), default=last + 1)
        return dict(zip(titles[first:end], labels[first:end], strict=True))

    def choose(self, title: str) -> None:
        self._chosen = title
        self.refresh()
        self.post_message(self.Switched())


def _before(count: int) -> str:
    return f"← {count} more " if count else ""


def _after(count: int) -> str:
    return f" {count} more →" if count else ""
