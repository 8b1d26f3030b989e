"""Follows a session from its files, whoever is running it. It never writes."""

from ctm_tui.analysis.discovery import Catalog
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.reporter import Reporter
from ctm_tui.store.outcome import Outcome
from ctm_tui.store.session import UNREADABLE, Session, Status


class Watch:
    def __init__(self, session: Session, catalog: Catalog) -> None:
        self.session, self._catalog = session, catalog
        self._open()

    def status(self) -> Status:
        if (
            self.session.read_description({}).key != self.ledger.description.key
            or self.ledger.faults
        ):
            self._open()
        else:
            self.ledger.read()
        return self.ledger.status

    def outcome(self) -> Outcome:
        """The results as of the last `status`."""
        faults = [
            f"{name} is {fault}. It is left as it is; try again."
            if fault.startswith(UNREADABLE)
            else f"{name} is {fault}. Resume the session to redo only what it held."
            for name, fault in self.ledger.faults.items()
        ]
        return self._reporter.outcome(self.ledger.status, faults)

    def _open(self) -> None:
        self.ledger = Ledger(self.session, self._catalog)
        self._reporter = Reporter(self.ledger)
        self.ledger.read()
