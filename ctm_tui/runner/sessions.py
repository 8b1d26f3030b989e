"""Makes new sessions. Everything is checked before anything is written."""

from contextlib import suppress

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.inputs.request import Request
from ctm_tui.runner.workload import check_memory, measure
from ctm_tui.store.description import Description
from ctm_tui.store.library import Library, NameTakenError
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
