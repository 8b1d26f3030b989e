"""Lets one process at a time write to a session, without `flock` and across hosts.

The owner is whoever made the file `owner-N.json` with the highest N. Creating a file that must not
exist is atomic even on NFS, so of two processes that find a dead owner only one gets the next N.

Some file systems stamp a heartbeat with its writer's clock. So what this process has itself seen
of a claim, a change or a long rest, counts for more than its stamp.
"""

import itertools
import json
import os
import re
import secrets
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.store.files import lock_checks, temporary_name

EXPIRY_SECONDS = 30.0
_BEAT_SECONDS = 2.0
_UNREADABLE_SECONDS = 2.0  # an owner fills in its file right after making it
_TWO_BEATS_SECONDS = 7.0
_BEYOND_ANY_SKEW = 2 * 86400.0
_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Owner:
    host: str
    pid: int

    def __str__(self) -> str:
        return f"process {self.pid} on {text.printable(self.host)}"


@dataclass(frozen=True)
class _Sighting:
    """A claim's stamp, since when this process has seen that, and whether it saw it come."""

    stamp: float
    since: float
    beating: bool


_sightings: dict[Path, _Sighting] = {}


class BusyError(CtmError):
    """Another process is writing to the session."""

    @classmethod
    def held_by(cls, folder: Path, owner: object) -> "BusyError":
        return cls(f"{text.quoted(folder.name)} is running in {owner}. Pause it first.")


class Lock:
    """Held from construction to `release`.

    Its heart beats on a thread of its own, which no slow write holds up. A process that was frozen
    or cut off may still have been replaced, and then every write to the folder raises `BusyError`.
    """

    def __init__(self, folder: Path) -> None:
        if folder in lock_checks:
            raise BusyError.held_by(folder, Owner(socket.gethostname(), os.getpid()))
        claims = _claims(folder)
        if claims and (owner := current_owner(folder, exact=True) or watched_owner(folder)):
            raise BusyError.held_by(folder, owner)
        self._generation = max(claims, default=0) + 1
        self._path = folder / f"owner-{self._generation}.json"
        self._record = json.dumps(
            {"host": socket.gethostname(), "pid": os.getpid(), "token": secrets.token_hex(8)}
        )
        try:
            with self._path.open("x") as file:
                file.write(self._record)
            self._open_claim = self._path.open("rb")
        except FileExistsError:
            raise BusyError.held_by(folder, "another process") from None
        except OSError:
            with suppress(OSError):
                self._path.unlink()
            raise
        for claim in claims.values():
            claim.unlink(missing_ok=True)
        self._released = threading.Event()
        lock_checks[folder] = self._check
        threading.Thread(target=self._beat, name="heartbeat", daemon=True).start()

    def release(self) -> None:
        if self._released.is_set():
            return
        self._released.set()
        lock_checks.pop(self._path.parent, None)
        with suppress(OSError):
            self._open_claim.close()
            if self._is_own():
                self._path.unlink()

    def _beat(self) -> None:
        while not self._released.wait(_BEAT_SECONDS):
            # The folder is not listed here, since that can wait for a write to it.
            with suppress(OSError):
                if self._is_own():
                    os.utime(self._path)

    def _check(self) -> None:
        if not self._held():
            raise BusyError("Another process has taken this session over, or it was moved.")

    def _held(self) -> bool:
        try:
            newest = max(_claims(self._path.parent), default=0)
            return newest == self._generation and self._is_own()
        except FileNotFoundError:
            return False

    def _is_own(self) -> bool:
        return self._path.read_text(errors="replace") == self._record


def current_owner(folder: Path, *, exact: bool = False) -> Owner | None:
    """To be `exact` about a heartbeat's age takes a write, which mere readers do without."""
    with suppress(OSError):
        if claims := _claims(folder):
            now = time.time()
            with suppress(OSError):
                now = _file_system_time(folder) if exact else now
            return _living(claims[max(claims)], now)
    return None


def watched_owner(
    folder: Path, waiting: Callable[[Owner], object] = lambda _: None
) -> Owner | None:
    """Waits until a claim from another host beats or has lapsed, and marks a lapsed one."""
    for turn in itertools.count():
        owner = current_owner(folder, exact=True)
        try:
            claims = _claims(folder)
            claim = claims[max(claims)]
            claimant, seen = _claimant(claim), _sightings[claim]
        except (OSError, ValueError, KeyError, TypeError):
            break
        if claimant.host == socket.gethostname() or (owner and seen.beating):
            break
        rested = time.monotonic() - seen.since > min(_TWO_BEATS_SECONDS, EXPIRY_SECONDS)
        if not owner and (rested or time.time() - seen.stamp > _BEYOND_ANY_SKEW):
            with suppress(OSError):
                os.utime(claim, (0, 0))
            break
        if not turn:
            waiting(claimant)
        time.sleep(_POLL_SECONDS)
    return owner


def _claims(folder: Path) -> dict[int, Path]:
    matches = (re.fullmatch(r"owner-([0-9]+)\.json", path.name) for path in folder.iterdir())
    return {int(match[1]): folder / match[0] for match in matches if match}


def _claimant(claim: Path) -> Owner:
    record = json.loads(claim.read_bytes())
    return Owner(str(record["host"]), int(record["pid"]))


def _living(claim: Path, now: float) -> Owner | None:
    try:
        stamp = claim.stat().st_mtime
        owner = _claimant(claim)
    except OSError:
        return None
    except (ValueError, KeyError, TypeError):
        return Owner("an unknown host", 0) if abs(now - stamp) < _UNREADABLE_SECONDS else None
    fresh = now - stamp <= EXPIRY_SECONDS
    if owner.host == socket.gethostname():
        alive = _runs(owner.pid) if fresh else _is_at_work(owner.pid, claim)
        return owner if alive else None
    seen = _sightings.get(claim)
    if not seen or seen.stamp != stamp:
        beating = seen is not None and stamp > seen.stamp
        seen = _sightings[claim] = _Sighting(stamp, time.monotonic(), beating)
    lapsed = time.monotonic() - seen.since > EXPIRY_SECONDS
    return owner if (fresh or seen.beating) and not lapsed else None


def _runs(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except (psutil.NoSuchProcess, ValueError, OverflowError):
        return False


def _is_at_work(pid: int, claim: Path) -> bool:
    """Native code can keep the interpreter from the heartbeat, but the owner's claim stays open."""
    try:
        process = psutil.Process(pid)
        opened = {file.path for file in process.open_files()}
        return process.status() != psutil.STATUS_STOPPED and str(claim.resolve()) in opened
    except (OSError, psutil.Error, ValueError, OverflowError):
        return False


def _file_system_time(folder: Path) -> float:
    """Heartbeats carry the file server's clock, which may differ from this host's."""
    probe = folder / temporary_name()
    probe.touch()
    try:
        return probe.stat().st_mtime
    finally:
        probe.unlink(missing_ok=True)
