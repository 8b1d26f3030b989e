"""Opens the app, and says afterwards what became of the work."""

import os
import signal
from argparse import Namespace

from ctm_tui import text
from ctm_tui.cli.output import Output
from ctm_tui.cli.parser import COMMANDS
from ctm_tui.errors import InputError
from ctm_tui.runner.workbench import Workbench


def open_app(bench: Workbench, options: Namespace, output: Output) -> int:
    name = options.name and _session_name(bench, options.name)
    if not all(map(os.isatty, (0, 1, 2))):
        raise InputError(
            "The app needs a terminal. Use 'ssh -t', or 'ctm-tui run' in scripts and batch jobs."
        )
    from ctm_tui.tui.launch import launch

    status = launch(bench, output.look, name)
    if status == 0 and (names := bench.hand_over()):
        output.remark(
            f"Running in the background: {', '.join(names)}. Open ctm-tui again to watch."
        )
    elif status > 128 and status != 128 + signal.SIGHUP:
        output.remark("The work is saved.")
    return status


def _session_name(bench: Workbench, word: str) -> str:
    try:
        return bench.library.open(word).name
    except InputError:
        if (hint := text.suggestion(word, COMMANDS, "-")) == "-":
            raise
        raise InputError(f"There is no command or session {text.quoted(word)}. {hint}") from None
