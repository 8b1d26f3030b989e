"""A session's tasks in memory, filled from its checkpoints or by a run."""

import threading
from collections.abc import Iterator
from dataclasses import replace

from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.params import Point, settings_of
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.core.tasks import Task
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import validate
from ctm_tui.runner.workload import Load, measure
from ctm_tui.store.checkpoints import Checkpoints, Key, Saved
from ctm_tui.store.description import Description
from ctm_tui.store.library import observed_status
from ctm_tui.store.outcome import SavedReports, read_saved_reports, report_files
from ctm_tui.store.session import CHECKPOINTS, Faults, Session, Status


class Ledger:
    """Without a usable plugin, `plugin` is None and `obstacle` says why."""

    def __init__(self, session: Session, catalog: Catalog) -> None:
        self.session = session
        self.faults: Faults = {}
        self.description = session.read_description(self.faults)
        self.checkpoints = Checkpoints(session)
        self.status = Status()
        self.saved_reports: SavedReports | None = None
        self.plugin: Plugin | None = None
        self.parts: list[PartPlugin] = []
        self.loads: list[Load] = []
        self.obstacle = ""
        try:
            self._attach(catalog)
        except CtmError as error:
            self.obstacle = str(error)
        count = len(self.description.points)
        self.revisions = [0] * count
        self._tasks: list[dict[int, Task]] = [{} for _ in range(count)]
        self._finished = [0] * count
        self._unfinished: dict[Key, Task] = {}
        self._newly_finished: dict[Key, Saved] = {}
        self._shorter: dict[int, dict[int, Task]] = {}  # by slot
        self._lock = threading.RLock()

    def read(self) -> None:
        """Take in what has been saved since the last call."""
        before = self.session.read_status(self.faults)
        points = {slot: point for point, slot in enumerate(self.description.slots)}
        former = {run["slot"]: p for p, runs in enumerate(self.description.earlier) for run in runs}
        for (slot, index), saved in self.checkpoints.read_new(self.faults).items():
            if (point := points.get(slot, former.get(slot))) is None:
                continue
            task = Task(index, self.seed(point), saved.state, saved.progress, saved.progress == 1)
            if slot in points:
                self.record(point, task)
            else:
                self._shorter.setdefault(slot, {})[index] = task
                self.revisions[point] += 1
        if before.state == "done" and not self.saved_reports:
            self.saved_reports = read_saved_reports(self.session, self.description.key, self.faults)
        # A file that is gone but still listed has not simply been replaced by the owner.
        present = {f"{CHECKPOINTS}/{name}" for name in self.checkpoints.names} | {
            path.name for path in report_files(self.session)
        }
        if absent := set(before.files) - present - self.faults.keys():
            self.faults.update(
                dict.fromkeys(absent & set(self.session.read_status({}).files), "missing")
            )
        status = observed_status(self.session, before)
        if self.plugin:
            lost_work = status.state == "done" and not self.complete
            status = replace(
                status, progress=self.progress, state="paused" if lost_work else status.state
            )
        self.status = status

    def seed(self, point: int) -> int:
        return int(
            self.description.points[point].get("seed", self.description.params.get("seed", 0))
        )

    def record(self, point: int, *tasks: Task) -> None:
        with self._lock:
            for task in tasks:
                known = self._tasks[point].get(task.index)
                if (known and known.done) or (self.loads and task.index >= self.loads[point].tasks):
                    continue
                self._tasks[point][task.index] = task
                self.revisions[point] += 1
                if task.done:
                    self._finished[point] += 1
                    self._unfinished.pop((point, task.index), None)
                else:
                    self._unfinished[point, task.index] = task

    def book(self, point: int, tasks: list[Task]) -> None:
        """Record work that has yet to be saved."""
        with self._lock:
            self.record(point, *tasks)
            slot = self.description.slots[point]
            self._newly_finished |= {(slot, t.index): Saved(t.state, 1.0) for t in tasks if t.done}

    def take_changes(self) -> tuple[dict[Key, Saved], dict[Key, Saved]]:
        """The tasks finished since the last call, and all that are unfinished."""
        with self._lock:
            finished, self._newly_finished = self._newly_finished, {}
            return finished, self.unfinished()

    def tasks(self, point: int) -> list[Task]:
        """Those that have a state, in order. If a finished run has kept none, all its tasks."""
        with self._lock:
            tasks = [task for _, task in sorted(self._tasks[point].items())]
            with_state = [task for task in tasks if task.state]
            if not with_state and self.loads and self._finished[point] == self.loads[point].tasks:
                return tasks
            return with_state

    def shorter_runs(self, point: int) -> list[tuple[Point, dict[int, Task]]]:
        """What is still saved of the point's earlier runs, the latest first."""
        assert self.plugin
        settings = self.description.former_values(self.plugin) | self.description.point(point)
        return [
            (validate(self.plugin, settings | run["params"]), tasks)
            for run in reversed(self.description.earlier[point])
            if (tasks := self._shorter.get(run["slot"]))
        ]

    def unfinished(self) -> dict[Key, Saved]:
        """With those of earlier runs that have not been taken up yet."""
        with self._lock:
            slots = self.description.slots
            tasks = {(slots[point], i): task for (point, i), task in self._unfinished.items()}
            tasks |= {
                (run["slot"], index): task
                for point, runs in enumerate(self.description.earlier)
                for run in runs
                for index, task in self._shorter.get(run["slot"], {}).items()
                if not task.done and index not in self._tasks[point]
            }
            return {key: Saved(task.state, task.progress) for key, task in tasks.items()}

    def forget_shorter_runs(self) -> None:
        self.checkpoints.drop(self.checkpoints.slots - set(self.description.slots))
        self._shorter = {}

    def remaining(self, workers: int | None = None) -> Iterator[tuple[int, list[Task]]]:
        """What is left to do, cheap points first. New tasks come in groups, where that pays."""
        for point in sorted(range(len(self.loads)), key=lambda point: self.loads[point].seconds):
            load, seed = self.loads[point], self.seed(point)
            shorter = [
                self._shorter.get(run["slot"], {}) for run in self.description.earlier[point]
            ]
            group: list[Task] = []
            group_size = load.group_size(workers)
            for index in range(load.tasks):
                task = self._tasks[point].get(index) or Task(index, seed)
                if task.done:
                    continue
                if task.state or any(index in tasks for tasks in shorter):
                    yield point, [task]
                    continue
                group.append(task)
                if len(group) == group_size:
                    yield point, group
                    group = []
            if group:
                yield point, group

    def enlarge(self, description: Description, loads: list[Load]) -> None:
        """The same points, with more realizations."""
        with self._lock:
            self.description, self.loads = description, list(loads)
            for index in filter(description.begun_in_format_1, range(len(loads))):
                assert self.plugin
                params = validate(self.plugin, settings_of(loads[index].params), from_format_1=True)
                self.loads[index] = replace(loads[index], params=params)
            self.revisions = [revision + 1 for revision in self.revisions]

    def fractions(self) -> list[float]:
        with self._lock:
            done = [float(count) for count in self._finished]
            for (point, _), task in self._unfinished.items():
                done[point] += task.progress
        return [amount / load.tasks for amount, load in zip(done, self.loads, strict=True)]

    @property
    def complete(self) -> bool:
        return self._finished == [load.tasks for load in self.loads]

    @property
    def seconds(self) -> float:
        """The estimated cost of all the work."""
        return sum(load.seconds for load in self.loads)

    @property
    def progress(self) -> float:
        if self.complete:
            return 1.0
        done = sum(
            fraction * load.seconds
            for fraction, load in zip(self.fractions(), self.loads, strict=True)
        )
        return min(done / self.seconds, 0.999)

    def _attach(self, catalog: Catalog) -> None:
        description = self.description
        plugin = description.plugin_from(catalog)
        for kind, editions in description.part_editions.items():
            for name in editions:
                if not plugin.parts.of_kind[kind].find(name):
                    raise CtmError(catalog.what_is_missing(kind, name))
        if plugin.analysis.state_version != description.state_version:
            raise CtmError(
                f"This session holds state version {description.state_version} of {plugin.name},"
                f" and the plugin now has version {plugin.analysis.state_version}. Go back to that"
                " plugin, or start a new session."
            )
        try:
            former = description.former_values(plugin)
            settings = [former | description.point(i) for i in range(len(description.points))]
            points = [
                validate(plugin, values, from_format_1=description.begun_in_format_1(index))
                for index, values in enumerate(settings)
            ]
        except CtmError as error:
            raise CtmError(
                f"{plugin.name} no longer takes this session's parameters: {error}"
            ) from None
        self.parts = plugin.parts_of(settings)
        self.loads, self.plugin = measure(plugin, points), plugin
