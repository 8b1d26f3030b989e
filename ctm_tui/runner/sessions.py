"""Makes new sessions and enlarges old ones. Everything is checked before anything is written."""

from contextlib import suppress
from dataclasses import replace

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.request import Request, validate
from ctm_tui.inputs.values import read_value
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.workload import check_memory, measure
from ctm_tui.store.description import Description
from ctm_tui.store.files import writing
from ctm_tui.store.library import Library, NameTakenError
from ctm_tui.store.lock import Lock
from ctm_tui.store.session import Session


def create(
    library: Library,
    plugin: Plugin,
    request: Request,
    name: str | None,
    *,
    stem: str = "",
    remote: bool = False,
) -> Session:
    """Without a `name`, it takes the first free one that begins with `stem`."""
    points = request.points(plugin)
    check_memory(measure(plugin, points), remote=remote)
    description = Description.new(plugin, request, points)
    while name is None:
        with suppress(NameTakenError):  # by a run that started at the same moment
            return library.create(library.free_name(stem or plugin.name), description)
    return library.create(name, description)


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
    check_memory(measure(plugin, points), remote=remote)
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
