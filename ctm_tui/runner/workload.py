"""How much work a set of points is, and whether it fits in memory."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass

from ctm_tui import text
from ctm_tui.analysis.contract import works_together
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import Point
from ctm_tui.core.tasks import Cost
from ctm_tui.errors import CtmError, InputError
from ctm_tui.failures import describe_failure
from ctm_tui.runner import budget

_BYTES_PER_TASK = 1000
_SECONDS_PER_TASK, _SECONDS_PER_SESSION = 1e-4, 0.04
_GROUP_SECONDS, _GROUP_BYTES, _LARGEST_GROUP = 0.04, 2**25, 256
_COPIES_OF_RESULTS = 3  # the states, and a report's working arrays


@dataclass(frozen=True)
class Load:
    """One point's parameters, its number of tasks, and the cost of each."""

    params: Point
    tasks: int
    cost: Cost
    can_go_together: bool = False

    @property
    def seconds(self) -> float:
        return self.tasks * (self.cost.seconds + _SECONDS_PER_TASK)

    def group_size(self, workers: int | None) -> int:
        """Enough to spread what each call costs, and few enough to share among the workers.

        A cluster has no set number of `workers`, so there each long task goes alone.
        """
        if not self.can_go_together:
            return 1
        wanted = _GROUP_SECONDS / (self.cost.seconds + _SECONDS_PER_TASK)
        if workers and self.cost.company > 1:
            rounds = math.ceil(self.tasks / (workers * self.cost.company))
            wanted = max(wanted, math.ceil(self.tasks / (workers * rounds)))
        return max(1, int(min(wanted, _GROUP_BYTES / max(self.cost.memory, 1), _LARGEST_GROUP)))


def measure(plugin: Plugin, points: Sequence[Point]) -> list[Load]:
    try:
        analysis, together = plugin.analysis, works_together(plugin.analysis)
        loads = [
            Load(p, operator.index(analysis.tasks(p)), analysis.cost(p), together) for p in points
        ]
        if not all(
            load.tasks > 0
            and 0 < load.seconds < float("inf")
            and load.cost.memory + load.cost.kept >= 0
            for load in loads
        ):
            raise ValueError("tasks() and cost() must give positive, finite numbers")
    except (Exception, SystemExit) as error:
        raise CtmError(f"{plugin.name} failed: {describe_failure(error, plugin.path)}") from None
    return loads


def wall_seconds(loads: Sequence[Load], workers: int) -> float:
    shared = sum(load.seconds for load in loads) / workers
    return _SECONDS_PER_SESSION + max(shared, *(load.cost.seconds for load in loads))


def check_memory(loads: Sequence[Load], *, remote: bool = False) -> float:
    """The bytes that the results take. Refuses work that does not fit even one task at a time."""
    kept = sum(
        load.tasks * (_COPIES_OF_RESULTS * load.cost.kept + _BYTES_PER_TASK) for load in loads
    )
    one_task = 0 if remote else max(load.cost.memory for load in loads)
    limit = budget.PROCESS.room()
    if kept + one_task > limit:
        remedy = (
            "Ask for fewer realizations or points."
            if kept > one_task
            else "Ask for a smaller size."
        )
        raise InputError(
            f"This needs about {text.size(kept + one_task)} of memory, and {text.size(limit)} is"
            f" available. {remedy}"
        )
    return kept
