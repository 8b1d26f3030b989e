"""Adds realizations, round by round, until a result's error is small enough.

A round follows from the finished results alone, so workers and interruptions change nothing.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.errors import InputError
from ctm_tui.inputs.goal import Goal
from ctm_tui.inputs.request import validate
from ctm_tui.results.report import Report
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.workload import Load, check_memory, measure
from ctm_tui.store.description import Description

_FEWEST, _MOST = 16, 10**7  # an error from fewer is itself too uncertain
_LARGEST_STEP = 8


class _UnreachableError(Exception):
    """Says why."""


@dataclass(frozen=True)
class Round:
    """`expected` is the estimated cost up to the goal. The last round has no more to do."""

    description: Description
    loads: list[Load]
    expected: float
    last: bool


def next_round(ledger: Ledger, plugin: Plugin, reports: Sequence[Report], *, remote: bool) -> Round:
    goal, points, expected, shortfalls = Goal.read(ledger.description.request.until), [], 0.0, []
    for point, (load, report) in enumerate(zip(ledger.loads, reports, strict=True)):
        count = needed = load.params.realizations
        try:
            needed = _needed(goal, ledger, plugin, point, report)
            (full,) = measure(plugin, [_with(plugin, load.params, needed)])
            check_memory([full] * len(reports), remote=remote)
        except (_UnreachableError, InputError) as obstacle:
            if getattr(obstacle, "key", None) == "until":
                raise
            place = f" at point {point + 1}" if len(reports) > 1 else ""
            shortfalls.append(f"The goal {goal} cannot be reached{place}. {obstacle}")
            full, needed = load, count
        points.append(_with(plugin, load.params, _step(count, needed)))
        expected += full.seconds
    last = all(
        p.realizations == old.params.realizations
        for p, old in zip(points, ledger.loads, strict=True)
    )
    description = ledger.description if last else ledger.description.with_points(points)
    return Round(
        replace(description, shortfalls=shortfalls), measure(plugin, points), expected, last
    )


def _step(count: int, needed: int) -> int:
    """The need is known to about a quarter, so a long way is not gone at once."""
    if needed <= max(count, _FEWEST):
        return needed
    aim = 0.7 * needed if needed > 2 * count else max(needed, 1.05 * count)
    return min(math.ceil(aim), max(_LARGEST_STEP * count, _FEWEST), _MOST)


def _needed(goal: Goal, ledger: Ledger, plugin: Plugin, point: int, report: Report) -> int:
    load, value = ledger.loads[point], goal.find(report.values)
    count = load.params.realizations
    if plugin.analysis.tasks(_with(plugin, load.params, _MOST)) == 1:
        raise _UnreachableError("Nothing differs between realizations.")
    if count < _FEWEST:
        return _FEWEST
    if math.isnan(value.value) or value.error is None:
        raise _UnreachableError(
            f"{goal.result} has no {'value' if math.isnan(value.value) else 'error'} here."
        )
    if value.error <= goal.allowed(value):
        return count
    ratio = value.error / max(goal.allowed(value), 1e-100 * value.error)
    if (needed := count * ratio**2) > _MOST:
        raise _UnreachableError(
            f"It would take about {text.number(needed, 2)} realizations, and the limit is 1e7."
        )
    if count >= 32 * _FEWEST and value.error > 0.7 * _error_of_fewer(goal, ledger, plugin, point):
        raise _UnreachableError("Its error does not fall with more realizations.")
    return math.ceil(needed)


def _error_of_fewer(goal: Goal, ledger: Ledger, plugin: Plugin, point: int) -> float:
    params = ledger.loads[point].params
    fewer = _with(plugin, params, params.realizations // 16)
    with np.errstate(all="ignore"):
        report = plugin.analysis.report(fewer, ledger.tasks(point)[: plugin.analysis.tasks(fewer)])
    return goal.find(report.values).error or math.inf


def _with(plugin: Plugin, params: Point, realizations: int) -> Point:
    return validate(plugin, settings_of(params) | {"realizations": realizations})
