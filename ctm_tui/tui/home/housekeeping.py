"""The keys that keep sessions in order: notes, deleting, and undoing a deletion."""

from collections.abc import Callable, Sequence
from typing import Any

from textual.screen import Screen

from ctm_tui import text
from ctm_tui.render import housekeeping
from ctm_tui.render.tables import aligned
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.library import Entry
from ctm_tui.store.session import Session
from ctm_tui.tui.widgets.dialogs import Ask, Choose, Pick, open_over
from ctm_tui.tui.widgets.threads import in_background


class Housekeeping:
    """`tell` refreshes the list and shows a message. `select` moves the cursor to a session."""

    def __init__(
        self,
        screen: Screen[Any],
        bench: Workbench,
        tell: Callable[[str], object],
        select: Callable[[str], object],
    ) -> None:
        self._screen, self._bench, self._library = screen, bench, bench.library
        self._tell, self._select = tell, select

    def note(self, entry: Entry) -> None:
        def act(answer: str) -> str:
            self._library.open(entry.name).write_note(answer)
            return ""

        question = f"A note on {text.quoted(entry.name)}. An empty line removes it."
        open_over(self._screen, Ask("Note", question, entry.note, act), self._tell)

    def delete(self, selected: str, marked: Sequence[str]) -> None:
        """The marked sessions, or else the selected one."""
        names = list(marked) or [selected]
        question = f"Delete {housekeeping.named(names)}?"
        if len(names) > 1:
            question = f"Delete the {len(names)} marked sessions, {housekeeping.named(names)}?"
        elif names != [selected]:
            question = f"Delete the marked session, {housekeeping.named(names)}?"
        keys = {"y": "delete (U undoes it)", "F": "delete for good, and free the space"}
        if names != [selected]:
            keys["o"] = f"delete only the selected one, {text.quoted(selected)}"
        keys["n"] = "keep everything"

        def work(key: str) -> str:
            chosen = [selected] if key == "o" else names
            sessions = [self._paused(name) for name in chosen]
            links = housekeeping.behind_links(sessions)
            self._library.delete(sessions, forever=key == "F")
            ending = f" for good.{links}" if key == "F" else ". Press U to undo that."
            return f"Deleted {housekeeping.in_brief(chosen)}{ending}"

        def answered(key: str) -> None:
            if key != "n":
                in_background(self._screen, lambda: work(key), self._tell)

        open_over(self._screen, Choose("Delete", question, keys), answered)

    def undo(self) -> None:
        self._restore(self._library.deleted)

    def open_trash(self) -> None:
        trash = self._library.trash

        def read() -> tuple[list[Session], list[list[str]], str, str]:
            deletions = trash.deletions()
            sessions = [session for deletion in deletions for session in deletion.sessions()]
            rows, size = housekeeping.trash_rows(deletions), text.size(trash.size())
            return sessions, rows, size, housekeeping.remains(trash)

        in_background(self._screen, read, lambda found: self._offer_trash(*found))

    def _offer_trash(
        self, sessions: list[Session], rows: list[list[str]], size: str, remains: str
    ) -> None:
        if remains and not sessions:
            self._ask_to_empty(f"{remains} ({size})")
            return
        if not sessions:
            self._tell("The trash is empty.")
            return

        def chosen(number: int) -> None:
            if number == 0:
                self._ask_to_empty(
                    f"the {housekeeping.counted(len(sessions))} ({size}) in the trash"
                )
            else:
                self._restore(lambda: [sessions[number - 1]])

        head, *lines = aligned([housekeeping.TRASH_COLUMNS, *rows])
        lines = [f"Empty the trash, and free {size}…", *(line.rstrip() for line in lines)]
        open_over(self._screen, Pick("Trash", lines, 1, head.rstrip(), verb="restore"), chosen)

    def _ask_to_empty(self, contents: str) -> None:
        def work() -> str:
            self._library.trash.empty()
            return "Emptied the trash."

        def answered(key: str) -> None:
            if key == "y":
                in_background(self._screen, work, self._tell)

        question = f"Delete {contents} for good? This cannot be undone."
        keys = {"y": "empty the trash", "n": "keep it"}
        open_over(self._screen, Choose("Trash", question, keys), answered)

    def _restore(self, find: Callable[[], list[Session]]) -> None:
        def done(names: list[tuple[str, str]]) -> None:
            self._select(names[0][1])
            self._tell(housekeeping.restored(names))

        in_background(self._screen, lambda: self._library.restore(find()), done)

    def _paused(self, name: str) -> Session:
        if run := self._bench.active.get(name):
            run.pause()
            run.wait()
        session = self._library.open(name)
        session.pause()
        return session
