"""The entry point: runs one command, and turns errors into a line and an exit status."""

import os
import signal
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from ctm_tui.cli import app, housekeeping, paper, plugins, running, sessions
from ctm_tui.cli.output import Output, terminal_look
from ctm_tui.cli.parser import parse, scheduler_of
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner.workbench import Workbench

_COMMANDS = {
    "run": running.run,
    "resume": running.resume,
    "list": housekeeping.list_sessions,
    "show": sessions.show,
    "pause": housekeeping.pause,
    "rename": housekeeping.rename,
    "note": housekeeping.note,
    "rm": housekeeping.remove,
    "restore": housekeeping.restore,
    "trash": housekeeping.trash,
    "export": sessions.export_session,
    "plugins": plugins.plugins,
    "paper": paper.paper,
}


def main() -> int:
    # Each worker has a core to itself. This reaches the libraries that are loaded later.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    status = execute(sys.argv[1:])
    if threading.active_count() > 1:  # a plugin that never returns must not hold up the exit
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError):
                stream.flush()
        os._exit(status)
    return status


def execute(words: Sequence[str]) -> int:
    output = Output(terminal_look(force_ascii="--ascii" in words))
    try:
        command, options = parse(words)
        bench = Workbench(
            options.sessions,
            options.plugins,
            getattr(options, "workers", None),
            scheduler_of(options),
        )
        try:
            if command is None:
                return app.open_app(bench, options, output)
            with output.reserving_stdout():
                return _COMMANDS[command](bench, options, output)
        finally:
            bench.close()
    except CtmError as error:
        output.remark(f"ctm-tui: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        return 128 + signal.SIGPIPE
