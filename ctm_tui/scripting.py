"""Runs analyses and opens sessions from scripts and notebooks."""

import logging
import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.analysis.contract import Analysis
from ctm_tui.catalog.parts import is_part
from ctm_tui.core.scripts import keys_of_instances, with_classes_for_instances, with_names_for_parts
from ctm_tui.errors import CtmError, InputError
from ctm_tui.inputs.recipe import starting_request
from ctm_tui.parts.model import Model
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.start import Start
from ctm_tui.paths import user_path
from ctm_tui.results.report import Report
from ctm_tui.runner.cluster import DaskCluster
from ctm_tui.runner.growth import Growth, grow
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.run import Run
from ctm_tui.runner.sessions import begun, create
from ctm_tui.runner.watch import Watch
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.outcome import Outcome, Point
from ctm_tui.store.session import Session

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ctm_tui.render.presentation import Presentation

Place = str | os.PathLike[str]
Folder = str | Path | None

_LOOK_SECONDS = 0.5


class Result:
    """A session as it stood when it was read.

    Attributes:
        status: `running`, `paused`, `done` or `failed`.
        report: The report of its only point, or the summary of its sweep.
        points: Each has `params`, a `report` and its `progress`.
        warnings: Those of the session and of `report`.
        notes: How the input was read, and the notes of `report`.
    """

    def __init__(self, outcome: Outcome, ledger: Ledger) -> None:
        self._outcome = outcome
        self._states = [
            [task.state for task in ledger.tasks(point) if task.done]
            for point in range(len(outcome.points))
        ]
        self.notes: Sequence[str] = [*outcome.description.accounts, *outcome.report.notes]
        self.status: str = outcome.status.state
        self.points: Sequence[Point] = outcome.points
        self.report: Report = outcome.report
        self.warnings: Sequence[str] = [*outcome.warnings, *outcome.report.warnings]

    def __repr__(self) -> str:
        values = {k: text.measurement(v.value, v.error) for k, v in self.report.values.items()}
        return (
            f"<Result {self._outcome.name!r}, {self.status}, {len(self.points)} points: {values}>"
        )

    def arrays(self, point: int = 0) -> dict[str, NDArray[Any]]:
        """The states of the finished tasks, stacked along a first axis.

        Arrays whose shape differs from task to task are flattened and joined.
        """
        states = self._states[self._checked(point)]
        names = dict.fromkeys(name for state in states for name in state)
        columns = {name: [state[name] for state in states if name in state] for name in names}
        return {
            name: np.stack(rows)
            if len({row.shape for row in rows}) == 1
            else np.concatenate(rows, axis=None)
            for name, rows in columns.items()
        }

    def figure(
        self,
        chart: str | None = None,
        point: int | None = None,
        *,
        width: str | None = None,
        data: object = None,
        columns: str | Sequence[str | int] | None = None,
        units: str | None = None,
        labels: str | Sequence[str] | None = None,
    ) -> "Figure":
        """The chart with this title, or the first, as a matplotlib figure.

        `data` are measured points, in the `units` of the axes: "scaled" or "recoil". `labels` name
        them in the legend, or first the run and then them. `width` is as in `export`.
        """
        from ctm_tui.render.export import inches
        from ctm_tui.render.figures import figure
        from ctm_tui.render.pages import find_page
        from ctm_tui.render.presentation import presentation_of
        from ctm_tui.render.provenance import provenance_of
        from ctm_tui.render.session_labels import read_labels

        number = None if point is None else self._checked(point) + 1
        page = find_page(self._outcome.report_of(number), chart)
        presentation = presentation_of([page], self._outcome, units, data, columns)
        self._tell_of_data(presentation)
        presentation = presentation.labelled(*read_labels(labels, 1, data=data is not None))
        warned = provenance_of([self._outcome], number).warnings
        drawn = figure(presentation.page(page), inches(width) if width else None, warned)
        _log(warned)
        return drawn

    def export(
        self,
        path: str | Path,
        chart: str | None = None,
        point: int | None = None,
        *,
        width: str | None = None,
        data: object = None,
        columns: str | Sequence[str | int] | None = None,
        units: str | None = None,
        labels: str | Sequence[str] | None = None,
    ) -> None:
        """Write what `ctm-tui export` would."""
        from ctm_tui.render.export import export, presentation_for
        from ctm_tui.render.provenance import provenance_of

        path, number = Path(path), None if point is None else self._checked(point) + 1
        presentation = presentation_for(
            self._outcome,
            path,
            chart,
            number,
            units=units,
            data=data,
            columns=columns,
            labels=labels,
        )
        self._tell_of_data(presentation)
        for remark in export(self._outcome, path, chart, number, width, presentation):
            warnings.warn(remark, stacklevel=2)
        _log(provenance_of([self._outcome], number).warnings)

    def _tell_of_data(self, presentation: "Presentation") -> None:
        if presentation.account and presentation.account not in self.notes:
            self.notes = [*self.notes, presentation.account]
        for warning in presentation.warnings:
            warnings.warn(warning, stacklevel=3)

    def _checked(self, point: int) -> int:
        if not -len(self.points) <= point < len(self.points):
            raise InputError(f"There is no point {point}; give 0 to {len(self.points) - 1}.")
        return point % len(self.points)


