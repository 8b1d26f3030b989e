"""A report's charts behind tabs, one frame at a time."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical

from ctm_tui.analysis.report import Chart, Report
from ctm_tui.render.look import Look
from ctm_tui.render.pages import Page, opening, pages
from ctm_tui.render.presentation import Presentation
from ctm_tui.render.view import closer, with_close_up_named
from ctm_tui.tui.charts.view import FEW_ROWS, ChartView
from ctm_tui.tui.widgets.tab_bar import TabBar

_FRAMES = "Step back or on through times, states or realizations"
FRAME_KEYS = [
    Binding("comma,left_square_bracket", "frame(-1)", show=False, tooltip=_FRAMES),
    Binding("full_stop,right_square_bracket", "frame(1)", show=False, tooltip=_FRAMES),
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

    def compose(self) -> ComposeResult:
        yield self.tabs
        yield self.view

    @property
    def reported_charts(self) -> list[Chart]:
        """Those of this tab and frame. There are none under one of the `other_tabs`."""
        page = self._pages.get(self.tabs.current)
        return page[self._place(page)] if page else []

    @property
    def charts(self) -> list[Chart]:
        """As they are on show."""
        if not (charts := list(map(self.presentation.chart, self.reported_charts))):
            return []
        whole = self.whole or self.app.size.height > FEW_ROWS
        return self._adjust(charts if whole else list(map(closer, charts)))

    def show(self, report: Report, other_tabs: Sequence[str] = ()) -> None:
        self.report = report
        self._pages = pages(report, insets_apart=True)
        self.tabs.show([*self._pages, *other_tabs])
        self.redraw()

    def step_frame(self, direction: int) -> None:
        self.frame += direction
        self.redraw()

    def redraw(self) -> None:
        charts, page = self.charts, self._pages.get(self.tabs.current, [])
        place = f" ({self._place(page) + 1} of {len(page)}; step with , and .)" if page[1:] else ""
        footnote = charts[0].frame + place if charts else ""
        self.view.show(list(map(with_close_up_named, charts)), footnote)

    def on_resize(self) -> None:
        self.redraw()

    def on_tab_bar_switched(self) -> None:
        self.redraw()

    def _place(self, page: Page) -> int:
        return (opening(page) + self.frame) % len(page)
