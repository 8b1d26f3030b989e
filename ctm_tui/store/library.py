"""The folder that holds the sessions."""

import itertools
import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from platformdirs import user_data_path

from ctm_tui import text
from ctm_tui.errors import CtmError, InputError
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.paths import user_path
from ctm_tui.store.description import Description
from ctm_tui.store.files import sync_folder, temporary_name, writing
from ctm_tui.store.lock import BusyError
from ctm_tui.store.session import CHECKPOINTS, Session, Status
from ctm_tui.store.trash import Trash, erase

_MAX_NAME = 60


class NameTakenError(InputError):
    """Another session has that name."""


@dataclass(frozen=True)
class Entry:
    """A line of the session list. A session that cannot be opened has failed, with the reason."""

    name: str
    description: Description | None
    status: Status
    note: str = ""

    @property
    def analysis(self) -> str:
        return self.description.analysis if self.description else "unknown"

    @cached_property
    def words(self) -> str:
        """Where a filter looks for a word."""
        return f"{self.name} {self.analysis} {self.status.state} {self.note}".casefold()

    @cached_property
    def settings(self) -> list[dict[str, Any]]:
        """What a filter can test, at each point. A session that names no model is typical."""
        own = {"analysis": self.analysis, "status": self.status.state}
        if not self.description:
            return [own]
        shared = own | {"model": TYPICAL} | self.description.params
        return [shared | point for point in self.description.points]

    @cached_property
    def keys(self) -> set[str]:
        return set().union(*self.settings)

    def unit_of(self, key: str) -> str | None:
        return self.description.request.units.get(key) if self.description else None

    def shown(self, key: str, value: Any) -> str:
        unit = self.unit_of(key)
        return text.setting(text.Quantity(value, unit) if unit else value)


def observed_status(session: Session, saved: Status) -> Status:
    """A session is running if it has a living owner, whatever was last written."""
    if session.owner():
        return replace(saved, state="running")
    return replace(
        saved, state="paused" if saved.state == "running" else saved.state, seconds_left=None
    )