def run(
    analysis: Place | Analysis[Any],
    values: Mapping[str, object] | None = None,
    /,
    *,
    preset: str | None = None,
    sweep: Mapping[str, object] | None = None,
    where: str = "",
    until: object = None,
    name: Place | None = None,
    resume: object = None,
    sessions: Folder = None,
    plugins: Folder = None,
    workers: int | None = None,
    scheduler: str | DaskCluster | None = None,
    **more_values: object,
) -> Result:
    """Run an analysis or a recipe to its end. With a `name` it is kept, also if interrupted.

    With `resume=True`, the same call carries on the session that it has begun.

    Args:
        analysis: The name of an analysis, the path of a recipe, or an `Analysis`.
        values: Parameters by key, for keys that are also arguments of this function.
        preset: The name of a preset to start from.
        sweep: The values of each swept key, as a list, an array or a range such as "0.1:1:10".
        where: A test that keeps only some points of the sweep, such as "k<=1".
        until: An error to reach by adding realizations, such as "D=1%".
        name: The name of the session, or the path of its folder.
        resume: Whether to carry on the session of that name, if it exists.
        sessions: The sessions folder.
        plugins: The folder of plugin files.
        workers: The number of threads. The default is the number of cores available.
        scheduler: A Dask cluster, the address of its scheduler, or "slurm".
        **more_values: Parameters, such as `k=0.2`. A model, a start or an observable may be given
            by its name or as its class.
    """
    with tempfile.TemporaryDirectory(prefix="ctm-tui-") as scratch:
        sessions, name = _located(name, sessions) if name else (scratch, None)
        bench = Workbench(sessions, plugins, workers, scheduler)
        more_values, instances = with_classes_for_instances({**(values or {}), **more_values})
        more_values, sweep = _named(bench, more_values), _named(bench, sweep)
        source = _adopt(bench, analysis) if isinstance(analysis, Analysis) else analysis
        plugin, request, stem = starting_request(source, preset, bench.catalog)
        if until is not None and "until" in plugin.keys:
            more_values["until"], until = until, None  # the plugin's own key comes first
        if resume is not None and "resume" in plugin.keys:
            more_values["resume"], resume = resume, None
        if instances:
            table = request.updated(plugin, more_values, sweep).keys(plugin)
            more_values = keys_of_instances(instances, table) | more_values
        request = request.updated(plugin, more_values, sweep, where)
        request = request.aiming(until)
        if resume and (earlier := begun(bench.library, plugin, request, name)):
            earlier.living_owner()  # a claim that a killed process has left must lapse first
            return _finish(bench, earlier)
        session = create(bench.library, plugin, request, name, stem=stem, remote=bool(scheduler))
        return _finish(bench, Session(session.folder, scratch=not name))


