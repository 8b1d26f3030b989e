"""Tests an analysis against the plugin contract, on its first tasks, or else a part."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, cast

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.contract import Analysis, works_together
from ctm_tui.analysis.discovery import Catalog, Plugin, discover
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.analysis.slices import carried_on, finished, work_in_slices, work_to_end
from ctm_tui.authoring.bench import Bench
from ctm_tui.authoring.model_check import model_stages
from ctm_tui.authoring.observable_check import observable_stages
from ctm_tui.authoring.outcomes import Outcome, attempt, in_stages
from ctm_tui.authoring.start_check import start_stages
from ctm_tui.catalog.parts import PartPlugin, is_part
from ctm_tui.catalog.registry import spelling
from ctm_tui.catalog.search import plugin_folder
from ctm_tui.core.scripts import with_names_for_parts
from ctm_tui.core.tasks import State, Task
from ctm_tui.errors import CtmError, InputError
from ctm_tui.failures import describe_failure
from ctm_tui.inputs.request import Pairs, Request, validate
from ctm_tui.parts.part import Part
from ctm_tui.results.report import Report
from ctm_tui.runner.workload import measure

_STAGES = {"model": model_stages, "start": start_stages, "observable": observable_stages}


def check_plugin(analysis: str | Analysis[Any] | type[Part], /, **values: object) -> None:
    """Raise AssertionError, explaining every failure, unless it passes the checks of its kind.

    Give an analysis, the class of a model, a start or an observable, or the name of any of them.
    A `preset` among the values names one, unless the plugin has a key of that name.
    """
    catalog = discover(plugin_folder())
    checked: Plugin | PartPlugin
    if isinstance(analysis, str):
        checked = named(catalog, analysis)
    elif isinstance(analysis, type) and is_part(analysis):
        checked = catalog.parts.adopt(analysis)
    else:
        checked = catalog.adopt(cast("Analysis[Any]", analysis))
    keys = checked.keys.fields if isinstance(checked, Plugin) else checked.part.model_fields
    preset = "" if "preset" in keys else str(values.pop("preset", ""))
    found = outcomes(checked, catalog, with_names_for_parts(values, catalog.parts), preset)
    if problems := [f"{f.check}: {f.problem}" for f in found if f.problem]:
        raise AssertionError("\n".join(problems))


def named(catalog: Catalog, name: str) -> Plugin | PartPlugin:
    """The analysis of this name, or else the model, the start or the observable.

    A user's own goes before a built-in of another kind.
    """
    of_each_kind: list[Plugin | PartPlugin | None] = [catalog.find(name)]
    of_each_kind += [registry.find(name) for registry in catalog.parts.of_kind.values()]
    if found := [each for each in of_each_kind if each]:
        return min(found, key=lambda each: each.origin.is_built_in)
    provided = [*catalog.plugins.values(), *catalog.parts]
    files = (each for each in provided if each.origin.code)
    if held := [each.name for each in files if spelling(Path(each.path).stem) == spelling(name)]:
        raise InputError(f"{text.quoted(name)} is a file; check what it holds: {', '.join(held)}.")
    if catalog.failures(name):
        return catalog.get(name)  # which says why it did not load
    hint = text.suggestion(name, (each.name for each in provided))
    for broken in catalog.broken[:1]:
        hint += f" Or it is in {text.quoted(broken.name)}, which did not load: {broken.error}"
    raise InputError(
        f"There is no analysis, model, start or observable {text.quoted(name)}. {hint}"
    )


def outcomes(
    checked: Plugin | PartPlugin, catalog: Catalog, values: Pairs, preset: str | None = None
) -> Iterator[Outcome]:
    if isinstance(checked, PartPlugin):
        return _part_findings(Bench(checked, catalog), values, preset)
    return _analysis_findings(checked, Request.of(checked, preset).updated(checked, values))


def _part_findings(bench: Bench, values: Pairs, preset: str | None) -> Iterator[Outcome]:
    part = bench.part
    title = "its keys and defaults fit an analysis"
    yield (keys := attempt(title, bench.check_keys, part.path))
    if not keys.problem:
        yield from in_stages(_STAGES[part.kind](bench.given(values, preset)), part.path)


def _analysis_findings(plugin: Plugin, request: Request) -> Iterator[Outcome]:
    trial, tried = _Trial(plugin, request.points(plugin)[0]), partial(attempt, path=plugin.path)
    yield tried("parameters and presets are valid", trial.parameters)
    yield (saved := tried("runs, and its state can be saved", trial.runs))
    if saved.problem:
        return
    yield (repeats := tried("is deterministic", trial.repeats))
    if not repeats.problem:
        yield tried("is resumable", trial.resumes)
        yield tried("can take more realizations", trial.extends)
        if works_together(plugin.analysis):
            yield tried("gives the same in company", trial.keeps_apart)
        if type(plugin.analysis).lengthen is not Analysis.lengthen:
            yield tried("a longer run equals a fresh one", trial.lengthens)
    yield tried("gives a valid report", trial.reports)


@dataclass
class _Trial:
    """Each check raises CtmError with what is wrong and how to mend it."""

    plugin: Plugin
    params: Point

    @cached_property
    def _history(self) -> list[Task]:
        """Task 0 at its 1st, 2nd, 4th … yield, at its last, and finished."""
        kept: dict[int, Task] = {}
        for count, (task,) in enumerate(
            work_in_slices(self.plugin.analysis, self.params, [Task(0, self.params.seed)], 0), 1
        ):
            kept[count if count & (count - 1) == 0 or task.done else 0] = task
        return sorted(kept.values(), key=lambda task: (task.done, task.progress))

    @cached_property
    def _others(self) -> list[Task]:
        return (
            [work_to_end(self.plugin.analysis, self.params, 1)]
            if self.plugin.analysis.tasks(self.params) > 1
            else []
        )

    def parameters(self) -> None:
        saved = settings_of(self.params)
        if settings_of(validate(self.plugin, saved)) != saved:
            raise CtmError(
                "The parameters change when saved and read back. complete() must leave complete"
                " values as they are."
            )
        self.params.derived()
        for preset in (None, *self.plugin.analysis.presets):
            measure(self.plugin, Request.of(self.plugin, preset).points(self.plugin))

    def runs(self) -> None:
        if not all(task.state for task in (self._history[-1], *self._others)):
            raise CtmError("work() left task.state empty. Put the results there.")

    def repeats(self) -> None:
        self._same(
            work_to_end(self.plugin.analysis, self.params, 0).state,
            "between two runs of one task. Draw random numbers from task.rng(), and keep nothing on"
            " self.",
        )

    def resumes(self) -> None:
        *stops, _ = self._history
        for saved in stops[:2] + stops[2:][-3:]:
            resumed = finished(self.plugin.analysis, self.params, saved)
            self._same(
                resumed.state,
                "when work() starts afresh from the state at a yield. Keep loop counters in"
                " task.state, and remember that task.rng() starts again.",
            )

    def extends(self) -> None:
        larger = validate(
            self.plugin,
            settings_of(self.params) | {"realizations": self.params.realizations + 1},
        )
        state = work_to_end(self.plugin.analysis, larger, 0).state
        self._same(state, "with one more realization. A task must not depend on their number.")

    def keeps_apart(self) -> None:
        analysis, params = self.plugin.analysis, self.params
        indices = range(min(3, analysis.tasks(params)))
        tasks = [Task(index, params.seed) for index in reversed(indices)]
        together = next(work_in_slices(analysis, params, tasks, float("inf")))
        self._same(
            together[-1].state,
            "when work_together() gets other tasks beside it. Go by each task's own index.",
        )

    def lengthens(self) -> None:
        analysis, values = self.plugin.analysis, settings_of(self.params)
        length = values[analysis.length_key]
        doubled = [*length, 2 * length[-1] + 1] if isinstance(length, list) else 2 * length
        longer = validate(self.plugin, values | {analysis.length_key: doubled})
        if not (task := carried_on(analysis, self.params, longer, self._history[-1])):
            return
        grown = finished(analysis, longer, task)
        with np.errstate(all="ignore"):
            found, fresh = (
                analysis.report(longer, [each]).values
                for each in (grown, work_to_end(analysis, longer, 0))
            )
        for name, value in fresh.items():
            slack = (value.error or 0.05 * abs(value.value)) / 5
            if not np.isclose(
                found[name].value, value.value, atol=np.nan_to_num(slack), equal_nan=True
            ):
                raise CtmError(
                    f"{name} is {found[name].value:g} after lengthen(), and {value.value:g} in a"
                    " fresh run. Keep all that the longer run needs in task.state."
                )

    def reports(self) -> None:
        first = self._history[-1]
        unfinished = [
            [task, *others]
            for task in self._history[:-1]
            if task.state
            for others in ([], self._others)
        ]
        for tasks in ([first, *self._others], self._others or [first], *unfinished):
            try:
                with np.errstate(all="ignore"):
                    report = self.plugin.analysis.report(self.params, tasks)
            except Exception as error:
                when = (
                    ""
                    if tasks[0] is first
                    else (
                        " It is also called while tasks are unfinished, or before task 0 has a"
                        " state."
                    )
                )
                raise CtmError(describe_failure(error, self.plugin.path) + when) from None
            if not isinstance(report, Report):
                raise CtmError(f"report() must return a Report, not {type(report).__name__}.")
            if tasks[0] is first and not (report.values or report.charts or report.tables):
                raise CtmError("The report of finished tasks has no value, chart or table.")

    def _same(self, state: State, occasion: str) -> None:
        expected = self._history[-1].state
        for name in sorted(state.keys() | expected.keys()):
            if (
                name not in state
                or name not in expected
                or not np.array_equal(state[name], expected[name], equal_nan=True)
            ):
                raise CtmError(f"state['{name}'] differs {occasion}")
