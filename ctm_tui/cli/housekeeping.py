"""The commands that list, stop and delete saved sessions."""

from argparse import Namespace

from ctm_tui import text
from ctm_tui.cli.output import Output
from ctm_tui.render import tables
from ctm_tui.render.progress import percent
from ctm_tui.render.records import entry_record, strict_json
from ctm_tui.runner.workbench import Workbench


def list_sessions(bench: Workbench, options: Namespace, output: Output) -> int:
    entries = bench.library.entries()
    if options.json:
        output.write(strict_json([entry_record(entry) for entry in entries]))
        return 0
    output.remark(
        f"{'Sessions' if entries else 'There are no sessions yet'} in"
        f" {text.short_path(bench.library.folder)}"
    )
    rows = [
        [
            e.name,
            e.analysis,
            e.status.state,
            percent(e.status),
            e.status.message or (e.description.request.outline() if e.description else ""),
        ]
        for e in entries
    ]
    if rows:
        output.show(tables.grid(["name", "analysis", "status", "done", ""], rows))
    return 0


def pause(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    running = session.pause()
    output.remark(
        f"{text.quoted(session.name)} "
        + (f"is saved at {percent(session.read_status({}))}." if running else "was not running.")
    )
    return 0


def remove(bench: Workbench, options: Namespace, output: Output) -> int:
    session = bench.library.open(options.name)
    bench.library.delete(session)
    output.remark(f"Deleted {text.quoted(session.name)}.")
    return 0