def resume(
    name: Place,
    *,
    sweep: Mapping[str, object] | None = None,
    until: object = None,
    analysis: Analysis[Any] | None = None,
    model: type[Model] | None = None,
    parts: Sequence[type[Start | Observable]] = (),
    sessions: Folder = None,
    plugins: Folder = None,
    workers: int | None = None,
    scheduler: str | DaskCluster | None = None,
    **totals: object,
) -> Result:
    """Run a saved session to its end. `totals` are larger `realizations` or `periods`.

    Give the `analysis`, the `model` and the other `parts` again if a script has made them.
    """
    sessions, name = _located(name, sessions)
    bench = Workbench(sessions, plugins, workers, scheduler)
    session = bench.library.open(name)
    session.living_owner()  # a claim that a killed process has left must lapse first
    _adopt_again(bench, analysis, model, parts)
    totals = {key: total for key, total in totals.items() if total is not None}
    growth = Growth(totals, _named(bench, sweep), until)
    remarks = grow(session, bench.catalog, growth, remote=bool(scheduler)) if growth else []
    result = _finish(bench, session)
    result.notes = [*remarks, *result.notes]
    return result


def open_session(
    name: Place,
    *,
    analysis: Analysis[Any] | None = None,
    model: type[Model] | None = None,
    parts: Sequence[type[Start | Observable]] = (),
    sessions: Folder = None,
    plugins: Folder = None,
) -> Result:
    """Read a saved session, finished or not. Nothing is written."""
    sessions, name = _located(name, sessions)
    bench = Workbench(sessions, plugins)
    _adopt_again(bench, analysis, model, parts)
    watch = Watch(bench.library.open(name), bench.catalog)
    return Result(watch.outcome(), watch.ledger)


def _log(warned: Sequence[str]) -> None:
    """Not through `warnings`, which a script may have turned into errors."""
    for warning in warned:
        logging.getLogger("ctm_tui").warning("warning: %s", text.printable(warning))


def _located(name: Place, sessions: Folder) -> tuple[Folder, str]:
    """A path to a session's folder gives its library too."""
    path = Path(name)
    if isinstance(name, str) and "/" not in name.rstrip("/"):
        return sessions, name
    if path.name == str(path) and not Session(path).exists():
        return sessions, path.name
    path = user_path(path)
    return path.parent, path.name


def _named(bench: Workbench, values: Mapping[str, object] | None) -> dict[str, object]:
    """With names in place of the parts that a script has made."""
    if not isinstance(values, Mapping):
        return values or {}  # a request says what is wrong with it
    named = with_names_for_parts(values, bench.catalog.parts)
    for kind, registry in bench.catalog.parts.of_kind.items():
        if registry.adopted:
            _check_is_local(bench, kind)
    return named


def _adopt(bench: Workbench, analysis: Analysis[Any]) -> str:
    """Gives its name."""
    _check_is_local(bench, "analysis")
    return bench.catalog.adopt(analysis).name


def _adopt_again(
    bench: Workbench, analysis: Analysis[Any] | None, model: object, parts: Sequence[object]
) -> None:
    """The code of a saved session, which is in no plugin file."""
    if analysis:
        _adopt(bench, analysis)
    classes = [model, *parts] if model else list(parts)
    if not all(map(is_part, classes)):
        raise InputError("A session's model cannot change. Give a class of Model, or leave it out.")
    _named(bench, {"parts": classes})


def _check_is_local(bench: Workbench, kind: str) -> None:
    if bench.scheduler:
        raise InputError(f"For a cluster, put the {kind} in a plugin file and give its name.")


def _wait_for(started: Run) -> None:
    """A script has no progress bar, so it is told each time that the cluster has no workers."""
    told = False
    while not started.wait(_LOOK_SECONDS if started.scheduler else None):
        remark = started.status().message
        waiting = remark.startswith("waiting")
        if waiting and not told:
            logging.getLogger("ctm_tui").warning("ctm-tui is %s.", remark)
        told = waiting


def _finish(bench: Workbench, session: Session) -> Result:
    try:
        started = bench.start(session)
        _wait_for(started)
    finally:
        bench.close()
    if (status := started.status()).state != "done":
        raise CtmError(status.message or "The session was paused from outside.")
    return Result(started.outcome(), started.ledger)
