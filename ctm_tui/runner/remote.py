"""What runs on a Dask worker. It needs no files: the plugin and the state come with each call."""

import gc
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from threadpoolctl import threadpool_limits

from ctm_tui.analysis.contract import Task
from ctm_tui.analysis.discovery import Origin, Plugin
from ctm_tui.analysis.failures import describe_failure
from ctm_tui.analysis.params import keep_released_method
from ctm_tui.analysis.slices import work_in_slices

SLICE_SECONDS = 1.0
_KEEP_SECONDS = 60.0

_suspended: dict[tuple[str, int], tuple[float, Iterator[Task]]] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Order:
    """One task of one run. `token` names it across calls."""

    token: str
    versions: dict[str, str]
    origin: Origin
    analysis: str
    fingerprint: str
    params: dict[str, Any]
    from_format_1: bool


@dataclass(frozen=True)
class Reply:
    worker: str
    task: Task | None = None
    mismatch: str = ""
    failure: str = ""


@lru_cache(1)
def installed_versions() -> dict[str, str]:
    return {name: version(name) for name in ("ctm-tui", "numpy", "scipy", "numba")}


def advance(order: Order, serial: int, task: Task) -> Reply:
    """Do slice number `serial`. If this worker did the one before, what it built is still here."""
    from distributed import get_worker

    worker = get_worker().address
    for name, here in installed_versions().items():
        if here != order.versions.get(name):
            return Reply(
                worker,
                mismatch=f"has {name} {here}, and this machine has {order.versions.get(name)}",
            )
    try:
        plugin = _load(order.origin, order.analysis)
    except BaseException as error:
        return Reply(worker, mismatch=f"cannot load the plugin: {describe_failure(error)}")
    if plugin.fingerprint != order.fingerprint:
        return Reply(worker, mismatch=f"has another version of the plugin {plugin.name}")
    try:
        params = plugin.analysis.params.model_validate(order.params)
        if order.from_format_1:
            keep_released_method(params)
        slices = _resumed(order.token, serial) or work_in_slices(
            plugin.analysis, params, task, SLICE_SECONDS
        )
        task = next(slices)
    except BaseException as error:
        return Reply(worker, failure=describe_failure(error, plugin.path))
    if not task.done:
        with _lock:
            _suspended[order.token, serial + 1] = time.monotonic(), slices
    return Reply(worker, task)


def forget(run: str) -> None:
    with _lock:
        for key in [key for key in _suspended if key[0].startswith(run)]:
            del _suspended[key]
    gc.collect()


@lru_cache(32)
def _load(origin: Origin, name: str) -> Plugin:
    threadpool_limits(1)
    with _lock:
        return next(plugin for plugin in origin.load() if plugin.name == name)


def _resumed(token: str, serial: int) -> Iterator[Task] | None:
    with _lock:
        _, slices = _suspended.pop((token, serial), (0.0, None))
        for key, (since, _) in list(_suspended.items()):
            if time.monotonic() - since > _KEEP_SECONDS:
                del _suspended[key]
    return slices
