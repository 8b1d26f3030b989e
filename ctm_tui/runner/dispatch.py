"""Sends batches to the Dask workers, fetches their states, and takes back what is lost."""

import asyncio
import itertools
import pickle
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import settings_of
from ctm_tui.core.tasks import Task
from ctm_tui.errors import CtmError
from ctm_tui.runner import crashes, placement, remote
from ctm_tui.runner.backlog import Backlog, Batch, Group
from ctm_tui.runner.ledger import Ledger
from ctm_tui.runner.placement import ClusterError, Worker

FETCH_SECONDS = 3.0  # the pace of the checkpoints
_FETCH_FINISHED_SECONDS = 0.5  # lets the results of several threads travel together
_MOST_FAILED_FETCHES = 3

# Takes tasks of a point, and gives them as they should start.
Preparer = Callable[[int, list[Task]], list[Task]]


class DaskError(Exception):
    """Holds what Dask has raised, to tell it from a plugin's errors."""


@dataclass
class _Link:
    """The traffic with one worker."""

    ended: list[Batch] = field(default_factory=list)  # whose results are still there
    fetch: asyncio.Task[None] | None = None
    fetched: float = field(default_factory=time.monotonic)
    failures: int = 0


class Dispatcher:
    """A batch stays on its thread to the end, with all that its tasks have built there."""

    def __init__(self, plugin: Plugin, ledger: Ledger, prepare: Preparer) -> None:
        self._plugin, self._ledger, self._prepare = plugin, ledger, prepare
        self._run, self._serials = secrets.token_hex(8), itertools.count()
        self._workers: dict[str, Worker] = {}
        self._links: dict[Worker, _Link] = {}
        self._orders: dict[int, remote.Order] = {}
        self.backlog = Backlog()

    @property
    def idle(self) -> bool:
        sent = any(worker.batches or link.ended for worker, link in self._links.items())
        return not (sent or self.backlog.groups)

    @property
    def remark(self) -> str:
        if not self._workers and not self.idle:
            return "waiting for workers to join the scheduler"
        if paused := sum(bool(worker.paused_since) for worker in self._workers.values()):
            return f"{paused} of {len(self._workers)} workers paused, out of memory"
        return ""

    def wanted(self) -> tuple[int, float]:
        """The further threads that the waiting work could use, and their seconds together."""
        threads = placement.threads_wanted(self.backlog, self._workers.values())
        return threads, threads * self.backlog.seconds / max(1, self.backlog.groups)

    def take_up_remaining(self) -> None:
        self._orders = {}
        for point, tasks in self._ledger.remaining():
            self.backlog.add(Group(point, tasks, self._ledger.loads[point].cost))

    def follow(self, reports: Mapping[str, Mapping[str, Any]]) -> None:
        """Take in the scheduler's reports on its workers."""
        self._workers = placement.surveyed(self._workers, reports)
        for worker, link in list(self._links.items()):
            if worker.address not in self._workers:
                if link.fetch:
                    link.fetch.cancel()
                self._take_back_from_dead(worker)
                del self._links[worker]
            elif worker.paused_since:
                self._take_back(worker, [b for b in worker.batches if not b.future.done()])
        for worker in self._workers.values():
            self._links.setdefault(worker, _Link())
        if self.backlog.groups:
            placement.check_room(self._workers.values(), self.backlog.largest_memory())

    def step(self, client: Any) -> None:
        now = time.monotonic()
        for worker, link in self._links.items():
            if link.fetch and link.fetch.done():
                link.fetch.result()  # raises what has gone wrong there
                link.fetch = None
            for batch in [batch for batch in worker.batches if batch.future.done()]:
                worker.batches.remove(batch)
                link.ended.append(batch)
            worker.note_starts(now)
            if not link.fetch and now - link.fetched >= _fetch_interval(worker, link):
                link.fetch = asyncio.create_task(self._fetch(client, worker))
        workers = [worker for worker, link in self._links.items() if not link.failures]
        if not self.backlog.groups:
            for worker, batch in placement.stranded(workers):
                self._take_back(worker, [batch])
        for worker, batches in placement.place(self.backlog, workers).items():
            self._send(client, worker, batches)

    async def finish(self, client: Any, seconds: float) -> None:
        """Fetch the latest states, from those workers that answer in time."""
        fetches = [
            link.fetch or asyncio.create_task(self._fetch(client, worker))
            for worker, link in self._links.items()
            if link.fetch or worker.batches or link.ended
        ]
        await asyncio.wait_for(asyncio.gather(*fetches, return_exceptions=True), seconds)

    def _send(self, client: Any, worker: Worker, batches: list[Batch]) -> None:
        keys = [f"{self._plugin.name}-{self._run}-{next(self._serials)}" for _ in batches]
        packed = [self._packed(batch) for batch in batches]
        try:
            futures = client.map(remote.work, packed, key=keys, workers=[worker.address])
        except Exception as error:
            raise DaskError(error) from None
        for batch, future in zip(batches, futures, strict=True):
            batch.future = future

    def _packed(self, batch: Batch) -> bytes:
        """As bytes, which neither Dask's client nor its scheduler looks into."""
        groups = deque(
            (number, self._order(group.point), self._prepare(group.point, group.tasks))
            for number, group in batch.groups.items()
        )
        return pickle.dumps((self._run, groups), pickle.HIGHEST_PROTOCOL)

    def _order(self, point: int) -> remote.Order:
        if point not in self._orders:
            params = self._ledger.loads[point].params
            values = settings_of(params)
            self._orders[point] = remote.Order(
                remote.installed_versions(),
                remote.Code.of(self._plugin),
                tuple(map(remote.Code.of, self._plugin.parts_of([values]))),
                values,
                self._ledger.description.begun_in_format_1(point),
            )
        return self._orders[point]

    async def _fetch(self, client: Any, worker: Worker) -> None:
        link = self._links[worker]
        ended, link.fetched = list(link.ended), time.monotonic()
        for batch in ended:
            if batch.future.status == "error":
                raise DaskError(await batch.future.exception())
        try:
            answers = await client.run(remote.collect, self._run, workers=[worker.address])
            collected: dict[str, remote.News] = pickle.loads(answers[worker.address])
        except Exception as error:
            # The worker is probably gone. If not, what it has handed over is.
            self._take_back_from_dead(worker)
            link.failures += 1
            if link.failures >= _MOST_FAILED_FETCHES:
                raise DaskError(
                    RuntimeError(f"{worker.address} does not answer: {error}")
                ) from None
            return
        link.failures = 0
        for batch in (*worker.batches, *link.ended):
            if news := collected.get(batch.future.key):
                self._book(worker, batch, news)
        self._take_back(worker, ended)

    def _book(self, worker: Worker, batch: Batch, news: remote.News) -> None:
        if news.mismatch:
            raise ClusterError(
                f"The worker at {worker.address} {news.mismatch}. Install the same versions"
                " everywhere, then resume."
            )
        for number, tasks in news.tasks.items():
            group = batch.groups[number]
            self._ledger.book(group.point, tasks)
            if tasks[0].done:
                self.backlog.learn(group.seconds, news.seconds[number])
                del batch.groups[number]
            else:
                group.latest = tasks
        for number in news.given_back:
            self.backlog.add(batch.groups.pop(number))
        if news.failure:
            raise CtmError(f"A task of {self._plugin.name} failed: {news.failure}")

    def _take_back_from_dead(self, worker: Worker) -> None:
        crashes.note_loss(worker, self._plugin.name)
        self._take_back(worker, [*worker.batches, *self._links[worker].ended])

    def _take_back(self, worker: Worker, batches: Iterable[Batch]) -> None:
        """What is unfinished in them goes out again, from the last state that was fetched."""
        ended = self._links[worker].ended
        for batch in batches:
            (ended if batch in ended else worker.batches).remove(batch)
            batch.future.release()
            for group in batch.groups.values():
                tasks = group.latest or group.tasks
                self.backlog.add(Group(group.point, tasks, group.cost, losses=group.losses))


def _fetch_interval(worker: Worker, link: _Link) -> float:
    if link.ended:  # an idle worker may be retired at any moment
        return _FETCH_FINISHED_SECONDS if worker.batches else 0.0
    return FETCH_SECONDS if worker.batches or link.failures else float("inf")
