"""Makes a request's session, or finds it. Everything is checked before anything is written."""

from contextlib import suppress
from dataclasses import replace

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import settings_of
from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Request, validate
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


def begun(library: Library, plugin: Plugin, request: Request, name: str | None) -> Session | None:
    """The session of this name, if there is one. It is refused if it holds other work."""
    if not name:
        raise InputError("Only a run with a name can be resumed. Give it a name.")
    if not Session(library.folder / name.strip()).exists():
        return None
    session = library.open(name)
    if difference := _difference(session.read_description({}), plugin, request):
        raise InputError(
            f"The session {text.quoted(session.name)} has {difference}. Choose another name, or"
            f" carry it on as it is with 'ctm-tui resume {text.shell_word(session.name)}'."
        )
    return session


def _difference(saved: Description, plugin: Plugin, request: Request) -> str:
    if saved.analysis != plugin.name:
        return f"the analysis {text.quoted(saved.analysis)}"
    if not plugin.may_have_begun(saved.plugin_editions):
        return f"another analysis of the name {text.quoted(saved.analysis)}"
    for part in request.parts(plugin):
        if not part.may_have_begun(saved.editions_by(part) or [part.edition]):
            return f"another {part.kind} of the name {text.quoted(part.name)}"
    if saved.request.until != request.until:
        return "another goal for its error"
    former = saved.former_values(plugin)
    points = replace(request, values=former | request.values).points(plugin)
    if len(points) != len(saved.points):
        return "another number of points"
    for index, point in enumerate(points):
        # Validating fills in the keys that the plugin has gained since.
        had = settings_of(validate(plugin, former | saved.point(index)))
        for key, asked in settings_of(point).items():
            raised_by_goal = key == "realizations" and request.until
            if had.get(key) != asked and not raised_by_goal:
                there, here = (
                    text.clipped(text.printable(str(v)), 30) for v in (had.get(key), asked)
                )
                return f"{key}={there}, and this run has {key}={here}"
    return ""
