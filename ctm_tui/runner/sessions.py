"""Makes new sessions and enlarges old ones. Everything is checked before anything is written."""

from dataclasses import replace

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.request import Request, validate
from ctm_tui.inputs.values import read_value
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.workload import measure, working_memory
from ctm_tui.store.description import Description
from ctm_tui.store.files import writing
from ctm_tui.store.library import Library
from ctm_tui.store.lock import Lock
from ctm_tui.store.session import Session


def create(
    library: Library, plugin: Plugin, request: Request, name: str, *, remote: bool = False
) -> Session:
    points = request.points(plugin)
    working_memory(measure(plugin, points), remote=remote)
    return library.create(name, Description.new(plugin, request, points))


def extend(
    session: Session, catalog: Catalog, realizations: object, *, remote: bool = False
) -> None:
    """Raise the total number of realizations. The tasks already done stay as they are."""
    ledger = Ledger(session, catalog)
    if not (plugin := ledger.plugin):
        raise CtmError(ledger.obstacle)
    if "realizations" in ledger.description.request.sweep:
        raise InputError(
            "This session sweeps realizations, so it cannot be extended. Start a new one."
        )
    count = read_value(plugin.analysis.params, "realizations", realizations)
    present = ledger.description.params["realizations"]
    if count < present:
        raise InputError(
            f"{text.quoted(session.name)} has {present} realizations already. Give the new total,"
            f" {present} or more."
        )
    if count == present:
        return
    larger = ledger.description.with_realizations(count)
    points = [validate(plugin, larger.point(i)) for i in range(len(larger.points))]
    working_memory(measure(plugin, points), remote=remote)
    with writing(session.folder):
        lock = Lock(session.folder)
        try:
            status = session.read_status({})
            session.write_status(
                replace(status, state="paused", progress=status.progress * present / count)
            )
            session.write_description(larger)
        finally:
            lock.release()
