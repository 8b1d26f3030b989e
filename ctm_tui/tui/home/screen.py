"""The first screen: the list of sessions beside the selected one."""

from rich.text import Text
from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.screen import Screen
from textual.widgets import Footer

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog
from ctm_tui.errors import InputError
from ctm_tui.render import tables
from ctm_tui.render.look import Look
from ctm_tui.render.overlay import overlaid
from ctm_tui.results.report import Report
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.library import Entry
from ctm_tui.store.outcome import Outcome
from ctm_tui.store.search import matching, why_none
from ctm_tui.store.sorting import NEWEST, in_order, orders_for
from ctm_tui.tui.charts.exporting import export_tab
from ctm_tui.tui.charts.presenting import ask_for_data, switch_units
from ctm_tui.tui.charts.screen import ChartScreen
from ctm_tui.tui.explorer.screen import Explore
from ctm_tui.tui.home import sheets
from ctm_tui.tui.home.commands import Commands
from ctm_tui.tui.home.follower import Follower
from ctm_tui.tui.home.housekeeping import Housekeeping
from ctm_tui.tui.home.keys import HOME_KEYS
from ctm_tui.tui.home.listing import Listing, row_of, strip
from ctm_tui.tui.home.starts import STARTS
from ctm_tui.tui.home.viewer import Viewer
from ctm_tui.tui.widgets.dialogs import Line, Pick, open_over
from ctm_tui.tui.widgets.label import Header
from ctm_tui.tui.widgets.rows import Rows
from ctm_tui.tui.widgets.threads import in_background

_WIDTH_FOR_THE_LIST = 110  # below it, the sessions share the top line
_PLUGIN_DELAY = 0.5  # the list comes first


