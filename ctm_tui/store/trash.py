"""Deleted sessions, kept for a while so that a deletion can be undone.

Each deletion is one folder, named for its time, that holds the sessions deleted together.
"""

import os
import re
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.store.files import TEMPORARY, sync_folder, temporary_name
from ctm_tui.store.session import Session

MOST_DAYS = 30
MOST_DELETIONS = 100
MOST_BYTES = 10**9

_ERASING = ".erasing"  # begins the name of a folder while its files are removed


@dataclass(frozen=True)
class Deletion:
    folder: Path

    @property
    def age(self) -> float:
        """In seconds."""
        return time.time() - int(self.folder.name) / 1e9

    def sessions(self) -> list[Session]:
        return [Session(path) for path in _contents(self.folder)]


class Trash:
    def __init__(self, library: Path) -> None:
        self.folder = library / ".trash"

    def deletions(self) -> list[Deletion]:
        """The latest first."""
        folders = [p for p in _contents(self.folder) if re.fullmatch("[0-9]{1,20}", p.name)]
        folders.sort(key=lambda path: int(path.name), reverse=True)
        return [Deletion(path) for path in folders if not path.is_symlink() and _contents(path)]

    def size(self) -> int:
        """In bytes, with the remains."""
        beside = [path for path in self.remains() if path.parent != self.folder]
        return sum(map(_size, [self.folder, *beside]))

    def remains(self) -> list[Path]:
        """What could not be erased, here or among the sessions. Emptying tries it again."""
        return [
            *self.folder.parent.glob(f"{_ERASING}*"),
            *self.folder.glob(f"{_ERASING}*"),
            *self.folder.glob(f"{TEMPORARY}*"),  # as release 0.3 names them
        ]

    def put(self, sessions: Sequence[Session]) -> None:
        # Hosts that share the folder may disagree on the time, but the order must hold.
        after_the_last = [int(last.folder.name) + 1 for last in self.deletions()[:1]]
        deletion = self.folder / str(max([time.time_ns(), *after_the_last]))
        try:
            deletion.mkdir(parents=True)
            for session in sessions:
                session.folder.rename(deletion / session.name)
        except OSError as error:
            raise CtmError(
                f"Cannot write to the trash, {text.short_path(self.folder)}: {error.strerror}. On"
                " a full disk, delete for good instead (rm --forever)."
            ) from None
        sync_folder(deletion)
        with suppress(CtmError):  # the deletion has succeeded, and the next one tries again
            self._trim()

    def empty(self) -> None:
        erase([*self.remains(), *(deletion.folder for deletion in self.deletions())])

    def _trim(self) -> None:
        """The oldest go first. The latest can always be undone, however large it is."""
        total, dropped = 0, []
        for number, deletion in enumerate(self.deletions()):
            total += _size(deletion.folder)
            too_much = number >= MOST_DELETIONS or total > MOST_BYTES
            if number > 0 and (too_much or deletion.age > MOST_DAYS * 86400):
                dropped.append(deletion.folder)
        erase(dropped)


def erase(folders: Sequence[Path]) -> None:
    """For good. All that can go goes, and it is an error if anything stays."""
    kept: list[tuple[Path, OSError]] = []
    for folder in folders:
        try:
            if folder.is_symlink():
                folder.unlink()  # what it points to may be somebody else's
                continue
            if not folder.name.startswith("."):  # hidden first, so nobody finds half of it
                folder = folder.rename(folder.with_name(_ERASING + temporary_name()))
            shutil.rmtree(folder, ignore_errors=True)
            shutil.rmtree(folder)  # if anything is left, this tells why
        except OSError as error:
            if os.path.lexists(folder):
                kept.append((folder, error))
    if kept:
        raise CtmError(_why_kept(kept))


def _why_kept(kept: Sequence[tuple[Path, OSError]]) -> str:
    folder, error = kept[0]
    others = f" and {len(kept) - 1} more" if len(kept) > 1 else ""
    hidden = all(path.name.startswith(".") for path, _ in kept)
    return (
        f"Not everything was deleted: {error.strerror or error}. Files remain in"
        f" {text.short_path(folder)}{others}. Make them writable, or close what uses them, and"
        f" then {'empty the trash (ctm-tui trash --empty)' if hidden else 'try again'}."
    )


def _contents(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise CtmError(f"Cannot read {text.short_path(folder)}: {error.strerror}.") from None


def _size(folder: Path) -> int:
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(OSError):
                total += Path(parent, name).lstat().st_size
    return total
