"""What the keys do to sessions: the questions asked, and the slow work behind them."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from textual.screen import Screen

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import assignments
from ctm_tui.render.look import Look
from ctm_tui.runner.growth import Growth, grow, growing_keys
from ctm_tui.runner.remedies import Remedy, remedies
from ctm_tui.runner.run import Run
from ctm_tui.runner.sessions import create
from ctm_tui.runner.slurm import DEFAULT_JOBS, check_scheduler
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.description import Description
from ctm_tui.store.outcome import Outcome
from ctm_tui.tui.form.menu import Menu
from ctm_tui.tui.form.screen import Form
from ctm_tui.tui.home.listing import Listing
from ctm_tui.tui.home.starts import Start
from ctm_tui.tui.widgets.dialogs import Ask, Choose, open_over
from ctm_tui.tui.widgets.threads import in_background, post


class Commands:
    """`select` moves the list's cursor to a session, once that is listed, and to a `chart`."""

    def __init__(
        self,
        screen: Screen[Any],
        bench: Workbench,
        look: Look,
        listing: Listing,
        select: Callable[..., object],
    ) -> None:
        self._screen, self._bench, self._look = screen, bench, look
        self._listing, self._select = listing, select

    def new(self) -> None:
        def offer(catalog: Catalog) -> None:
            menu = Menu(catalog, self._look)

            def chosen(number: int) -> None:
                if number < len(menu.plugins):
                    plugin = menu.plugins[number]
                    self._fill_in(plugin, Request.of(plugin), plugin.name)
                else:
                    self.paper()

            open_over(self._screen, menu, chosen)

        in_background(self._screen, lambda: self._bench.catalog, offer)

    def quick_start(self, start: Start) -> None:
        def work() -> str:
            bench = self._bench
            plugin, remote = bench.catalog.built_in(start.analysis), bool(bench.scheduler)
            request = Request.of(plugin, None).updated(plugin, start.values)
            name = create(
                bench.library, plugin, request, None, stem=plugin.name, remote=remote
            ).name
            post(self._screen, partial(self._select, chart=start.chart), name)
            return self._start(name)

        in_background(self._screen, work, self.tell)

    def paper(self) -> None:
        from ctm_tui.tui.paper import PaperScreen  # it is not needed for the first frame

        self._screen.app.push_screen(PaperScreen(self._bench, self._look))

    def clone(self, name: str, description: Description) -> None:
        def offer(plugin: Plugin) -> None:
            # Defaults that still hold stay grey, and give way to what the user types.
            self._fill_in(plugin, description.request_for(plugin), name)

        in_background(self._screen, lambda: description.plugin_from(self._bench.catalog), offer)

    def toggle(self, name: str) -> None:
        def work() -> str:
            return "" if self._pause(name) else self._start(name)

        in_background(self._screen, work, self.tell)

    def move(self, name: str) -> None:
        def work() -> str:
            run = self._bench.active.get(name)
            if not self._pause(name):
                return f"{text.quoted(name)} is not running."
            if not run:
                return f"{text.quoted(name)} now runs here. {self._start(name)}"
            self._bench.detach(run.session, like=run)
            return f"{text.quoted(name)} now runs in the background."

        in_background(self._screen, work, self.tell)

    def rename(self, name: str) -> None:
        def act(answer: str) -> str:
            library, current = self._bench.library, name
            if answer.strip() != name:
                run = self._pause_here(name)
                try:
                    current = library.rename(library.open(name), answer).name
                finally:
                    if run:
                        self._start(current, like=run)
            return current

        open_over(
            self._screen,
            Ask("Rename", f"A new name for {text.quoted(name)}:", name, act),
            self._select,
        )

    def extend(self, name: str, description: Description) -> None:
        def act(answer: str) -> str:
            return self._grow(name, _growth(description.plugin_from(self._bench.catalog), answer))

        first = description.point(0)
        size = text.settings(
            {key: first[key] for key in ("realizations", "periods") if key in first}
        )
        question = (
            f"{text.quoted(name)} has {size}. Type a new total of realizations; or"
            " periods=TOTAL for"
            " a longer run; or k=0.3,0.4 for more points; or until RESULT=0.5% for a goal."
        )
        open_over(
            self._screen, Ask("Grow", question, str(2 * first["realizations"]), act), self.tell
        )

    def remedy(self, outcome: Outcome) -> None:
        bench, description = self._bench, outcome.description
        remote = bool(bench.scheduler)

        def apply(remedy: Remedy) -> str:
            if not remedy.clone:
                return self._grow(outcome.name, Growth(remedy.values))
            plugin = description.plugin_from(bench.catalog)
            clone = create(
                bench.library, plugin, remedy.clone, None, stem=outcome.name, remote=remote
            )
            post(self._screen, self._select, clone.name)
            return self._start(clone.name)

        def offer(found: list[Remedy]) -> None:
            if not found:
                self._screen.notify("No warning here names a remedy.")
            for remedy in found:
                if remedy.obstacle:
                    self._screen.notify(remedy.refusal, severity="warning")
            possible = [remedy for remedy in found if not remedy.obstacle]
            if not possible:
                return
            by_key = dict(zip("a23456789", possible, strict=False))
            keys = {
                key: f"{'clone it with' if r.clone else 'grow it to'} {r}"
                for key, r in by_key.items()
            }
            open_over(
                self._screen,
                Choose("Remedy", f"The warnings of {text.quoted(outcome.name)} suggest:", keys),
                lambda key: in_background(self._screen, lambda: apply(by_key[key]), self.tell),
            )

        def find() -> list[Remedy]:
            return remedies(outcome, description.plugin_in(bench.catalog), remote=remote)

        in_background(self._screen, find, offer)

    def set_scheduler(self, changed: Callable[[], object]) -> None:
        def act(answer: str) -> str:
            self._bench.scheduler = check_scheduler(answer) if answer.strip() else None
            return ""

        question = (
            f"Type slurm for up to {DEFAULT_JOBS} SLURM jobs, slurm jobs=N for another bound, a"
            " Dask scheduler such as tls://HOST:8786, or nothing for this machine's threads."
            " It holds for sessions started or resumed from now on."
        )
        open_over(
            self._screen,
            Ask("Cluster", question, self._bench.scheduler or "", act),
            lambda _: changed(),
        )

    def _fill_in(self, plugin: Plugin, request: Request, stem: str) -> None:
        def created(name: str) -> None:
            self._select(name)
            in_background(self._screen, lambda: self._start(name), self.tell)

        open_over(self._screen, Form(self._bench, self._look, plugin, request, stem), created)

    def _grow(self, name: str, growth: Growth) -> str:
        bench, run = self._bench, self._pause_here(name)
        try:
            remote = bool((run or bench).scheduler)
            remarks = grow(
                bench.library.open(name),
                bench.catalog,
                growth,
                remote=remote,
                workers=bench.workers,
            )
        except CtmError:
            if run:
                self._start(name, like=run)
            raise
        return " ".join([*remarks, self._start(name, like=run)]).strip()

    def _start(self, name: str, like: Run | None = None) -> str:
        session = self._bench.library.open(name)
        if self._bench.settled(session):
            return f"{text.quoted(name)} is finished. Press + to grow it."
        run = self._bench.start(session, like)
        self._listing.track(run)
        return " ".join(run.repairs)

    def _pause(self, name: str) -> bool:
        """Wherever it runs. True if it did."""
        return bool(self._pause_here(name)) or self._bench.library.open(name).pause()

    def _pause_here(self, name: str) -> Run | None:
        """Leaves a run in another process alone: that may be a batch job on a larger machine."""
        if run := self._bench.active.get(name):
            run.pause()
            run.wait()
        return run

    def tell(self, words: str) -> None:
        self._listing.refresh()
        if words:
            self._screen.notify(words)


def _growth(plugin: Plugin, typed: str) -> Growth:
    """A bare number is realizations, and a key that has no total to raise is swept."""
    goal = re.search(r"(?:--)?until[ =]+(\S+)", typed)
    rest = typed.replace(goal[0], "") if goal else typed
    if "=" not in rest and not goal:
        return Growth({"realizations": rest})
    pairs, totals = assignments(rest.replace("--sweep", "").split()), growing_keys(plugin)
    values = [(key, n) for key, n in pairs if key in totals and "--sweep" not in rest]
    return Growth(values, [pair for pair in pairs if pair not in values], goal and goal[1])