class Library:
    def __init__(self, chosen: str | Path | None = None) -> None:
        local = Path("sessions")
        default = local if local.is_dir() else user_data_path("ctm-tui") / "sessions"
        self.folder = user_path(chosen or os.environ.get("CTM_SESSIONS") or default)
        self.trash = Trash(self.folder)
        self._seen: dict[str, tuple[int, Entry]] = {}

    def entries(self, most: int | None = None) -> list[Entry]:
        """Newest first: all, or the `most` that changed last. Only what has changed is read."""
        seen = {}
        for changed, name in self._folders()[:most]:
            known = self._seen.get(name)
            if known and known[0] == changed and known[1].status.state != "running":
                seen[name] = known
            elif (session := Session(self.folder / name)).exists():
                seen[name] = changed, _entry(session)
        self._seen = seen
        entries = [entry for _, entry in seen.values()]
        return sorted(
            entries,
            key=lambda e: (e.description.created if e.description else "", e.name),
            reverse=True,
        )

    def open(self, name: str) -> Session:
        name = name.strip().rstrip("/")
        if (
            name
            and "/" not in name
            and "\0" not in name
            and not name.startswith(".")
            and (session := Session(self.folder / name)).exists()
        ):
            return session
        hint = text.suggestion(
            name, (entry.name for entry in self.entries()), "See 'ctm-tui list'."
        )
        raise InputError(
            f"There is no session {text.quoted(name)} in {text.short_path(self.folder)}. {hint}"
        )

    def check_new_name(self, name: str) -> str:
        name = name.strip()
        if not name or len(name) > _MAX_NAME or len(os.fsencode(text.printable(name))) > 240:
            raise InputError(f"A session's name needs 1 to {_MAX_NAME} characters.", "name")
        if name[0] in ".-" or "/" in name or "\\" in name or text.printable(name) != name:
            raise InputError(
                f"{text.quoted(name)} cannot be a name: it must not start with . or -, or hold"
                " slashes or control codes.",
                "name",
            )
        if os.path.lexists(self.folder / name):
            raise NameTakenError(f"The name {text.quoted(name)} is taken. Choose another.", "name")
        return name

    def free_name(self, stem: str) -> str:
        stem = text.printable(stem).replace("\\", "").strip(".- ")[: _MAX_NAME - 6] or "session"
        names = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        return next(name for name in names if not os.path.lexists(self.folder / name))

    def create(self, name: str, description: Description) -> Session:
        """The folder is filled under a hidden name first, so it appears whole or not at all."""
        name = self.check_new_name(name)
        draft = Session(self.folder / temporary_name())
        try:
            with writing(self.folder):
                (draft.folder / CHECKPOINTS).mkdir(parents=True)
                draft.write_description(description)
                draft.write_status(Status())
                return self._move(draft, name)
        finally:
            shutil.rmtree(draft.folder, ignore_errors=True)

    def rename(self, session: Session, name: str) -> Session:
        name = self.check_new_name(name)
        _require_idle(session)
        with writing(self.folder):
            return self._move(session, name)

    def delete(self, sessions: Sequence[Session], *, forever: bool = False) -> None:
        """None goes if one of them is running."""
        for session in sessions:
            _require_idle(session)
        if not forever:
            self.trash.put(sessions)
            return
        erase([session.folder for session in sessions])

    def deleted(self, names: Sequence[str] = ()) -> list[Session]:
        """From the trash: the latest session of each name, or else all of the last deletion."""
        deletions = self.trash.deletions()
        if not deletions:
            raise InputError("The trash is empty, so there is nothing to restore.")
        if not names:
            return deletions[0].sessions()
        latest = {each.name: each for old in reversed(deletions) for each in old.sessions()}
        wanted = dict.fromkeys(name.strip().rstrip("/") for name in names)
        for name in wanted:
            if name not in latest:
                hint = text.suggestion(name, latest, "See 'ctm-tui trash'.")
                raise InputError(f"There is no session {text.quoted(name)} in the trash. {hint}")
        return [latest[name] for name in wanted]

    def restore(self, deleted: Sequence[Session]) -> list[tuple[str, str]]:
        """Gives the former and the present name of each. They differ if the former is taken."""
        names = []
        # Those whose names are free go first, so that no other is given one of them.
        for session in sorted(deleted, key=lambda each: os.path.lexists(self.folder / each.name)):
            name = session.name
            if not os.path.lexists(session.folder):
                raise CtmError(f"{text.quoted(name)} is no longer in the trash.")
            if os.path.lexists(self.folder / name):
                name = self.free_name(name)
            with writing(self.folder):
                names.append((session.name, self._move(session, name).name))
            with suppress(OSError):
                session.folder.parent.rmdir()  # if that was the last of its deletion
        return names

    def _folders(self) -> list[tuple[int, str]]:
        """With the time of their last change, latest first."""
        found = []
        try:
            with suppress(FileNotFoundError), os.scandir(self.folder) as scan:
                for item in (item for item in scan if not item.name.startswith(".")):
                    with suppress(OSError):
                        found.append((item.stat().st_mtime_ns, item.name))
        except OSError as error:
            raise CtmError(
                f"Cannot read {text.short_path(self.folder)}: {error.strerror}."
            ) from None
        return sorted(found, reverse=True)

    def _move(self, session: Session, name: str) -> Session:
        try:
            moved = Session(session.folder.rename(self.folder / name))
        except OSError:
            self.check_new_name(name)  # another process may just have taken it
            raise
        sync_folder(self.folder)
        return moved


def _entry(session: Session) -> Entry:
    try:
        description = session.read_description({}, check_backup=False)
    except CtmError as error:
        return Entry(session.name, None, Status("failed", message=str(error)), session.read_note())
    status = observed_status(session, session.read_status({}))
    return Entry(session.name, description, status, session.read_note())


def _require_idle(session: Session) -> None:
    if owner := session.owner(exact=True) or session.living_owner():
        raise BusyError.held_by(session.folder, owner)
