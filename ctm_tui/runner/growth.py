"""Makes a saved session larger, longer or wider. Everything is checked before anything is written.

The change is one new description. No saved task is touched until the run has finished again.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.analysis.slices import carried_on
from ctm_tui.analysis.summary import is_numbers
from ctm_tui.errors import CtmError, InputError
from ctm_tui.failures import describe_failure
from ctm_tui.inputs.goal import Goal
from ctm_tui.inputs.request import Pairs, Request, validate
from ctm_tui.inputs.rounding import rounded_zeros
from ctm_tui.parts.keys import is_auto
from ctm_tui.runner import estimates
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.reporter import Reporter
from ctm_tui.runner.workload import check_memory, measure
from ctm_tui.store.files import writing
from ctm_tui.store.lock import BusyError, Lock
from ctm_tui.store.session import Session

_CLONE = "For that, clone it: press c in the app, or start a new run."


@dataclass(frozen=True)
class Growth:
    """New totals for `realizations` and the run's length, values to add to axes, and a goal."""

    values: Pairs = field(default_factory=dict)
    sweep: Pairs = field(default_factory=dict)
    until: object = None

    def __bool__(self) -> bool:
        return bool(self.values or self.sweep or self.until)


def growing_keys(plugin: Plugin) -> list[str]:
    keys = ["realizations", plugin.analysis.length_key]
    return [key for key in keys if key in plugin.keys.fields]


def grow(
    session: Session, catalog: Catalog, growth: Growth, *, remote: bool = False, workers: int = 0
) -> list[str]:
    """Gives what the user should be told, with the time that it takes on so many `workers`."""
    ledger = Ledger(session, catalog)
    if not (plugin := ledger.plugin):
        raise CtmError(ledger.obstacle)
    ledger.read()
    before = ledger.description
    given = before.request.additions(plugin, growth.values, growth.sweep)
    request = _larger_request(ledger, plugin, given).aiming(growth.until)
    if growth.until and request.until and ledger.complete:
        Goal.read(request.until).find(
            Reporter(ledger).outcome(ledger.status, []).points[0].report.values
        )
    plan = _Plan(ledger, plugin, request, given)
    remarks = [*(f"Read {account}" for account in given.accounts()), *plan.remarks()]
    dumps = [
        [settings_of(p) for p in points]
        for points in (plan.points, (old.params for old in ledger.loads))
    ]
    if dumps[0] == dumps[1] and request.until == before.request.until:
        return []
    loads = measure(plugin, plan.points)
    check_memory(loads, remote=remote)
    decided = {"realizations"} if request.until else set()
    decided |= {
        key for pair in plugin.keys.alternatives if request.sweep.keys() & pair for key in pair
    }
    decided |= request.values.keys() | request.sweep.keys()
    after = before.with_points(plan.points)
    after = replace(
        after,
        request=request,
        defaults={key: value for key, value in after.defaults.items() if key not in decided},
        slots=plan.slots,
        earlier=plan.earlier,
        doubts=[*before.doubts, *given.warnings()],
    )
    kept = ledger.progress * ledger.seconds / sum(load.seconds for load in loads)
    with writing(session.folder):
        lock = Lock(session.folder)
        try:
            if session.read_description({}) != before:
                raise BusyError("Another process has just changed this session. Try again.")
            progress = 0.0 if plan.lengthened else min(kept, 0.999)
            session.write_status(
                replace(session.read_status({}), state="paused", progress=progress, message="")
            )
            session.write_description(after)
        finally:
            lock.release()
    if workers and not (remote or request.until):
        left = max(0.0, 1 - plan.seconds_kept() / sum(load.seconds for load in loads))
        remarks.append(f"Growing it takes {estimates.in_words(loads, workers, left)}.")
    return remarks


def _larger_request(ledger: Ledger, plugin: Plugin, given: Request) -> Request:
    description, keys = ledger.description, growing_keys(plugin)
    request = description.request_for(plugin)
    points = [settings_of(load.params) for load in ledger.loads]
    values = {}
    for key, total in given.values.items():
        present: list[Any] = [point.get(key) for point in points]
        if key not in keys:
            raise InputError(
                f"A session can grow in {' and '.join(keys)}, or by --sweep {key}=… for more"
                f" points, but {key} cannot change. {_CLONE}",
                key,
            )
        if key in request.sweep:
            raise InputError(f"This session sweeps {key}; add values with --sweep {key}=….", key)
        if isinstance(total, list):
            total = sorted({*present[0], *total})
        elif total < (least := min(present) if key == "realizations" else max(present)):
            raise InputError(
                f"{text.quoted(ledger.session.name)} has {least} {key} already. Give the new total,"
                f" {least} or more. It cannot shrink. {_CLONE}",
                key,
            )
        values[key] = total
    axes = {key: _merged(key, request, points, axis) for key, axis in given.sweep.items()}
    larger = request.updated(plugin, values, axes)
    if lost := request.sweep.keys() - larger.sweep.keys():
        raise InputError(f"This session sweeps {min(lost)}; add values of that. {_CLONE}")
    return replace(larger, sweep=request.sweep | larger.sweep)  # the old axes stay first


