"""Asks the plugin for reports on a ledger, again only for the points that have changed."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.contract import Analysis
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import Point as Parameters
from ctm_tui.analysis.params import settings_of
from ctm_tui.analysis.setup import Setup
from ctm_tui.analysis.summary import Settings, result_charts, setting_labels, with_own_charts
from ctm_tui.analysis.symbols import with_observables
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.core.tasks import Task
from ctm_tui.errors import CtmError
from ctm_tui.failures import describe_failure
from ctm_tui.inputs.request import validate
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.results.caution import Caution, cause_of
from ctm_tui.results.report import Report
from ctm_tui.runner.basis_check import basis_warnings
from ctm_tui.runner.ledger import Ledger
from ctm_tui.store.description import Description
from ctm_tui.store.outcome import Outcome, Point, SavedReports
from ctm_tui.store.session import Status
from ctm_tui.version import __version__

_MIXED = (
    "The {} was edited between two parts of this run. "
    "If that changed what its tasks compute, start a new session."
)
_OUTDATED = (
    "The {} has been edited since these results were computed. "
    "If that changed its formulas, start a new session."
)


class Reporter:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._cache: dict[int, tuple[int, Report, str]] = {}
        self._theories: dict[str, dict[str, float]] = {}
        self._lock = threading.Lock()

    def outcome(self, status: Status, warnings: list[str]) -> Outcome:
        """The results as they stand. A failing report becomes a warning."""
        ledger, plugin = self._ledger, self._ledger.plugin
        description, saved = ledger.description, ledger.saved_reports
        count = len(description.points)
        if saved and (
            not plugin or (saved.fingerprint == _author(plugin, ledger.parts) and ledger.complete)
        ):
            reports, summary, fractions = saved.reports, saved.summary, [1.0] * count
        elif plugin:
            fractions = ledger.fractions()
            reports, summary, failures = self._compute(plugin)
            warnings = warnings + [f for f in failures[:1] if f != status.message]
        else:
            reports, summary, fractions = [Report()] * count, None, [0.0] * count
        points = [Point(description.point(i), reports[i], fractions[i]) for i in range(count)]
        shortfalls = description.shortfalls if status.state == "done" else ()
        obstacles = [Caution("unusable-plugin", ledger.obstacle)] if ledger.obstacle else []
        warnings = [*warnings, *_edits(description, ledger.parts)]
        return Outcome(
            ledger.session.name,
            description,
            status,
            points,
            summary,
            [*obstacles, *warnings, *description.doubts, *shortfalls],
            bool(saved or plugin),
        )

    def final(self, plugin: Plugin) -> SavedReports:
        reports, summary, failures = self._compute(plugin)
        if failures:
            raise CtmError(failures[0])
        return SavedReports(
            self._ledger.description.key, _author(plugin, self._ledger.parts), reports, summary
        )

    def _compute(self, plugin: Plugin) -> tuple[list[Report], Report | None, list[str]]:
        ledger = self._ledger
        with self._lock:
            entries = [self._point(plugin, point) for point in range(len(ledger.loads))]
        reports = [report for _, report, _ in entries]
        failures = [failure for _, _, failure in entries if failure]
        sweep = ledger.description.request.sweep
        if not sweep:
            return reports, None, failures
        ready = [i for i, report in enumerate(reports) if report.values or report.charts]
        if not ready:
            return reports, Report(), failures
        own, failure = _guarded(
            plugin,
            "summary",
            lambda: (
                plugin.analysis.summary([(ledger.loads[i].params, reports[i]) for i in ready])
                or Report()
            ),
        )
        standard = result_charts(
            sweep,
            [(ledger.description.point(i), reports[i]) for i in ready],
            self._axis_labels(plugin),
            partial(self._theory, plugin),
        )
        fixed = setting_labels(_held_fixed(ledger.description), plugin.analysis.axis_labels)
        charts = [
            replace(chart, conditions=chart.conditions or fixed)
            for chart in with_own_charts(own.charts, standard, sweep)
        ]
        return (
            reports,
            replace(own, charts=charts, warnings=[*own.warnings, *_warned_points(reports)]),
            [*failures, failure] if failure else failures,
        )

    def _axis_labels(self, plugin: Plugin) -> Mapping[str, str]:
        """A swept key keeps its symbol, even if an observable has its name."""
        sweep, points = self._ledger.description.request.sweep, self._ledger.loads
        observables = {
            observer.name: observer.label
            for point in points
            if isinstance(point.params, Setup)
            for observer in point.params.observers
            if observer.name not in sweep
        }
        return with_observables(plugin.analysis.axis_labels, observables)

    def _theory(self, plugin: Plugin, swept: Settings) -> dict[str, float]:
        """Nothing where the parameters are not valid, or the plugin does not say."""
        if type(plugin.analysis).theory_values is Analysis.theory_values:
            return {}
        if (key := repr(swept)) not in self._theories:
            self._theories[key] = {}
            with suppress(Exception), np.errstate(all="ignore"):
                request = self._ledger.description.request
                params = validate(
                    plugin, request.for_its_parts(plugin, {**request.values, **swept})
                )
                found = plugin.analysis.theory_values(params)
                self._theories[key] = {name: float(value) for name, value in found.items()}
        return self._theories[key]

    def _point(self, plugin: Plugin, point: int) -> tuple[int, Report, str]:
        revision = self._ledger.revisions[point]
        if point not in self._cache or self._cache[point][0] != revision:

            def report() -> Report:
                params, tasks, caveats = self._best_run(plugin, point)
                made = plugin.analysis.report(params, tasks) if tasks else Report()
                if not isinstance(made, Report):
                    raise TypeError(f"report() must return a Report, not {type(made).__name__}")
                warnings = [*caveats, *params.warnings(), *made.warnings]
                if plugin.source != "built-in":  # those judge the basis by what they measure
                    warnings += basis_warnings(params, tasks, made)
                return replace(made, warnings=warnings)

            self._cache[point] = (revision, *_guarded(plugin, "report", report))
        return self._cache[point]

    def _best_run(self, plugin: Plugin, point: int) -> tuple[Parameters, list[Task], list[str]]:
        """A shorter run's results stand until the longer one has as many."""
        load, tasks = self._ledger.loads[point], self._ledger.tasks(point)
        finished = sum(task.done for task in tasks)
        for params, earlier in self._ledger.shorter_runs(point) if finished < load.tasks else ():
            if not tasks or sum(task.done for task in earlier.values()) > finished:
                key = plugin.analysis.length_key
                length = text.settings({key: settings_of(params)[key]})
                saved = [task for _, task in sorted(earlier.items()) if task.state]
                words = f"These are the results for {length}; the longer run is not done."
                return params, saved, [Caution("shorter-run", words)]
        return load.params, tasks, []


