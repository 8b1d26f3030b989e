"""Runs a session's tasks on Dask workers. A local thread stands in for each remote one."""

import importlib.util
import itertools
import logging
import re
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from ctm_tui import text
from ctm_tui.analysis.contract import Task
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner import remote
from ctm_tui.runner.demand import Demand
from ctm_tui.runner.placement import ClusterError, Placement
from ctm_tui.runner.pool import Pool
from ctm_tui.runner.workload import Load

_CONNECT_SECONDS = 5
_SURVEY_SECONDS = 1.0
_POLL_SECONDS = 0.2
_MAX_TASKS_AT_ONCE = 1024


def check_address(address: str) -> str:
    address = address.strip()
    if not re.fullmatch(r"(\w+://)?[\w.\[\]:-]+:[0-9]{1,5}", address):
        raise InputError(
            f"{text.quoted(address)} is not a scheduler's address; write it like tcp://HOST:8786."
        )
    if not importlib.util.find_spec("distributed"):
        raise InputError("A cluster needs Dask. Install ctm-tui with its 'cluster' extra.")
    return address


class Cluster:
    """Connects on first use, in a worker thread, so that a silent address holds nothing up."""

    def __init__(self, address: str, plugin: Plugin) -> None:
        self._address, self._plugin = check_address(address), plugin
        self._client: Any = None
        self._surveyed = 0.0
        self.work_left: Callable[[], tuple[int, float]] = lambda: (1, 1.0)
        self._placement, self._run = Placement(), secrets.token_hex(6)
        self._lock = threading.Lock()
        self.remark = "connecting to the scheduler"

    @cached_property
    def pool(self) -> Pool:
        return Pool(1)

    def slices(
        self, load: Load, tasks: list[Task], stopping: Callable[[], bool]
    ) -> Iterator[list[Task] | None]:
        plugin, values = self._plugin, load.params.model_dump(mode="json")
        order = remote.Order(
            f"{self._run}-{secrets.token_hex(6)}",
            remote.installed_versions(),
            remote.Code.of(plugin),
            tuple(map(remote.Code.of, plugin.models_of([values]))),
            values,
            getattr(load.params, "_from_format_1", False),
        )
        for serial in itertools.count():
            reply = self._call(order, serial, tasks, load.cost.memory * len(tasks), stopping)
            if reply is None:
                yield None
                continue
            if reply.mismatch:
                raise ClusterError(
                    f"The worker at {reply.worker} {reply.mismatch}. Install the same versions"
                    " everywhere, then resume."
                )
            if reply.tasks is None:
                raise CtmError(f"A task of {plugin.name} failed: {reply.failure}")
            if (tasks := reply.tasks)[0].done:
                self._placement.release(order.token)
            yield tasks

    def close(self) -> None:
        self.pool.close()
        with self._lock, suppress(Exception):
            if self._client:
                with suppress(Exception):
                    self._forget(None)
                self._client.close(timeout=2)

    def _call(
        self,
        order: remote.Order,
        serial: int,
        tasks: list[Task],
        memory: float,
        stopping: Callable[[], bool],
    ) -> remote.Reply | None:
        """None if there is no news: no worker has room, or the one that had is gone or paused."""
        try:
            self._survey()
            # A task stays with its worker, which holds what it has built.
            if not (worker := self._placement.place(order.token, memory)):
                time.sleep(_POLL_SECONDS)
                return None
            key = f"{order.analysis.name}-{order.token}-{serial}"
            future = self._client.submit(
                remote.advance, order, serial, tasks, key=key, workers=[worker]
            )
            arrived = threading.Event()
            future.add_done_callback(lambda _: arrived.set())
            while not arrived.wait(_POLL_SECONDS):
                self._survey()
                if stopping() or not self._placement.holds(worker, order.token):
                    future.cancel()
                    return None
            reply: remote.Reply = future.result(timeout=30)
        except ClusterError:
            raise
        except Exception as error:
            raise ClusterError(self._explain(error)) from None
        return reply

    def _survey(self) -> None:
        """Connect, and keep as many tasks under way as the cluster has threads."""
        with self._lock:
            if not self._client:
                from distributed import Client

                logging.getLogger("distributed").setLevel(logging.CRITICAL + 1)
                self._client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
                self._demand = Demand(self._client)
            if self._client.status != "running":
                raise ConnectionError
            if time.monotonic() - self._surveyed > _SURVEY_SECONDS:
                workers = self._client.sync(self._client.scheduler.identity, callback_timeout=30)[
                    "workers"
                ]
                self._surveyed = time.monotonic()
                self.remark = "" if workers else "waiting for workers to join the scheduler"
                if paused := self._placement.update(workers):
                    self.remark = f"{len(paused)} of {len(workers)} workers paused, out of memory"
                    self._forget(paused)
                threads = sum(worker["nthreads"] for worker in workers.values())
                self.pool.grow(min(threads, _MAX_TASKS_AT_ONCE))
                tasks, seconds = self.work_left()
                self._client.sync(self._demand.show, max(0, tasks - threads), seconds)

    def _forget(self, workers: list[str] | None) -> None:
        """Free what this run's unfinished tasks have built there. Their states are here."""
        self._client.run(
            remote.forget, self._run, workers=workers, on_error="ignore", callback_timeout=2
        )

    def _explain(self, error: Exception) -> str:
        remedy = "Resume when it is back, or without --scheduler."
        if not self._client:
            return f"The scheduler at {self._address} cannot be reached. {remedy}"
        if (
            isinstance(error, OSError)
            or self._client.status != "running"
            or "Cancelled" in type(error).__name__
        ):
            return f"The scheduler at {self._address} was lost. {remedy}"
        cause = text.printable(f"{type(error).__name__}: {error}")[:200]
        return (
            f"The cluster could not run a task ({cause}). Check that the scheduler and its workers"
            " have this version of ctm-tui and enough memory, then resume."
        )
