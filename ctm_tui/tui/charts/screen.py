"""A chart on the whole screen, to zoom into and read values from."""

from dataclasses import replace

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Footer

from ctm_tui.analysis.summary import HEAT_MAP
from ctm_tui.errors import InputError
from ctm_tui.render.look import Look
from ctm_tui.render.overlay import overlaid
from ctm_tui.render.scales import scales
from ctm_tui.render.view import Move, reading, reframed
from ctm_tui.results.report import Axis, Chart, Report
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.charts.exporting import export_tab
from ctm_tui.tui.charts.navigation import NAVIGATION, Navigable
from ctm_tui.tui.charts.pager import FRAME_KEYS, Pager
from ctm_tui.tui.charts.presenting import PRESENTING_KEYS, ask_for_data, switch_units
from ctm_tui.tui.charts.warning_lines import warning_lines
from ctm_tui.tui.widgets.label import Header, Label


class ChartScreen(Navigable):
    """Gives the cell of a heat map that the user has chosen, if any."""

    BINDINGS = [
        *NAVIGATION,
        Binding("x", "toggle_log(0)", "log x", tooltip="Switch x between linear and log"),
        Binding("y", "toggle_log(1)", "log y", tooltip="Switch y between linear and log"),
        Binding("tab", "turn(1)", "next", tooltip="Next chart"),
        Binding("shift+tab", "turn(-1)", show=False, tooltip="Previous chart"),
        *FRAME_KEYS,
        *PRESENTING_KEYS,
        Binding("e", "export", "export", tooltip="Export the chart as it is shown"),
        Binding("enter,p", "open_point", show=False, tooltip="On a heat map, open that point"),
        Binding("escape,q", "dismiss", "back", tooltip="Back to the sessions"),
    ]

    def __init__(
        self,
        look: Look,
        heading: str,
        report: Report,
        sources: list[Outcome],
        title: str,
        frame: int,
    ) -> None:
        self.pager = Pager(look, title, frame, cursor=True, adjust=self._adjusted)
        super().__init__(self.pager.view)
        self._look, self._heading, self._report = look, heading, report
        self._axes: dict[str, list[tuple[Axis, Axis]]] = {}
        self._sources = sources
        self._reading, self._warnings = Label(id="reading"), Label(id="warnings")

    def compose(self) -> ComposeResult:
        yield Header(self._heading)
        yield self.pager
        yield self._warnings
        yield self._reading
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self.pager.show(self._report)

    def on_chart_view_changed(self) -> None:
        pointed = self.view.pointed
        hint = " · enter opens this point" if self._cell() else ""
        self._reading.say(reading(*pointed, self._look) + hint if pointed else "")
        lines = warning_lines(self.pager.report.warnings, self._look, self.size)
        self._warnings.styles.height = len(lines)
        self._warnings.say(Text("\n").join(lines))

    def action_export(self) -> None:
        export_tab(self, self.pager, self._sources)

    def action_data(self) -> None:
        ask_for_data(self, self.pager)

    def action_units(self) -> None:
        self._axes.clear()  # their limits are in the other units
        if len(self._sources) == 1:
            switch_units(self, self.pager, self._sources[0])
            return
        recoil = not self.pager.presentation.recoil
        try:
            report = overlaid(self._sources, recoil=recoil)
        except InputError as error:
            self.notify(str(error))
            return
        self.pager.presentation.recoil = recoil
        self.pager.show(report)

    def action_open_point(self) -> None:
        self.dismiss(self._cell())

    def _cell(self) -> tuple[int, int] | None:
        if not (pointed := self.view.pointed) or pointed[0].chart.title != HEAT_MAP:
            return None
        panel, (across, up) = pointed
        column, row = round(float(panel.x.value(across))), round(float(panel.y.value(up)))
        inside = 0 <= column < len(panel.x.names) and 0 <= row < len(panel.y.names)
        return (column, row) if inside else None

    def move(self, move: Move) -> None:
        self._reframe(
            [
                (
                    replace(chart.x, limits=move.limits(x, 0)),
                    replace(chart.y, limits=move.limits(y, 1)),
                )
                for chart in self.pager.charts
                for x, y in [scales(chart)]
            ]
        )

    def action_toggle_log(self, direction: int) -> None:
        values = (s.y if direction else s.x for chart in self.pager.charts for s in chart.series)
        if not any((v > 0).any() for v in values) and not any(c.image for c in self.pager.charts):
            self.notify("There are no positive values to show on a log axis.")
            return
        pairs = [[chart.x, chart.y] for chart in self.pager.charts]
        for pair in pairs:
            pair[direction] = Axis(log=not pair[direction].log)
        self._reframe([(x, y) for x, y in pairs])

    def action_reset(self) -> None:
        self.pager.whole = True
        self._reframe([])

    def action_turn(self, direction: int) -> None:
        self.pager.tabs.step(direction)

    def action_frame(self, direction: int) -> None:
        self.pager.step_frame(direction)

    def action_film(self) -> None:
        self.pager.toggle_film()

    def _reframe(self, axes: list[tuple[Axis, Axis]]) -> None:
        self._axes[self.pager.tabs.current] = axes
        self.pager.redraw()

    def _adjusted(self, charts: list[Chart]) -> list[Chart]:
        axes = self._axes.get(self.pager.tabs.current, [])
        return [reframed(c, *axes[i]) if i < len(axes) else c for i, c in enumerate(charts)]
