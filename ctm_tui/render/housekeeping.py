"""What the app and the command line say about deleting and restoring sessions."""

from collections.abc import Sequence

from ctm_tui import text
from ctm_tui.store.trash import Deletion

TRASH_COLUMNS = ("name", "deleted", "note")
_MOST_NAMED, _MOST_IN_BRIEF = 5, 3


def counted(sessions: int) -> str:
    return "1 session" if sessions == 1 else f"{sessions} sessions"


def named(names: Sequence[str]) -> str:
    """The first few, and how many others there are."""
    words = [text.quoted(name) for name in names]
    if len(words) > _MOST_NAMED + 1:
        words[_MOST_NAMED:] = [f"{len(words) - _MOST_NAMED} more"]
    return text.listed(words)


def in_brief(names: Sequence[str]) -> str:
    """Many are only counted."""
    return named(names) if len(names) <= _MOST_IN_BRIEF else counted(len(names))


def restored(names: Sequence[tuple[str, str]]) -> str:
    """From the former and the present name of each."""
    sentences = [f"Restored {in_brief([former for former, _ in names])}."]
    for former, present in names:
        if present != former:
            sentences.append(
                f"The name {text.quoted(former)} was taken, so it is now {text.quoted(present)}."
            )
    return " ".join(sentences)


def trash_rows(deletions: Sequence[Deletion]) -> list[list[str]]:
    return [
        [text.printable(session.name), f"{text.duration(deletion.age)} ago", session.read_note()]
        for deletion in deletions
        for session in deletion.sessions()
    ]
