"""Carries sessions on in a process of their own, which has no terminal and ends with its work."""

import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ctm_tui.analysis.discovery import discover
from ctm_tui.errors import CtmError
from ctm_tui.runner.pool import Pool
from ctm_tui.runner.run import Run
from ctm_tui.store.session import Session

_STARTED = "started"


def detach(sessions: Mapping[Session, str | None], plugins: Path, workers: int) -> None:
    """Run each session, on its scheduler if it has one. Returns once they are under way."""
    orders = {
        "sessions": {str(s.folder): scheduler for s, scheduler in sessions.items()},
        "plugins": str(plugins),
        "workers": workers,
    }
    # -P keeps the working directory off the import path.
    command = [sys.executable, "-P", "-c", f"import {__name__} as b; b.serve()", json.dumps(orders)]
    try:
        answer = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        ).stdout.decode(errors="replace")
    except OSError:
        answer = ""
    if answer != _STARTED:
        raise CtmError(
            answer or "The background process did not start. The work is saved; resume it."
        )


def serve() -> None:
    if os.fork():  # so that the process which asked is left no child to wait for
        os._exit(0)
    orders = json.loads(sys.argv[1])
    stop = threading.Event()
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, lambda *_: stop.set())
    answer = os.fdopen(os.dup(1), "w", errors="replace")
    os.dup2(2, 1)  # whatever plugins print goes nowhere
    catalog, pool = discover(Path(orders["plugins"])), Pool(orders["workers"])
    runs, problems = [], []
    for folder, scheduler in orders["sessions"].items():
        try:
            runs.append(Run(Session(Path(folder)), catalog, pool, scheduler))
        except CtmError as error:
            problems.append(str(error))
    with suppress(OSError), answer:
        answer.write(" ".join(problems) or _STARTED)
    while not all(run.wait(0) for run in runs):
        if stop.wait(0.1):
            for run in runs:
                run.pause()
            for run in runs:
                run.wait()
    os._exit(0)  # a plugin's own threads must not keep it alive
