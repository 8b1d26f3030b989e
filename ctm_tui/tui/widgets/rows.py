"""A list with a cursor, which costs the same for ten thousand lines as for ten."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.binding import Binding
from textual.geometry import Region, Size, clamp
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip


class Row(NamedTuple):
    left: str
    right: str = ""
    style: str = ""


class Rows(ScrollView, can_focus=True, inherit_bindings=False):
    BINDINGS = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("home", "move(-1000000)", show=False),
        Binding("end", "move(1000000)", show=False),
    ]

    class Picked(Message):
        """The user has clicked a line."""

    def __init__(
        self, rows: Sequence[Row] = (), cursor: int = 0, moved: Callable[[], object] = lambda: None
    ) -> None:
        """`moved` is no message, because a key typed ahead could overtake that."""
        super().__init__()
        self.rows, self.cursor, self._moved = rows, cursor, moved
        self.virtual_size = Size(0, len(rows))

    def show(self, rows: Sequence[Row], cursor: int) -> None:
        earlier, self.rows = self.rows, rows
        if len(earlier) != len(rows):
            self.virtual_size = Size(0, len(rows))
            self.refresh()
        top = self.scroll_offset.y
        for line in range(top, min(top + self.size.height, len(earlier), len(rows))):
            if earlier[line] != rows[line]:
                self.refresh_line(line)
        self._put_cursor(cursor)

    def render_line(self, y: int) -> Strip:
        line, width = y + self.scroll_offset.y, self.scrollable_content_region.width
        if line >= len(self.rows):
            return Strip.blank(width, self.rich_style)
        left, right, style = self.rows[line]
        room = max(1, width - cell_len(right))
        left = set_cell_size(left, room - 1) + "…" if cell_len(left) > room else left
        look = Style(reverse=True) if line == self.cursor else Style.parse(style)
        return Strip([Segment(set_cell_size(left, room) + right, self.rich_style + look)])

    def action_move(self, lines: int) -> None:
        self._put_cursor(self.cursor + lines)
        self._moved()

    def on_click(self, event: events.Click) -> None:
        offset = event.get_content_offset(self)
        if offset and (line := offset.y + self.scroll_offset.y) < len(self.rows):
            self.action_move(line - self.cursor)
            self.post_message(self.Picked())

    def on_resize(self) -> None:
        self._reveal()

    def _put_cursor(self, line: int) -> None:
        earlier, self.cursor = self.cursor, clamp(line, 0, max(0, len(self.rows) - 1))
        if earlier != self.cursor:
            self.refresh_line(earlier)
            self.refresh_line(self.cursor)
            self._reveal()

    def _reveal(self) -> None:
        self.scroll_to_region(Region(0, self.cursor, 1, 1), animate=False, immediate=True)
