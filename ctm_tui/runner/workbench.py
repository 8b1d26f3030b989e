"""What the command line and the app both hold: sessions, plugins, and this process's runs."""

import threading
from functools import cached_property
from pathlib import Path

from ctm_tui.analysis.discovery import Catalog, discover, plugin_folder
from ctm_tui.errors import CtmError
from ctm_tui.runner.background import detach
from ctm_tui.runner.cluster import check_address
from ctm_tui.runner.pool import Pool
from ctm_tui.runner.resources import default_workers
from ctm_tui.runner.run import Run
from ctm_tui.store.library import Library
from ctm_tui.store.session import Session


class Workbench:
    def __init__(
        self,
        sessions: str | Path | None = None,
        plugins: str | Path | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        self.library = Library(sessions)
        self.plugin_folder = plugin_folder(plugins)
        self.workers = workers or default_workers()
        self.scheduler = check_address(scheduler) if scheduler else None
        self._catalog: Catalog | None = None
        self._runs: dict[str, Run] = {}
        self._closed = False
        self._loading, self._starting = threading.Lock(), threading.RLock()

    @property
    def catalog(self) -> Catalog:
        with self._loading:
            self._catalog = self._catalog or discover(self.plugin_folder)
            return self._catalog

    def reload_plugins(self) -> Catalog:
        """Runs under way keep the code that they started with."""
        self._catalog = discover(self.plugin_folder)
        return self._catalog

    @cached_property
    def _pool(self) -> Pool:
        return Pool(self.workers)

    def start(self, session: Session) -> Run:
        catalog = self.catalog
        with self._starting:
            if self._closed:
                raise CtmError("ctm-tui is closing.")
            run = Run(session, catalog, self._pool, self.scheduler)
            self._runs = {**self.active, session.name: run}
            return run

    @property
    def active(self) -> dict[str, Run]:
        return {name: run for name, run in self._runs.items() if not run.wait(0)}

    def detach(self, *sessions: Session) -> None:
        detach(dict.fromkeys(sessions, self.scheduler), self.plugin_folder, self.workers)

    def pause_all(self) -> list[Run]:
        with self._starting:
            runs = list(self.active.values())
            for run in runs:
                run.pause()
            for run in runs:
                run.wait()
            return runs

    def hand_over(self) -> list[str]:
        """Save this process's runs and carry them on in the background. Gives their names."""
        with self._starting:
            paused = {
                run.session: run.scheduler
                for run in self.pause_all()
                if run.status().state == "paused"
            }
            if paused:
                detach(paused, self.plugin_folder, self.workers)
            return [session.name for session in paused]

    def settle(self) -> None:
        """Wait for a hand-over that is under way."""
        with self._starting:
            return

    def close(self) -> None:
        with self._starting:
            self._closed = True
            self.pause_all()
            if "_pool" in vars(self):
                self._pool.close()
