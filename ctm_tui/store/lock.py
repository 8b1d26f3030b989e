"""Lets one process at a time write to a session, without `flock` and across hosts.

The owner is whoever made the file `owner-N.json` with the highest N. Creating a file that must not
exist is atomic even on NFS, so of two processes that find a dead owner only one gets the next N.
"""

import json
import os
import re
import secrets
import socket
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.store.files import temporary_name

EXPIRY_SECONDS = 30.0
_UNREADABLE_SECONDS = 2.0  # an owner fills in its file right after making it


@dataclass(frozen=True)
class Owner:
    host: str
    pid: int

    def __str__(self) -> str:
        return f"process {self.pid} on {text.printable(self.host)}"


class BusyError(CtmError):
    """Another process is writing to the session."""

    @classmethod
    def held_by(cls, folder: Path, owner: object) -> "BusyError":
        return cls(f"{text.quoted(folder.name)} is running in {owner}. Pause it first.")


class Lock:
    """Held from construction to `release`. The holder calls `heartbeat` every few seconds."""

    def __init__(self, folder: Path) -> None:
        claims = _claims(folder)
        if claims and (owner := _living(claims[max(claims)], _file_system_time(folder))):
            raise BusyError.held_by(folder, owner)
        self._generation = max(claims, default=0) + 1
        self._path = folder / f"owner-{self._generation}.json"
        self._record = json.dumps(
            {"host": socket.gethostname(), "pid": os.getpid(), "token": secrets.token_hex(8)}
        )
        try:
            with self._path.open("x") as file:
                file.write(self._record)
        except FileExistsError:
            raise BusyError.held_by(folder, "another process") from None
        except OSError:
            with suppress(OSError):
                self._path.unlink()
            raise
        for claim in claims.values():
            claim.unlink(missing_ok=True)

    def heartbeat(self) -> None:
        """Also the check before a write: a process that was frozen may have been replaced."""
        if not self._held():
            raise BusyError("Another process has taken this session over, or it was moved.")
        os.utime(self._path)

    def release(self) -> None:
        with suppress(OSError):
            if self._held():
                self._path.unlink()

    def _held(self) -> bool:
        try:
            newest = max(_claims(self._path.parent), default=0)
            return (
                newest == self._generation
                and self._path.read_text(errors="replace") == self._record
            )
        except FileNotFoundError:
            return False


def current_owner(folder: Path, *, exact: bool = False) -> Owner | None:
    """To be `exact` about a heartbeat's age takes a write, which mere readers do without."""
    with suppress(OSError):
        if claims := _claims(folder):
            now = time.time()
            with suppress(OSError):
                now = _file_system_time(folder) if exact else now
            return _living(claims[max(claims)], now)
    return None


def _claims(folder: Path) -> dict[int, Path]:
    matches = (re.fullmatch(r"owner-([0-9]+)\.json", path.name) for path in folder.iterdir())
    return {int(match[1]): folder / match[0] for match in matches if match}


def _living(claim: Path, now: float) -> Owner | None:
    try:
        age = now - claim.stat().st_mtime
        record = json.loads(claim.read_bytes())
        owner = Owner(str(record["host"]), int(record["pid"]))
    except OSError:
        return None
    except (ValueError, KeyError, TypeError):
        return Owner("an unknown host", 0) if age < _UNREADABLE_SECONDS else None
    if age > EXPIRY_SECONDS or (owner.host == socket.gethostname() and not _runs(owner.pid)):
        return None
    return owner


def _runs(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except (psutil.NoSuchProcess, ValueError, OverflowError):
        return False


def _file_system_time(folder: Path) -> float:
    """Heartbeats carry the file server's clock, which may differ from this host's."""
    probe = folder / temporary_name()
    probe.touch()
    try:
        return probe.stat().st_mtime
    finally:
        probe.unlink(missing_ok=True)
