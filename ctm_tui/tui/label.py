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
