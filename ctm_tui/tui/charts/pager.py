"""A report's charts behind tabs, one frame at a time."""

import time
from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical
from textual.timer import Timer

from ctm_tui.render.look import Look
from ctm_tui.render.pages import SECONDS_PER_FRAME, Page, frame_label, opening, pages, tab_label
from ctm_tui.render.presentation import Presentation
from ctm_tui.render.view import closer, with_close_up_named
from ctm_tui.results.report import Chart, Report
from ctm_tui.tui.charts.view import FEW_ROWS, ChartView
from ctm_tui.tui.widgets.tab_bar import TabBar

_FRAMES = "Step back or on through times, states or realizations"
FRAME_KEYS = [
    Binding("comma,left_square_bracket", "frame(-1)", show=False, tooltip=_FRAMES),
    Binding("full_stop,right_square_bracket", "frame(1)", show=False, tooltip=_FRAMES),
    Binding("v", "film", show=False, tooltip="Play the frames as a film, or stop it"),
]


class Pager(Vertical):
    """`frame` counts from the one that opens a tab. `adjust` may change the charts before they
    are drawn. A small screen shows their close-ups, unless they are wanted `whole`.
    """

    def __init__(
        self,
        look: Look,
        title: str = "",
        frame: int = 0,
        *,
        cursor: bool = False,
        adjust: Callable[[list[Chart]], list[Chart]] = list,
    ) -> None:
        super().__init__()
        self.tabs, self.view = TabBar(look, title), ChartView(look, cursor=cursor)
        self.frame, self._adjust = frame, adjust
        self._pages: dict[str, Page] = {}
        self.report, self.whole = Report(), False
        self.presentation = Presentation()
        self._film: Timer | None = None
        self._advanced_at = 0.0

    def compose(self) -> ComposeResult:
        yield self.tabs
        yield self.view

    @property
    def page(self) -> Page:
        """All frames of this tab. There are none under one of the `other_tabs`."""
        return self._pages.get(self.tabs.current, [])

    @property
    def reported_charts(self) -> list[Chart]:
        """Those of this tab and frame."""
        return self.page[self._place(self.page)] if self.page else []

    @property
    def charts(self) -> list[Chart]:
        """As they are on show."""
        charts = list(map(self.presentation.chart, self.reported_charts))
        return self.framed(charts) if charts else []

    def framed(self, charts: list[Chart]) -> list[Chart]:
        """With the limits and the kinds of axis that are on show."""
        whole = self.whole or self.app.size.height > FEW_ROWS
        return self._adjust(charts if whole else list(map(closer, charts)))

    def show(self, report: Report, other_tabs: Sequence[str] = ()) -> None:
        self.report = report
        self._pages = pages(report, insets_apart=True)
        labels = {title: tab_label(page) for title, page in self._pages.items()}
        self.tabs.show(labels | {title: title for title in other_tabs})
        if len(self.page) < 2:
            self._stop_film()
        self.redraw()

    def step_frame(self, direction: int) -> None:
        self._stop_film()
        self.frame += direction
        self.redraw()

    def toggle_film(self) -> None:
        if self._film:
            self._stop_film()
        elif len(self.page) > 1:
            self._film = self.set_interval(SECONDS_PER_FRAME, self._advance_film)
        else:
            self.notify("This tab has no frames to play.")
        self.redraw()

    def _advance_film(self) -> None:
        """It waits for a slow link, and stops under a dialog, so that the frame on show stays."""
        if not self.screen.is_active:
            self._stop_film()
        elif time.monotonic() - self._advanced_at > sum(self.view.cost):
            self._advanced_at = time.monotonic()
            self.frame += 1
        else:
            return
        self.redraw()

    def _stop_film(self) -> None:
        if self._film:
            self._film.stop()
        self._film = None

    def redraw(self) -> None:
        charts, page = self.charts, self.page
        footnote = frame_label(charts[0]) if charts else ""
        if len(page) > 1:
            keys = "v stops" if self._film else "step with , and . or play with v"
            footnote += f" ({self._place(page) + 1} of {len(page)}; {keys})"
        self.view.show(list(map(with_close_up_named, charts)), footnote)

    def on_resize(self) -> None:
        self.redraw()

    def on_tab_bar_switched(self) -> None:
        self._stop_film()
        self.redraw()

    def _place(self, page: Page) -> int:
        return (opening(page) + self.frame) % len(page)
