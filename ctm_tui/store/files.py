"""Files that are written whole or not at all, and that show when they have been damaged."""

import hashlib
import io
import json
import os
import secrets
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import text
from ctm_tui.errors import CtmError

TEMPORARY = ".tmp-"

Arrays = Mapping[str, NDArray[Any]]

# By folder, for the locks of this process: a check that raises once the lock has been lost.
lock_checks: dict[Path, Callable[[], None]] = {}


class DamagedError(Exception):
    """A file is not what was written."""


@contextmanager
def writing(place: Path) -> Iterator[None]:
    """Word a failed write for the user."""
    try:
        yield
    except OSError as error:
        raise CtmError(
            f"Cannot write to {text.short_path(place)}: {error.strerror or error}. Free some space"
            " or make the folder writable, then try again."
        ) from error


def temporary_name() -> str:
    return TEMPORARY + secrets.token_hex(6)


def check_lock(path: Path) -> None:
    """Comes before every change to a file, so that a replaced owner makes none."""
    for folder in path.parents:
        if check := lock_checks.get(folder):
            check()


def remove(path: Path) -> None:
    check_lock(path)
    path.unlink(missing_ok=True)


def write_atomically(path: Path, data: bytes) -> None:
    check_lock(path)
    temporary = path.with_name(temporary_name())
    try:
        with temporary.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        check_lock(path)  # the write may have taken long
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # some network file systems cannot sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def json_digest(content: Mapping[str, Any]) -> str:
    return digest(json.dumps(content, sort_keys=True).encode())


def write_json(path: Path, content: Mapping[str, Any]) -> None:
    sealed = {**content, "checksum": json_digest(content)}
    write_atomically(path, json.dumps(sealed, indent=1).encode() + b"\n")


def read_json(path: Path) -> dict[str, Any]:
    """The content as it stands. `unsealed` checks it."""
    try:
        content = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        raise DamagedError from None
    if not isinstance(content, dict):
        raise DamagedError
    return content


def unsealed(content: dict[str, Any]) -> dict[str, Any]:
    if content.pop("checksum", None) != json_digest(content):
        raise DamagedError
    return content


def write_arrays(folder: Path, stem: str, arrays: Arrays) -> Path:
    """Write an NPZ file that carries its checksum in its name."""
    buffer = io.BytesIO()
    save: Any = np.savez  # before NumPy 2.2 it would store an allow_pickle argument as an array
    save(buffer, **arrays)
    data = buffer.getvalue()
    path = folder / f"{stem}-{digest(data)}.npz"
    write_atomically(path, data)
    return path


def read_arrays(path: Path) -> Arrays:
    data = path.read_bytes()
    if not path.stem.endswith(digest(data)):
        raise DamagedError
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        return {name: archive[name] for name in archive if name != "allow_pickle"}
