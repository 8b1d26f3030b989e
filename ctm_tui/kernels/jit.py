"""Compiles kernels on first use, with a disk cache that can be missing, read-only or damaged."""

import hashlib
import shutil
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numba
import numpy as np

from ctm_tui.kernels import compiling, processor

P = ParamSpec("P")
R = TypeVar("R")

# Kernels allocate nothing, and without the run time no loop counts references to its arrays.
_OPTIONS = {"_nrt": False, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_lock = threading.Lock()


def inline(function: Callable[P, R]) -> Callable[P, R]:
    """A helper that only kernels call."""
    return cast(
        "Callable[P, R]",
        numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function),
    )


def kernel(function: Callable[P, R]) -> Callable[P, R]:
    """A function that runs without the GIL. Only its arrays' types may differ between calls."""
    variants: dict[str, Any] = {}

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        kinds = "".join([arg.dtype.char for arg in args if isinstance(arg, np.ndarray)])
        if kinds not in variants:
            with _lock:
                if kinds not in variants:
                    folder = _cache_root() / f"{function.__name__}-{kinds.encode().hex()}"
                    variants[kinds] = _compile(function, tuple(map(numba.typeof, args)), folder)
        return cast("R", variants[kinds](*args, **kwargs))

    return call


def _compile(function: Callable[..., Any], signature: tuple[Any, ...], folder: Path) -> Any:
    try:
        return _compile_cached(function, signature, folder)
    except Exception:  # whatever is wrong with the cache, it is only a cache
        shutil.rmtree(folder, ignore_errors=True)
        compiling.in_progress.set()
        return numba.njit(signature, **_OPTIONS)(function)
    finally:
        compiling.in_progress.clear()


def _compile_cached(function: Callable[..., Any], signature: tuple[Any, ...], folder: Path) -> Any:
    # numba would run damaged machine code as it is, so the folder carries its own checksum.
    seal = folder / compiling.SEAL
    if not seal.exists() or seal.read_bytes() != _digest(folder):
        compiling.in_progress.set()
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True, exist_ok=True)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        dispatcher = numba.njit(signature, cache=True, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if dispatcher.stats.cache_misses:
        with suppress(OSError):
            seal.write_bytes(_digest(folder))
    return dispatcher


def _digest(folder: Path) -> bytes:
    contents = (path.read_bytes() for path in sorted(folder.rglob("*.nb[ic]")))
    return hashlib.sha256(b"".join(contents)).hexdigest().encode()


@cache
def _cache_root() -> Path:
    machine = repr([processor.NAME, processor.FEATURES, processor.REGISTER_BYTES])
    return compiling.cache_folder() / hashlib.sha256(machine.encode()).hexdigest()[:16]
