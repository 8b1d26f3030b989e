"""Finds or makes the sessions behind the exhibits, and estimates the time that they need."""

from collections.abc import Sequence

from ctm_tui import text
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Request
from ctm_tui.paper.exhibits import Exhibit
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from ctm_tui.runner.workload import measure, wall_seconds
from ctm_tui.store.session import Session


def session_name(exhibit: Exhibit, *, quick: bool) -> str:
    return f"{'quick' if quick else 'paper'}-{exhibit.session or exhibit.name}"


def sessions_for(
    bench: Workbench, exhibits: Sequence[Exhibit], *, quick: bool
) -> dict[str, Session]:
    """By exhibit. A session of an earlier run is taken up again."""
    found = {}
    for exhibit in exhibits:
        plugin = bench.catalog.built_in(exhibit.analysis)
        request = Request.of(plugin, exhibit.preset).updated(plugin, exhibit.values, exhibit.sweep)
        if quick:
            request = request.updated(plugin, exhibit.quick, exhibit.quick_sweep)
        name = session_name(exhibit, quick=quick)
        session = Session(bench.library.folder / name)
        if not session.exists():
            session = create(bench.library, plugin, request, name, remote=bool(bench.scheduler))
        elif _essence(session.read_description({}).request) != _essence(request):
            raise InputError(
                f"The session {text.quoted(name)} has other parameters than {exhibit.name}. Rename"
                " or remove it."
            )
        found[exhibit.name] = session
    return found


def expected_seconds(bench: Workbench, session: Session) -> float:
    """For what is left of it."""
    description = session.read_description({})
    request, plugin = description.request, description.plugin_from(bench.catalog)
    return wall_seconds(measure(plugin, request.points(plugin)), bench.workers) * (
        1 - session.read_status({}).progress
    )


def _essence(request: Request) -> object:
    free = {"realizations": None, "precision": None}
    return (
        request.analysis.removeprefix(BUILT_IN),
        request.values | free,
        request.sweep,
        request.where,
    )