class Home(Screen[None]):
    BINDINGS = [*HOME_KEYS]
    AUTO_FOCUS = ""
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (_WIDTH_FOR_THE_LIST, "wide")]

    def __init__(self, bench: Workbench, look: Look, name: str | None) -> None:
        super().__init__()
        self._bench, self._look, self._wanted = bench, look, name
        self._entries: list[Entry] = []
        self._shown: list[Entry] = []
        self._marked: set[str] = set()
        self._order = NEWEST
        self._header, self._rows = Header(), Rows(moved=self._follow_cursor)
        self._rows.can_focus = False
        self._box = Vertical(id="sessions")
        self._filter = Line(placeholder="word k>1 model=harper", id="filter")
        self._viewer = Viewer(bench, look)
        self._listing = Listing(self, bench, self._take, self._warn)
        self._commands = Commands(self, bench, look, self._listing, self._select)
        self._housekeeping = Housekeeping(self, bench, self._commands.tell, self._select)

    def compose(self) -> ComposeResult:
        yield self._header
        with Horizontal():
            with self._box:
                yield self._rows
                yield self._filter
            yield self._viewer
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        self.call_after_refresh(self._listing.start)
        self.set_timer(_PLUGIN_DELAY, self._load_plugins)

    def on_unmount(self) -> None:
        self._listing.close()

    def on_resize(self) -> None:
        self._show_header()

    def _follow_cursor(self) -> None:
        self._wanted = None
        if self._shown:
            self._viewer.follow(self._shown[self._rows.cursor])
        self._show_header()

    def on_input_changed(self) -> None:
        self._take(self._entries)

    def on_input_submitted(self) -> None:
        self._leave_filter()

    def action_choose(self, lines: int) -> None:
        self._rows.action_move(lines)

    def action_new(self) -> None:
        self._commands.new()

    def action_quick_start(self, key: str) -> None:
        self._commands.quick_start(STARTS[key])

    def action_paper(self) -> None:
        self._commands.paper()

    def action_on_name(self, command: str) -> None:
        if entry := self._selected():
            getattr(self._commands, command)(entry.name)

    def action_on_description(self, command: str) -> None:
        if (entry := self._selected()) and entry.description:
            getattr(self._commands, command)(entry.name, entry.description)

    def action_export(self) -> None:
        viewer = self._viewer
        if self._selected() and viewer.outcome:
            export_tab(self, viewer.pager, [viewer.outcome], viewer.point, whole_session=True)

    def action_data(self) -> None:
        if self._selected():
            ask_for_data(self, self._viewer.pager)

    def action_units(self) -> None:
        if self._selected() and self._viewer.outcome:
            switch_units(self, self._viewer.pager, self._viewer.outcome)

    def action_remedy(self) -> None:
        if self._selected() and self._viewer.outcome:
            self._commands.remedy(self._viewer.outcome)

    def action_copy(self) -> None:
        if (entry := self._selected()) and entry.description:
            command = entry.description.complete_request().command()
            self.app.copy_to_clipboard(command)
            self.notify(f"Copied, and shown under Details: {text.clipped(command, 200)}")

    def action_turn(self, direction: int) -> None:
        self._viewer.pager.tabs.step(direction)

    def action_frame(self, direction: int) -> None:
        self._viewer.pager.step_frame(direction)

    def action_film(self) -> None:
        self._viewer.pager.toggle_film()

    def action_scroll_sheet(self, direction: int) -> None:
        sheet = self._viewer.sheet
        sheet.scroll_relative(y=direction * (sheet.size.height - 1), animate=False)

    def action_points(self) -> None:
        viewer = self._viewer
        if not (viewer.outcome and viewer.outcome.summary):
            self.notify("Only a sweep has points. To make one, type a range in the form.")
            return
        columns, rows = tables.point_rows(viewer.outcome, self._look, 2)
        head, *lines = tables.aligned([columns, *rows])
        self.app.push_screen(
            Pick("Points", ["the whole sweep", *lines], viewer.point or 0, head),
            lambda number: None if number is None else viewer.open_point(number or None),
        )

    def action_enlarge(self) -> None:
        viewer = self._viewer
        if not (viewer.outcome and viewer.report.charts):
            return

        def closed(cell: tuple[int, int] | None) -> None:
            viewer.mirror = None
            viewer.open_point(
                viewer.outcome.point_at(*cell) if cell and viewer.outcome else viewer.point
            )

        screen = self._chart_screen(viewer.heading, viewer.report, [viewer.outcome])
        viewer.mirror, screen.pager.presentation = screen.pager, viewer.pager.presentation
        self.app.push_screen(screen, closed)

    def action_mark(self) -> None:
        if entry := self._selected():
            self._marked ^= {entry.name}
            self._take(self._entries)

    def action_mark_all(self) -> None:
        shown = {entry.name for entry in self._shown}
        self._marked = set() if shown <= self._marked else shown
        self._take(self._entries)

    def action_note(self) -> None:
        if entry := self._selected():
            self._housekeeping.note(entry)

    def action_delete(self) -> None:
        if entry := self._selected():
            marked = [each.name for each in self._entries if each.name in self._marked]
            self._housekeeping.delete(entry.name, marked)

    def action_undo(self) -> None:
        self._housekeeping.undo()

    def action_trash(self) -> None:
        self._housekeeping.open_trash()

    def action_sort(self) -> None:
        orders = list(dict.fromkeys([*orders_for(self._shown), self._order]))

        def chosen(number: int) -> None:
            self._order = orders[number]
            self._take(self._entries)

        lines = [text.printable(order) for order in orders]
        open_over(self, Pick("Sort by", lines, orders.index(self._order), verb="sort"), chosen)

    def action_overlay(self) -> None:
        if not (selected := self._selected()):
            return
        chosen = [e for e in self._entries if e.name in self._marked | {selected.name}]
        if len(chosen) < 2 or len({entry.analysis for entry in chosen}) > 1:
            self.notify("Mark two or more sessions of one analysis with m, then press o.")
            return

        def read() -> tuple[Report, list[Outcome]]:
            outcomes = [Follower(self._bench, entry.name).outcome() for entry in chosen]
            return overlaid(outcomes), outcomes

        heading = f"Overlay of {len(chosen)} {selected.analysis} sessions"
        in_background(
            self, read, lambda found: self.app.push_screen(self._chart_screen(heading, *found))
        )

    def action_filter(self) -> None:
        self.add_class("filtering")
        self._filter.display = True
        self._filter.focus()

    def action_back(self) -> None:
        if self._viewer.point and not self._filter.has_focus:
            self._viewer.open_point(None)
        else:
            self._clear_filter()

    def _clear_filter(self) -> None:
        self._filter.value, self._filter.display = "", False
        self._leave_filter()

    def _leave_filter(self) -> None:
        self.remove_class("filtering")
        self.set_focus(None)
        self._show_header()

    def action_explore(self) -> None:
        self.app.push_screen(Explore(self._bench, self._look, self._select))

    def action_scheduler(self) -> None:
        self._commands.set_scheduler(self._show_header)

    def action_reload_plugins(self) -> None:
        def loaded(catalog: Catalog) -> None:
            self.notify(
                f"Loaded {len(catalog.plugins)} analyses and {len(catalog.models.loaded)} models."
            )
            self._warn_of(catalog)
            self._viewer.reload()

        in_background(self, self._bench.reload_plugins, loaded)

    def _load_plugins(self) -> None:
        in_background(self, lambda: self._bench.catalog, self._warn_of)

    def _chart_screen(self, heading: str, report: Report, sources: list[Outcome]) -> ChartScreen:
        pager = self._viewer.pager
        return ChartScreen(
            self._look, f" {heading}", report, sources, pager.tabs.current, pager.frame
        )

    def _selected(self) -> Entry | None:
        if not self._viewer.entry:
            self.notify("There is no session here. Press n to start one.")
        return self._viewer.entry

    def _select(self, name: str, chart: str = "") -> None:
        self._wanted = name
        self._viewer.pager.tabs.choose(chart)
        self._clear_filter()
        self._take(self._entries)
        self._listing.refresh()

    def _take(self, entries: list[Entry]) -> None:
        self._entries, why_empty = entries, ""
        self._marked &= {entry.name for entry in entries}  # a later session may get the name
        try:
            self._shown = in_order(self._filtered(), self._order)
        except InputError as error:
            self._shown, why_empty = [], str(error)
        places = {entry.name: place for place, entry in enumerate(self._shown)}
        name = self._viewer.entry.name if self._viewer.entry else ""
        if self._wanted in places:
            name, self._wanted = self._wanted, None
        rows = [row_of(e, self._order, marked=e.name in self._marked) for e in self._shown]
        self._rows.show(rows, places.get(name, self._rows.cursor))
        if self._shown:
            self._viewer.follow(self._shown[self._rows.cursor])
        elif entries:
            self._viewer.say(Text(f"\n{text.printable(why_empty)}\n\nEsc clears the filter."))
        else:
            self._viewer.say(sheets.WELCOME)
        self._show_header()

    def _filtered(self) -> list[Entry]:
        if not (wanted := self._filter.value):
            return self._entries
        if found := matching(self._entries, wanted):
            return found
        raise InputError(why_none(self._entries, wanted))

    def _show_header(self) -> None:
        bench, wanted = self._bench, self._filter.value
        states = [] if self._order == NEWEST else [f"by {self._order}"]
        if self._marked:
            states.append(f"{len(self._marked)} marked")
        state = text.printable(", ".join(states))
        self._box.border_title = Text(f"Sessions {state}".strip())
        self._box.border_subtitle = f"{len(self._shown)} of {len(self._entries)}" if wanted else ""
        if self._shown and self.size.width < _WIDTH_FOR_THE_LIST:
            remarks = [bench.scheduler, wanted and f"/{text.clipped(wanted, 20)}", state]
            remark = text.printable(" ".join(filter(None, remarks)))
            self._header.say(strip(self._rows.rows, self._rows.cursor, remark, self.size.width))
            return
        workers = "1 worker" if bench.workers == 1 else f"{bench.workers} workers"
        engine = bench.scheduler or workers
        folder, room = text.short_path(bench.library.folder), self.size.width - len(engine) - 13
        folder = folder if len(folder) <= room else "…" + folder[len(folder) - room + 1 :]
        self._header.say(f" ctm-tui  {folder:{max(room, 0)}}  {engine}")

    def _warn(self, words: str) -> None:
        self.notify(words, severity="error")

    def _warn_of(self, catalog: Catalog) -> None:
        for broken in catalog.broken:
            self._warn(f"The plugin {text.quoted(broken.name)} did not load: {broken.error}")
