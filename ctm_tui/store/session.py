"""One session's folder: its description, its status, and requests to whoever is running it."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

from ctm_tui import text
from ctm_tui.errors import CtmError, InputError
from ctm_tui.store.description import Description
from ctm_tui.store.files import (
    DamagedError,
    check_lock,
    read_json,
    remove,
    unsealed,
    write_atomically,
    write_json,
    writing,
)
from ctm_tui.store.lock import EXPIRY_SECONDS, BusyError, Owner, current_owner, watched_owner

DESCRIPTIONS = ("session.json", "session.backup.json")
STATUS = "status.json"
CHECKPOINTS = "checkpoints"
UNREADABLE = "unreadable"
_NOTE, _MAX_NOTE = "note.txt", 500
_PAUSE_REQUEST = "pause-request"

State = Literal["running", "paused", "done", "failed"]
Faults = dict[str, str]  # by file: missing, damaged, or "unreadable" with the cause


def fault_of(error: Exception) -> str:
    """Only a failed checksum is damage. A lack of memory or an I/O error may pass."""
    if isinstance(error, FileNotFoundError | DamagedError):
        return "damaged" if isinstance(error, DamagedError) else "missing"
    cause = (
        "not enough memory" if isinstance(error, MemoryError) else getattr(error, "strerror", None)
    )
    return f"{UNREADABLE} ({text.printable(cause or repr(error))})"


@dataclass(frozen=True)
class Status:
    """`files` lists the checkpoints, so that a missing one is noticed."""

    state: State = "paused"
    progress: float = 0.0
    message: str = ""
    seconds: float = 0.0
    seconds_left: float | None = None
    files: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Session:
    """Readers note damage in the `faults` they pass, and change nothing. The owner repairs it."""

    folder: Path
    scratch: bool = False  # its folder goes when its run ends, so the run need not save

    @property
    def name(self) -> str:
        return self.folder.name

    def exists(self) -> bool:
        try:
            return any((self.folder / name).exists() for name in DESCRIPTIONS) or (
                (self.folder / STATUS).exists() and (self.folder / CHECKPOINTS).is_dir()
            )
        except OSError:
            return False

    def read_description(self, faults: Faults, *, check_backup: bool = True) -> Description:
        copies: list[Description] = []
        for name in DESCRIPTIONS:
            if copies and not check_backup:
                break
            try:
                copies.append(Description.from_json(read_json(self.folder / name)))
            except (FileNotFoundError, DamagedError) as error:
                faults[name] = fault_of(error)
            except OSError as error:
                raise CtmError(
                    f"{text.quoted(self.name)} cannot be read: {error.strerror}."
                ) from None
            except CtmError as error:
                raise CtmError(f"{text.quoted(self.name)} cannot be opened. {error}") from None
        if not copies:
            raise CtmError(
                f"{text.quoted(self.name)} cannot be opened: {' and '.join(DESCRIPTIONS)} are both"
                " damaged or missing. Restore one from a backup."
            )
        return copies[0]

    def write_description(self, description: Description) -> None:
        for name in DESCRIPTIONS:
            write_json(self.folder / name, description.to_json())

    def read_status(self, faults: Faults) -> Status:
        try:
            return Status(**unsealed(read_json(self.folder / STATUS)))
        except (OSError, DamagedError, TypeError) as error:
            faults[STATUS] = fault_of(error)
            return Status()

    def write_status(self, status: Status) -> None:
        write_json(self.folder / STATUS, asdict(status))

    def read_note(self) -> str:
        """As one line. The file is plain text, which the user may have edited."""
        try:
            with (self.folder / _NOTE).open(encoding="utf-8-sig", errors="replace") as file:
                written = file.read(_MAX_NOTE * 20)
        except OSError:
            return ""
        return text.printable(written.strip())

    def write_note(self, note: str) -> None:
        """An empty one removes it. The note is no part of the work, so anyone may write it."""
        note = text.printable(" ".join(note.splitlines()).strip())
        if len(note) > _MAX_NOTE:
            raise InputError(
                f"A note holds up to {_MAX_NOTE} characters, and this has {len(note)}. Shorten it."
            )
        with writing(self.folder):
            if note:
                write_atomically(self.folder / _NOTE, f"{note}\n".encode())
            else:
                remove(self.folder / _NOTE)

    def set_aside(self, name: str) -> None:
        """Keep a damaged file for inspection, out of the way."""
        aside = self.folder / "damaged"
        check_lock(aside)
        aside.mkdir(exist_ok=True)
        with suppress(FileNotFoundError):
            (self.folder / name).rename(aside / f"{time.time_ns()}-{Path(name).name}")

    def owner(self, *, exact: bool = False) -> Owner | None:
        return current_owner(self.folder, exact=exact)

    def living_owner(self, waiting: Callable[[Owner], object] = lambda _: None) -> Owner | None:
        """As `owner`, but a claim from another host is watched until it beats or lapses."""
        return watched_owner(self.folder, waiting)

    def pause_requested(self) -> bool:
        return (self.folder / _PAUSE_REQUEST).exists()

    def clear_pause_request(self) -> None:
        remove(self.folder / _PAUSE_REQUEST)

    def pause(self) -> bool:
        """Ask whichever process runs this session to stop, and wait. False if none does."""
        running = bool(self.owner(exact=True))
        deadline = time.monotonic() + EXPIRY_SECONDS + 5
        while owner := self.owner(exact=True):
            if time.monotonic() > deadline:
                raise CtmError(f"{text.quoted(self.name)} has not paused yet; check {owner}.")
            with writing(self.folder):
                (self.folder / _PAUSE_REQUEST).touch()
            time.sleep(0.05)
        with suppress(OSError, BusyError):
            self.clear_pause_request()
        return running