def _held_fixed(description: Description) -> Settings:
    """The system's own parameters, and any other that was given, if all points share them."""
    request, shared = description.request, description.params
    keys = [] if shared.get("model") == TYPICAL else ["model"]
    keys += ["k", "T", *(key for key in ("hbar", "Ntilde") if key in description.defaults)]
    keys += ["phases"] if shared.get("phases") == "random" else []
    keys += [*request.values, *request.sweep]
    return request.with_units({key: shared[key] for key in keys if shared.get(key) is not None})


def _edited_since(description: Description, parts: list[PartPlugin]) -> list[PartPlugin]:
    """Users' parts that are not as they were when they did their work."""
    own = (part for part in parts if not part.origin.is_built_in and description.editions_by(part))
    return [part for part in own if part.edition not in description.editions_by(part)]


def _edits(description: Description, parts: list[PartPlugin]) -> list[Caution]:
    editions = {
        f"{kind} {name}": own
        for kind, by_name in description.part_editions.items()
        for name, own in by_name.items()
    }
    editions["plugin"] = description.plugin_editions
    mixed = [Caution("edited", _MIXED.format(code)) for code in editions if len(editions[code]) > 1]
    outdated = [f"{part.kind} {part.name}" for part in _edited_since(description, parts)]
    return mixed + [Caution("outdated-model", _OUTDATED.format(name)) for name in outdated]


def _warned_points(reports: list[Report]) -> list[str]:
    """Without the first one's remedy: the remedy on offer is that which serves all points."""
    warned = [(n, report.warnings[0]) for n, report in enumerate(reports, 1) if report.warnings]
    if not warned:
        return []
    number, first = warned[0]
    count = f"{len(warned)} of {len(reports)} points have warnings of their own."
    return [Caution("warned-points", f"{count} Point {number}: {cause_of(first)}")]


def _author(plugin: Plugin, parts: list[PartPlugin]) -> str:
    """Saved reports are made anew when the plugin, a part or the program has changed."""
    return " ".join([*(code.fingerprint for code in (plugin, *parts)), __version__])


def _guarded(plugin: Plugin, step: str, make: Callable[[], Report]) -> tuple[Report, str]:
    try:
        with np.errstate(all="ignore"):  # early states are often degenerate, and NaN is allowed
            return replace(make()), ""
    except (Exception, SystemExit) as error:
        words = f"The {step} of {plugin.name} failed: {describe_failure(error, plugin.path)}"
        return Report(), Caution("failed-report", words)
