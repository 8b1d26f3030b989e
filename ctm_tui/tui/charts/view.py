"""Shows charts that are drawn off the event loop, with a cursor if one is wanted."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from rich.segment import Segment
from rich.style import Style
from textual import events
from textual.geometry import Offset, Region, Size, clamp
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from ctm_tui.render.look import Look
from ctm_tui.render.terminal import Panel, draw
from ctm_tui.render.view import Place, place_of
from ctm_tui.results.report import Chart
from ctm_tui.tui.widgets.threads import Latest

FEW_ROWS = 32  # a screen of no more opens phase space in close-up
_BYTES_PER_SECOND = 15_000
_BYTES_PER_STYLE = 30


class _Drawing(NamedTuple):
    lines: list[Strip]
    panels: list[Panel]


class ChartView(Widget):
    class Changed(Message):
        """The picture or the cursor is new."""

    class Clicked(Message):
        """The cursor has been put where the user clicked."""

    def __init__(self, look: Look, *, cursor: bool = False) -> None:
        super().__init__()
        self._look, self._has_cursor = look, cursor
        self._subject: tuple[Sequence[Chart], str] = (), ""
        self._drawing = _Drawing([], [])
        self._drawer = Latest(self, self._take)
        self._cursor = Offset(-1, -1)
        self._bytes_sent = 0

    @property
    def panels(self) -> list[Panel]:
        return self._drawing.panels

    @property
    def charts(self) -> list[Chart]:
        return list(self._subject[0])

    @property
    def pointed(self) -> tuple[Panel, Place] | None:
        """The panel under the cursor, and the place in it."""
        for panel in self.panels:
            if _area(panel).contains_point(self._cursor):
                return panel, place_of(panel, *self._cursor)
        return None

    @property
    def cost(self) -> tuple[float, float]:
        """The seconds that the last picture took of a processor, and of a slow link."""
        return self._drawer.cpu_seconds, self._bytes_sent / _BYTES_PER_SECOND

    def show(self, charts: Sequence[Chart], footnote: str = "") -> None:
        self._subject = charts, footnote
        if self.size:
            self._drawer.submit(partial(_draw, charts, footnote, self.size, self._look))

    def move_cursor(self, columns: int, rows: int) -> bool:
        """False at the edge. The cursor jumps the gaps between panels."""
        target = self._cursor
        for _ in range(self.size.width):
            target += Offset(columns, rows)
            if any(_area(panel).contains_point(target) for panel in self.panels):
                self._put_cursor(target)
                return True
        return False

    def render_line(self, y: int) -> Strip:
        if y >= len(self._drawing.lines):
            return Strip.blank(self.size.width, self.rich_style)
        line = self._drawing.lines[y]
        if y == self._cursor.y:
            cross = Strip([Segment("+", Style(reverse=True, bold=True))])
            line = Strip.join([line.crop(0, self._cursor.x), cross, line.crop(self._cursor.x + 1)])
        return line.adjust_cell_length(self.size.width).apply_style(self.rich_style)

    def on_resize(self) -> None:
        self.show(*self._subject)

    def on_click(self, event: events.Click) -> None:
        if self._has_cursor and any(
            _area(panel).contains_point(event.offset) for panel in self.panels
        ):
            self._put_cursor(event.offset)
            self.post_message(self.Clicked())

    def _take(self, drawing: _Drawing) -> None:
        pointed, regrouped = self.pointed, len(drawing.panels) != len(self.panels)
        earlier, self._drawing, self._bytes_sent = self._drawing.lines, drawing, 0
        if len(earlier) != len(drawing.lines):
            self.refresh()
        for y, line in enumerate(drawing.lines):
            if y >= len(earlier) or line != earlier[y]:
                self._bytes_sent += len(line.text.encode()) + _BYTES_PER_STYLE * len(line)
                self.refresh(Region(0, y, self.size.width, 1))
        if pointed and regrouped and self.panels:
            self._put_cursor(_cell_at(self.panels[0], pointed[1]))
        if self._has_cursor and self.panels and not self.pointed:
            self._put_cursor(self._nearest_cell())
        self.post_message(self.Changed())

    def _nearest_cell(self) -> Offset:
        first = _area(self.panels[0])
        if self._cursor.x < 0:
            return Offset(first.x + first.width // 2, first.y + first.height // 2)
        return Offset(
            clamp(self._cursor.x, first.x, first.right - 1),
            clamp(self._cursor.y, first.y, first.bottom - 1),
        )

    def _put_cursor(self, cell: Offset) -> None:
        for y in (self._cursor.y, cell.y):
            self.refresh(Region(0, y, self.size.width, 1))
        self._cursor = cell
        self.post_message(self.Changed())


def _area(panel: Panel) -> Region:
    return Region(panel.left, panel.top, panel.width, panel.height)


def _cell_at(panel: Panel, place: Place) -> Offset:
    across, up = place
    return Offset(panel.left + int(across * panel.width), panel.top + int((1 - up) * panel.height))


def _draw(charts: Sequence[Chart], footnote: str, size: Size, look: Look) -> _Drawing:
    if not charts:
        return _Drawing([], [])
    height = size.height - 1 if footnote else size.height
    canvas, panels = draw(charts, size.width, height, look)
    lines = [Strip(line, size.width) for line in canvas.lines()]
    if footnote:
        lines.append(Strip([Segment(f" {look.label(footnote)}", Style(bold=True))]))
    return _Drawing(lines, panels)
