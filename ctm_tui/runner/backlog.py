"""The tasks that no Dask worker has been given, and the batches in which they go out."""

from bisect import insort
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Any

from ctm_tui.core.tasks import Cost, Task

# A batch is long beside what Dask spends on it, and shorter towards the end, for all to share.
SHORTEST_BATCH_SECONDS, LONGEST_BATCH_SECONDS = 0.5, 2.0
_BATCH_BYTES = 2**24
_MOST_GROUPS_IN_A_BATCH = 1000
# A group that is lost with one worker after another is set apart, to see whether it is the cause.
_LOSSES_FOR_OWN_BATCH, _LOSSES_FOR_OWN_WORKER = 2, 3


@dataclass
class Group:
    """One task, or several that the analysis works on together, with the cost of each."""

    point: int
    tasks: list[Task]
    cost: Cost
    latest: list[Task] | None = None  # as last fetched from the worker that has it
    losses: int = 0  # the workers that have died with it since it last advanced

    @property
    def needs_own_worker(self) -> bool:
        return self.losses >= _LOSSES_FOR_OWN_WORKER

    @property
    def seconds(self) -> float:
        return self.cost.seconds * len(self.tasks) * (1 - self.tasks[0].progress)

    @property
    def memory(self) -> float:
        return self.cost.memory * len(self.tasks)


@dataclass(eq=False)
class Batch:
    """Groups that one thread does in turn. Each is dropped from here once it has come back."""

    groups: dict[int, Group]
    seconds: float
    memory: float
    alone: bool  # nothing else may run on its worker
    began: float | None = None  # None while it waits for a thread
    future: Any = None


class Backlog:
    """The longest tasks go first, so that the run does not end with a few of them alone."""

    def __init__(self) -> None:
        self.groups = 0
        self._by_point: dict[int, deque[Group]] = defaultdict(deque)
        self._points: list[int] = []  # those with groups, longest first
        self._estimated = 0.0
        self._took = self._should_have_taken = 0.0

    @property
    def seconds(self) -> float:
        return max(0.0, self._estimated) * self._slowness

    def add(self, group: Group) -> None:
        waiting = self._by_point[group.point]
        if group.tasks[0].state or group.losses:
            waiting.appendleft(group)
        else:
            waiting.append(group)
        if len(waiting) == 1:
            insort(self._points, group.point, key=lambda p: -self._by_point[p][0].cost.seconds)
        self.groups += 1
        self._estimated += group.seconds

    def learn(self, estimated: float, measured: float) -> None:
        """A plugin's `cost` is rough, and the workers may be faster or slower than it assumes."""
        self._should_have_taken += estimated
        self._took += measured

    def largest_memory(self) -> float:
        return max((memory for _, memory in self.sizes()), default=0.0)

    def sizes(self) -> list[tuple[int, float]]:
        """For each point, how many groups wait, and the memory of one."""
        queues = (self._by_point[point] for point in self._points)
        return [(len(waiting), waiting[0].memory) for waiting in queues]

    def take(self, room: float, threads: int, *, worker_is_idle: bool) -> Batch | None:
        """The next batch of groups that each need no more than `room` bytes."""
        half_a_share = self.seconds / (2 * threads)
        wanted = min(max(half_a_share, SHORTEST_BATCH_SECONDS), LONGEST_BATCH_SECONDS)
        groups: list[Group] = []
        seconds = kept = 0.0
        while kept < _BATCH_BYTES and len(groups) < _MOST_GROUPS_IN_A_BATCH:
            group = self._first_within(room, worker_is_idle)
            if not group or (groups and seconds + group.seconds * self._slowness > wanted):
                break
            if groups and max(groups[0].losses, group.losses) >= _LOSSES_FOR_OWN_BATCH:
                break
            self._remove(group)
            groups.append(group)
            seconds += group.seconds * self._slowness
            kept += group.cost.kept * len(group.tasks)
        if not groups:
            return None
        memory = max(group.memory for group in groups)
        return Batch(dict(enumerate(groups)), seconds, memory, groups[0].needs_own_worker)

    @property
    def _slowness(self) -> float:
        return self._took / self._should_have_taken if self._should_have_taken else 1.0

    def _first_within(self, room: float, worker_is_idle: bool) -> Group | None:
        for point in self._points:
            group = self._by_point[point][0]
            if group.memory <= room and (worker_is_idle or not group.needs_own_worker):
                return group
        return None

    def _remove(self, first: Group) -> None:
        self._by_point[first.point].popleft()
        if not self._by_point[first.point]:
            self._points.remove(first.point)
        self.groups -= 1
        self._estimated -= first.seconds
