"""What the command line and the app both hold: sessions, plugins, and this process's runs."""

import threading
from functools import cached_property
from pathlib import Path

from ctm_tui.analysis.discovery import Catalog, discover
from ctm_tui.catalog.search import plugin_folder
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner.background import detach
from ctm_tui.runner.cluster import DaskCluster
from ctm_tui.runner.pool import Pool
from ctm_tui.runner.resources import default_workers
from ctm_tui.runner.run import Run
from ctm_tui.runner.slurm import check_scheduler
from ctm_tui.runner.watch import Watch
from ctm_tui.store.library import Library
from ctm_tui.store.session import Session

MAX_WORKERS = 1024


class Workbench:
    def __init__(
        self,
        sessions: str | Path | None = None,
        plugins: str | Path | None = None,
        workers: int | None = None,
        scheduler: str | DaskCluster | None = None,
    ) -> None:
        self.library = Library(sessions)
        self.plugin_folder = plugin_folder(plugins)
        self.workers = default_workers() if workers is None else workers
        if self.workers not in range(1, MAX_WORKERS + 1):
            raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}.")
        self.scheduler = check_scheduler(scheduler) if scheduler else None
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

    def settled(self, session: Session) -> bool:
        """Finished and undamaged, so that running it would change nothing."""
        if session.read_status({}).state != "done":
            return False
        ledger = Watch(session, self.catalog).ledger
        return ledger.status.state == "done" and not ledger.faults and bool(ledger.saved_reports)

    def start(self, session: Session, like: Run | None = None) -> Run:
        """On the present scheduler, or on that of an earlier run."""
        catalog = self.catalog
        with self._starting:
            if self._closed:
                raise CtmError("ctm-tui is closing.")
            run = Run(session, catalog, self._pool, (like or self).scheduler)
            self._runs = {**self.active, session.name: run}
            return run

    @property
    def active(self) -> dict[str, Run]:
        return {name: run for name, run in self._runs.items() if not run.wait(0)}

    def detach(self, session: Session, like: Run | None = None) -> None:
        detach({session: (like or self).scheduler}, self.plugin_folder, self.workers)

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
