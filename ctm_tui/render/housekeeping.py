"""What the app and the command line say about deleting and restoring sessions."""

from collections.abc import Sequence

from ctm_tui import text
from ctm_tui.store.session import Session
from ctm_tui.store.trash import Deletion, Trash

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


def behind_links(sessions: Sequence[Session]) -> str:
    """A sentence to add if deleting these leaves their files, because they are only links."""
    targets = [each.folder.resolve() for each in sessions if each.folder.is_symlink()]
    if not targets:
        return ""
    others = f" and {len(targets) - 1} more" if len(targets) > 1 else ""
    return (
        f" Of a link, only the link goes: the files stay in {text.short_path(targets[0])}{others}."
    )


def remains(trash: Trash) -> str:
    """Empty unless an earlier deletion has left files behind."""
    return "the files that an earlier deletion left behind" if trash.remains() else ""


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