def _merged(
    key: str, request: Request, points: Sequence[Mapping[str, Any]], added: list[Any]
) -> list[Any]:
    """In the order given, if that holds every value that the session has."""
    present = request.sweep.get(key) or [request.with_units(points[0]).get(key)]
    if key not in request.sweep and (
        present[0] is None or any(p.get(key) != present[0] for p in points)
    ):
        raise InputError(
            f"{key} follows from other parameters here, so it cannot be swept. {_CLONE}", key
        )
    added = _as_saved(added, present)
    merged = [old for old in present if old not in added] + added
    return sorted(merged) if len(merged) > len(added) and is_numbers(merged) else merged


def _as_saved(added: list[Any], present: list[Any]) -> list[Any]:
    """A value that the session has but for rounding becomes that one, and none comes twice."""
    zeros = rounded_zeros([value for value in present + added if isinstance(value, float)])
    values: list[Any] = []
    for new in added:
        is_zero = isinstance(new, float) and new in zeros
        twins = (
            old
            for old in present
            if _same(old, new) or (is_zero and isinstance(old, float) and old in zeros)
        )
        value = new if new in present else next(twins, new)
        if value not in values:
            values.append(value)
    return values


def _same(old: Any, new: Any) -> bool:
    if isinstance(old, float) and isinstance(new, int | float):
        return math.isclose(old, new, rel_tol=1e-12)
    return bool(old == new)


class _Plan:
    """The larger session's points, each with its slot. One that exists stays as it was saved."""

    def __init__(self, ledger: Ledger, plugin: Plugin, request: Request, given: Request) -> None:
        self._ledger, self._plugin, description = ledger, plugin, ledger.description
        self.points: list[Point] = []
        self.slots: list[int] = []
        self.earlier: list[list[dict[str, Any]]] = []
        self.lengthened: list[tuple[int, Point]] = []
        length = plugin.analysis.length_key
        unused = max(ledger.checkpoints.slots | set(description.slots)) + 1
        saved = {_place(load.params, request): i for i, load in enumerate(ledger.loads)}
        for fresh in request.points(plugin):
            slot, earlier = unused + len(self.slots), []
            if (index := saved.pop(_place(fresh, request), None)) is not None:
                old, new = (settings_of(p) for p in (ledger.loads[index].params, fresh))
                self._check_alike(old, new)
                count = {
                    "realizations": max(old["realizations"], given.values.get("realizations", 1))
                }
                earlier = description.earlier[index]
                if length in given.values and new[length] != old[length]:
                    fresh = validate(plugin, new | count)
                    changes = {
                        key: old[key] for key in old if old[key] != new[key] and key not in count
                    }
                    earlier = [run | {"params": changes | run["params"]} for run in earlier]
                    earlier.append({"slot": description.slots[index], "params": changes})
                    self.lengthened.append((index, fresh))
                else:
                    fresh, slot = validate(plugin, old | count), description.slots[index]
            self.points.append(fresh)
            self.slots.append(slot)
            self.earlier.append(earlier)
        if saved:
            raise InputError(f"That sweep would leave out points that the session has. {_CLONE}")

    def remarks(self) -> list[str]:
        if not self._begun_again:
            return []
        return [
            f"{self._plugin.name} cannot carry this saved state on, so it is computed again from"
            " the start. The old results stay until the new ones are saved."
        ]

    def seconds_kept(self) -> float:
        """The estimated cost of the work that is done and need not be done again."""
        done = zip(self._ledger.fractions(), self._ledger.loads, strict=True)
        return sum(
            fraction * load.seconds
            for index, (fraction, load) in enumerate(done)
            if index not in self._begun_again
        )

    @cached_property
    def _begun_again(self) -> set[int]:
        """The points whose saved states are of no use to their longer runs."""
        analysis, found = self._plugin.analysis, set()
        for index, longer in self.lengthened:
            before, tasks = self._ledger.loads[index].params, self._ledger.tasks(index)
            try:
                if tasks and not carried_on(analysis, before, longer, tasks[0]):
                    found.add(index)
            except Exception as error:
                raise CtmError(
                    f"{analysis.name} failed: {describe_failure(error, self._plugin.path)}"
                ) from None
        return found

    def _check_alike(self, old: Mapping[str, Any], new: Mapping[str, Any]) -> None:
        table = self._plugin.keys_of([old])
        free = {*growing_keys(self._plugin), *(key for pair in table.alternatives for key in pair)}
        for key in old.keys() - free:
            if not is_auto(table.fields[key]) and not _same(old[key], new[key]):
                raise InputError(f"That would change {key} at the session's own points. {_CLONE}")


def _place(params: Point, request: Request) -> str:
    values = settings_of(params)
    return repr([values[key] for key in request.sweep])
