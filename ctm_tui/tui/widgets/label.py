"""Text that is never taken for markup, and is repainted only when it changes."""

from rich.text import Text
from textual.widgets import Static


class Label(Static):
    """Its size comes from the style sheet, so that new words cost no new layout."""

    def __init__(self, words: str | Text = "", *, id: str | None = None) -> None:
        super().__init__(words, markup=False, id=id)

    def say(self, words: str | Text) -> None:
        if words != self.content:
            self.update(words, layout=False)


class Header(Label):
    """A bar across the top."""

    def render(self) -> Text:
        return Text(str(self.content).ljust(self.size.width), no_wrap=True, overflow="ellipsis")
