"""What runs on a Dask worker. It needs no files: the plugin and the state come with each call."""

import gc
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from importlib.metadata import version
from typing import Any, Self

from threadpoolctl import threadpool_limits

from ctm_tui.analysis.contract import Task
from ctm_tui.analysis.failures import describe_failure
from ctm_tui.analysis.params import keep_released_method
from ctm_tui.analysis.provided import ModelPlugin, Models, Origin, Plugin, Provided
from ctm_tui.analysis.slices import work_in_slices

SLICE_SECONDS = 1.0
_KEEP_SECONDS = 60.0

_suspended: dict[tuple[str, int], tuple[float, Iterator[list[Task]]]] = {}
_lock = threading.Lock()


@dataclass(frozen=True)
class Code:
    """An analysis or a model, for a worker to load."""

    origin: Origin
    name: str
    fingerprint: str

    @classmethod
    def of(cls, provided: Provided) -> Self:
        return cls(provided.origin, provided.name, provided.fingerprint)


@dataclass(frozen=True)
class Order:
    """One task of one run, or a group of them. `token` names it across calls."""

    token: str
    versions: dict[str, str]
    analysis: Code
    models: tuple[Code, ...]
    params: dict[str, Any]
    from_format_1: bool


@dataclass(frozen=True)
class Reply:
    worker: str
    tasks: list[Task] | None = None
    mismatch: str = ""
    failure: str = ""


@lru_cache(1)
def installed_versions() -> dict[str, str]:
    return {name: version(name) for name in ("ctm-tui", "numpy", "scipy", "numba")}


def advance(order: Order, serial: int, tasks: list[Task]) -> Reply:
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
        plugin = _load(order.analysis, order.models)
    except BaseException as error:
        return Reply(worker, mismatch=f"cannot load the plugin: {describe_failure(error)}")
    for here_too in (plugin, *plugin.models.loaded.values()):
        if Code.of(here_too) not in (order.analysis, *order.models):
            return Reply(worker, mismatch=f"has another version of the plugin {here_too.name}")
    try:
        params = plugin.keys_of([order.params]).model_validate(order.params)
        if order.from_format_1:
            keep_released_method(params)
        slices = _resumed(order.token, serial) or work_in_slices(
            plugin.analysis, params, tasks, SLICE_SECONDS
        )
        tasks = next(slices)
    except BaseException as error:
        return Reply(worker, failure=describe_failure(error, plugin.path))
    if not tasks[0].done:
        with _lock:
            _suspended[order.token, serial + 1] = time.monotonic(), slices
    return Reply(worker, tasks)


def forget(run: str) -> None:
    with _lock:
        for key in [key for key in _suspended if key[0].startswith(run)]:
            del _suspended[key]
    gc.collect()


@lru_cache(32)
def _load(analysis: Code, models: tuple[Code, ...]) -> Plugin:
    threadpool_limits(1)
    with _lock:
        origins = {code.origin for code in (analysis, *models)}
        found = [provided for origin in origins for provided in origin.load()]
    names = {code.name for code in models}
    loaded = {m.name: m for m in found if isinstance(m, ModelPlugin) and m.name in names}
    plugin = next(p for p in found if isinstance(p, Plugin) and p.name == analysis.name)
    return replace(plugin, models=Models(loaded=loaded))


def _resumed(token: str, serial: int) -> Iterator[list[Task]] | None:
    with _lock:
        _, slices = _suspended.pop((token, serial), (0.0, None))
        for key, (since, _) in list(_suspended.items()):
            if time.monotonic() - since > _KEEP_SECONDS:
                del _suspended[key]
    return slices
