import tempfile
import time
from pathlib import Path

import ctm_tui
from ctm_tui.inputs.request import Request
from ctm_tui.runner.resources import default_workers
from ctm_tui.runner.workbench import Workbench

CORES = min(2, default_workers())


def seconds(work, repeats=3):
    """The best of several tries, since a shared machine only ever adds time."""

    def once():
        began = time.perf_counter()
        work()
        return time.perf_counter() - began

    return min(once() for _ in range(repeats))


def product(analysis, repeats=3, workers=CORES, kept=True, **values):
    """Through the real runner, with the final report. Only a session that is `kept` is saved."""
    with tempfile.TemporaryDirectory() as folder:
        names = (Path(folder, str(number)) if kept else None for number in range(repeats))
        return seconds(
            lambda: ctm_tui.run(analysis, workers=workers, name=next(names), **values), repeats
        )


def points(analysis, preset=None, **values):
    plugin = Workbench().catalog.get(analysis)
    return Request.of(plugin, preset).updated(plugin, values).points(plugin)


def warm_up():
    """Compiling is timed neither for the product nor for its peers."""
    for analysis in ("diffusion", "lyapunov", "localization"):
        ctm_tui.run(analysis, realizations=1)
    ctm_tui.run("localization", realizations=1, precision="single")


def row(what, figure, target=""):
    print(f"  {what:58}{figure:36}{target and f'target {target}'}", flush=True)
