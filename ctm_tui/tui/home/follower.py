"""Reads one session's results for the screen."""

from ctm_tui.analysis.discovery import Catalog
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.outcome import Outcome


class Follower:
    """From memory while this process runs the session, and otherwise from its files."""

    def __init__(self, bench: Workbench, name: str) -> None:
        self._bench, self._name = bench, name
        self._watch: Watch | None = None
        self._catalog: Catalog | None = None

    def outcome(self) -> Outcome:
        if run := self._bench.active.get(self._name):
            self._watch = None
            return run.outcome()
        if self._watch and self._catalog is self._bench.catalog:
            self._watch.status()
        else:
            self._catalog = self._bench.catalog
            self._watch = Watch(self._bench.library.open(self._name), self._catalog)
        return self._watch.outcome()
