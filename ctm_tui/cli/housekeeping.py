"""The commands that keep sessions in order: list, stop, rename, annotate, delete and restore."""

from argparse import Namespace

from ctm_tui import text
from ctm_tui.cli.following import sessions_option
from ctm_tui.cli.output import Output
from ctm_tui.render import housekeeping, tables
from ctm_tui.render.progress import percent
from ctm_tui.render.records import listed_record, strict_json
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store.library import Entry
from ctm_tui.store.search import matching, why_none
from ctm_tui.store.sorting import in_order, read_order


def list_sessions(bench: Workbench, options: Namespace, output: Output) -> int:
    everything, wanted = bench.library.entries(), " ".join(options.filter)
    entries = in_order(matching(everything, wanted), read_order(everything, options.sort))
    folder = text.short_path(bench.library.folder)
    if everything and not entries:
        output.remark(why_none(everything, wanted))
    if options.json:
        output.write(strict_json([listed_record(entry) for entry in entries]))
    elif not everything:
        output.remark(f"There are no sessions yet in {folder}")
    elif entries:
        some = f"{len(entries)} of {len(everything)} sessions" if wanted else "Sessions"
        output.remark(f"{some} in {folder}")
        output.show(tables.grid(["name", "analysis", "status", "done", ""], map(_row, entries)))
    return 0


def _row(entry: Entry) -> list[str]:
    status = entry.status
    about = status.message or (tables.outline(entry.description) if entry.description else "")
    if entry.note:
        about = f"{about} · {entry.note}" if about else entry.note
    return [entry.name, entry.analysis, status.state, percent(status), about]


def pause(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    running = session.pause()
    output.remark(
        f"{text.quoted(session.name)} "
        + (f"is saved at {percent(session.read_status({}))}." if running else "was not running.")
    )
    return 0


def rename(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    renamed = bench.library.rename(session, options.new_name)
    output.remark(f"Renamed {text.quoted(session.name)} to {text.quoted(renamed.name)}.")
    return 0


def note(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    if options.words:
        session.write_note(" ".join(options.words))
        done = "Saved" if session.read_note() else "Removed"
        output.remark(f"{done} the note on {text.quoted(session.name)}.")
    elif saved := session.read_note():
        output.write(saved)
    else:
        output.remark(f"{text.quoted(session.name)} has no note.")
    return 0


def remove(bench: Workbench, options: Namespace, output: Output) -> int:
    sessions = list(dict.fromkeys(bench.library.open(name) for name in options.names))
    links = housekeeping.behind_links(sessions)
    bench.library.delete(sessions, forever=options.forever)
    names = housekeeping.named([session.name for session in sessions])
    if options.forever:
        output.remark(f"Deleted {names} for good.{links}")
    else:
        output.remark(f"Deleted {names}. To undo that: ctm-tui restore{sessions_option(options)}")
    return 0


def restore(bench: Workbench, options: Namespace, output: Output) -> int:
    library = bench.library
    output.remark(housekeeping.restored(library.restore(library.deleted(options.names))))
    return 0


def trash(bench: Workbench, options: Namespace, output: Output) -> int:
    kept = bench.library.trash
    rows, size = housekeeping.trash_rows(kept.deletions()), text.size(kept.size())
    held = housekeeping.counted(len(rows)) if rows else housekeeping.remains(kept)
    if not held:
        output.remark("The trash is empty.")
    elif options.empty:
        kept.empty()
        output.remark(f"Emptied the trash, which held {held} ({size}).")
    else:
        if rows:
            output.show(tables.grid(housekeeping.TRASH_COLUMNS, rows))
        else:
            output.remark(f"The trash holds only {held}.")
        output.remark(f"To free {size}: ctm-tui trash --empty{sessions_option(options)}")
    return 0
