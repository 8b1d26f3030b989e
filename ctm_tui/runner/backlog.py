"""The tasks that no Dask worker has been given, and the batches in which they go out."""

from bisect import insort
from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Any

from ctm_tui.analysis.contract import Cost, Task

# A batch is long beside what Dask spends on it, and shorter towards the end, for all to share.
SHORTEST_BATCH_SECONDS, LONGEST_BATCH_SECONDS = 0.5, 2.0
_BATCH_BYTES = 2**24
_MOST_GROUPS_IN_A_BATCH = 1000


@dataclass
class Group:
    """One task, or several that the analysis works on together, with the cost of each."""

    point: int
    tasks: list[Task]
    cost: Cost
    latest: list[Task] | None = None  # as last fetched from the worker that has it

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
        if group.tasks[0].state:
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
        return max((self._by_point[point][0].memory for point in self._points), default=0.0)

    def take(self, room: float, threads: int) -> Batch | None:
        """The next batch of groups that each need no more than `room` bytes."""
        half_a_share = self.seconds / (2 * threads)
        wanted = min(max(half_a_share, SHORTEST_BATCH_SECONDS), LONGEST_BATCH_SECONDS)
        groups: list[Group] = []
        seconds = kept = 0.0
        while kept < _BATCH_BYTES and len(groups) < _MOST_GROUPS_IN_A_BATCH:
            group = self._first_within(room)
            if not group or (groups and seconds + group.seconds * self._slowness > wanted):
                break
            self._remove(group)
            groups.append(group)
            seconds += group.seconds * self._slowness
            kept += group.cost.kept * len(group.tasks)
        if not groups:
            return None
        return Batch(dict(enumerate(groups)), seconds, max(group.memory for group in groups))

    @property
    def _slowness(self) -> float:
        return self._took / self._should_have_taken if self._should_have_taken else 1.0

    def _first_within(self, room: float) -> Group | None:
        firsts = (self._by_point[point][0] for point in self._points)
        return next((group for group in firsts if group.memory <= room), None)

    def _remove(self, first: Group) -> None:
        self._by_point[first.point].popleft()
        if not self._by_point[first.point]:
            self._points.remove(first.point)
        self.groups -= 1
        self._estimated -= first.seconds
