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
from ctm_tui.analysis.params import Params
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner import remote
from ctm_tui.runner.pool import Pool

_CONNECT_SECONDS = 5
_SURVEY_SECONDS = 2.0
_MAX_TASKS_AT_ONCE = 1024


class ClusterError(CtmError):
    """The cluster cannot go on. The work so far is sound, so the run pauses."""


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
        self._lock = threading.Lock()
        self.remark = "connecting to the scheduler"

    @cached_property
    def pool(self) -> Pool:
        return Pool(1)

    def slices(
        self, params: Params, task: Task, stopping: Callable[[], bool]
    ) -> Iterator[Task | None]:
        plugin = self._plugin
        order = remote.Order(
            secrets.token_hex(8),
            remote.installed_versions(),
            plugin.origin,
            plugin.name,
            plugin.fingerprint,
            params.model_dump(mode="json"),
        )
        worker = None
        for serial in itertools.count():
            reply = self._call(order, serial, task, worker, stopping)
            if reply is None:
                yield None
                return
            if reply.mismatch:
                raise ClusterError(
                    f"The worker at {reply.worker} {reply.mismatch}. Install the same versions"
                    " everywhere, then resume."
                )
            if reply.task is None:
                raise CtmError(f"A task of {plugin.name} failed: {reply.failure}")
            task, worker = reply.task, reply.worker
            yield task

    def close(self) -> None:
        self.pool.close()
        with self._lock, suppress(Exception):
            if self._client:
                self._client.close(timeout=2)

    def _call(
        self,
        order: remote.Order,
        serial: int,
        task: Task,
        worker: str | None,
        stopping: Callable[[], bool],
    ) -> remote.Reply | None:
        try:
            self._survey()
            # The same worker if it still lives: it holds what the task has built.
            place = {"workers": [worker], "allow_other_workers": True} if worker else {}
            future = self._client.submit(
                remote.advance,
                order,
                serial,
                task,
                key=f"{order.analysis}-{order.token}-{serial}",
                **place,
            )
            arrived = threading.Event()
            future.add_done_callback(lambda _: arrived.set())
            while not arrived.wait(0.2):
                if stopping():
                    return None
                self._survey()
            reply: remote.Reply = future.result(timeout=30)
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
            if self._client.status != "running":
                raise ConnectionError
            if time.monotonic() - self._surveyed > _SURVEY_SECONDS:
                threads = sum(
                    self._client.sync(self._client.scheduler.ncores, callback_timeout=30).values()
                )
                self._surveyed = time.monotonic()
                self.remark = "" if threads else "waiting for workers to join the scheduler"
                self.pool.grow(min(threads, _MAX_TASKS_AT_ONCE))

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
