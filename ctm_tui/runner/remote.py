"""What runs on a Dask worker. It needs no files: the plugin and the states come with each batch.

A thread works through its batch without a break, and leaves copies of the states on a desk, from
which the client collects them.
"""

import gc
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from importlib.metadata import version
from typing import Any, Self

from threadpoolctl import threadpool_limits

from ctm_tui.analysis.params import Point
from ctm_tui.analysis.provided import Plugin, checked_all
from ctm_tui.analysis.slices import work_in_slices
from ctm_tui.catalog.hooks import answers_of
from ctm_tui.catalog.origin import Origin
from ctm_tui.catalog.parts import Parts
from ctm_tui.catalog.registry import Provided
from ctm_tui.core.tasks import Task
from ctm_tui.failures import describe_failure
from ctm_tui.runner.backlog import LONGEST_BATCH_SECONDS

_SLICE_SECONDS = 1.0
_OVERDUE_SECONDS = 1.25 * LONGEST_BATCH_SECONDS
_KEEP_SECONDS = 600.0  # for a client that may have been killed


@dataclass(frozen=True)
class Code:
    """An analysis or a part, for a worker to load."""

    origin: Origin
    kind: str
    name: str
    fingerprint: str

    @classmethod
    def of(cls, provided: Provided) -> Self:
        return cls(provided.origin, provided.kind, provided.name, provided.fingerprint)


@dataclass(frozen=True, eq=False)
class Order:
    """What a worker must know of one point of a run."""

    versions: dict[str, str]
    analysis: Code
    parts: tuple[Code, ...]
    params: dict[str, Any]
    from_format_1: bool


@dataclass
class News:
    """What has become of a batch since the last collection. Its groups go by their numbers."""

    tasks: dict[int, list[Task]] = field(default_factory=dict)
    seconds: dict[int, float] = field(default_factory=dict)  # that the finished groups took
    given_back: list[int] = field(default_factory=list)
    mismatch: str = ""
    failure: str = ""


@dataclass
class _Desk:
    worker: str  # one process may hold several
    run: str
    waiting: deque[tuple[int, Order, list[Task]]]
    news: News = field(default_factory=News)
    began: float = field(default_factory=time.monotonic)
    ended: float | None = None


class _MismatchError(Exception):
    """This worker has other code than the client."""


_desks: dict[str, _Desk] = {}  # by the keys of Dask's tasks
_lock, _loading = threading.Lock(), threading.Lock()


@lru_cache(1)
def installed_versions() -> dict[str, str]:
    return {name: version(name) for name in ("ctm-tui", "numpy", "scipy", "numba")}


def work(batch: bytes) -> None:
    """Do a batch, unless its Dask task is cancelled, as it also is when the client is lost."""
    from distributed import get_worker

    worker = get_worker()
    key = str(worker.get_current_task())

    def cancelled() -> bool:
        task = worker.state.tasks.get(key)
        return task is None or task.state != "executing"

    desk = _Desk(worker.address, *pickle.loads(batch))
    with _lock:
        for other_key, other in list(_desks.items()):
            if other.ended and desk.began - other.ended > _KEEP_SECONDS:
                del _desks[other_key]
        _desks[key] = desk
    _work_at(desk, cancelled)
    desk.ended = time.monotonic()
    if cancelled():
        with _lock:
            _desks.pop(key, None)
        if worker.status.name == "paused":
            gc.collect()


def collect(run: str, dask_worker: Any) -> bytes:
    """The news of a run's batches. One that takes too long gives back what it has not begun."""
    collected = {}
    with _lock:
        for key, desk in list(_desks.items()):
            if (desk.worker, desk.run) != (dask_worker.address, run):
                continue
            if desk.ended:
                del _desks[key]
            elif time.monotonic() - desk.began > _OVERDUE_SECONDS:
                desk.news.given_back = [number for number, _, _ in desk.waiting]
                desk.waiting.clear()
            collected[key], desk.news = desk.news, News()
    return pickle.dumps(collected, pickle.HIGHEST_PROTOCOL)


def _work_at(desk: _Desk, cancelled: Callable[[], bool]) -> None:
    plugins: dict[Order, Plugin] = {}
    points: dict[Order, Point] = {}
    while not cancelled():
        with _lock:
            if not desk.waiting:
                return
            number, order, saved = desk.waiting.popleft()
        try:
            plugin = plugins[order] = plugins.get(order) or _plugin_for(order)
        except _MismatchError as error:
            with _lock:
                desk.news.mismatch = str(error)
            return
        try:
            if order not in points:
                points[order] = plugin.point(order.params, from_format_1=order.from_format_1)
            began = time.monotonic()
            for tasks in work_in_slices(
                plugin.analysis, points[order], saved, _SLICE_SECONDS, cancelled
            ):
                if cancelled():
                    return
                with _lock:
                    desk.news.tasks[number] = tasks
                    if tasks[0].done:
                        desk.news.seconds[number] = time.monotonic() - began
        except BaseException as error:
            with _lock:
                desk.news.failure = describe_failure(error, plugin.path)
            return


def _plugin_for(order: Order) -> Plugin:
    for name, here in installed_versions().items():
        if here != (there := order.versions.get(name)):
            raise _MismatchError(f"has {name} {here}, and this machine has {there}")
    try:
        with _loading:  # so that all threads share one copy, and what it compiles
            plugin = _load(order.analysis, order.parts)
    except BaseException as error:
        raise _MismatchError(f"cannot load the plugin: {describe_failure(error)}") from None
    for loaded in (plugin, *plugin.parts):
        if Code.of(loaded) not in (order.analysis, *order.parts):
            raise _MismatchError(f"has another version of the plugin {loaded.name}")
    return plugin


@lru_cache(32)
def _load(analysis: Code, parts: tuple[Code, ...]) -> Plugin:
    threadpool_limits(1)
    origins = {code.origin for code in (analysis, *parts)}
    provided = {origin: checked_all(answers_of(origin)) for origin in origins}

    def find(code: Code) -> Any:
        named = (each.called(code.name) for each in provided[code.origin])
        return next(each for each in named if (each.kind, each.name) == (code.kind, code.name))

    plugin: Plugin = find(analysis)
    return replace(plugin, parts=Parts([], map(find, parts)))
