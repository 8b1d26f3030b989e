"""A real Dask scheduler on loopback, and tasks that sleep for the durations of Fig. 8's."""

import math
import os
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

import ctm_tui
from benchmarks import sleepers
from benchmarks.timing import points, row
from ctm_tui.runner.workbench import Workbench
from support.dask_processes import Dask

THREADS = int(os.environ.get("THREADS", "200"))  # in hundreds
THREADS_PER_WORKER, PROCESSES = 25, 4


def main(threads=THREADS):
    """Fig. 8 cannot end before its longest task does, so it gets the realizations that give each
    thread about that much work. Only the time that a task should sleep counts as busy.
    """
    analysis, figure = (
        Workbench().catalog.get("localization").analysis,
        points("localization", "fig8"),
    )
    costs, realizations = [analysis.cost(point) for point in figure], figure[0].realizations
    work = realizations * sum(cost.seconds for cost in costs)
    longest = max(cost.seconds for cost in costs)
    copies = max(1, round(threads * longest / work))
    row(
        f"Fig. 8 alone: the most that {threads} threads can be busy",
        f"{min(1, work / longest / threads):.0%}",
    )
    with tempfile.TemporaryDirectory() as folder, Dask(Path(folder)) as dask:
        each = threads // THREADS_PER_WORKER // PROCESSES
        for _ in range(PROCESSES):
            dask.start(sleepers.__file__, dask.address, str(each), str(THREADS_PER_WORKER))
        dask.wait_for_workers(each * PROCESSES)
        plugins = Path(folder, "plugins")
        plugins.mkdir()
        shutil.copy(sleepers.__file__, plugins)
        where = {"scheduler": dask.address, "plugins": plugins}
        ctm_tui.run("sleeper", seconds="0.5", realizations=threads, **where)  # for the imports
        processes = [psutil.Process(), psutil.Process(dask.scheduler.pid)]
        before, called = cpu_seconds(processes), time.time()
        result = ctm_tui.run(
            "sleeper",
            seconds=" ".join(f"{cost.seconds:.4g}" for cost in costs),
            kept=" ".join(f"{cost.kept:.0f}" for cost in costs),
            realizations=copies * realizations,
            sweep={"point": range(len(costs))},
            name=Path(folder, "session"),
            **where,
        )
        returned, spent = time.time(), cpu_seconds(processes) - before
    spans = np.concatenate([result.arrays(point)["span"] for point in range(len(costs))])
    row(f"{copies} times its realizations", f"{len(spans)} tasks, {copies * work:.0f} s of work")
    show_shares(spans, threads, called, returned)
    for name, seconds in zip(("the client, with saving", "the scheduler"), spent, strict=True):
        limit = math.floor(copies * work / seconds / 100) * 100
        row(
            f"CPU in {name}",
            f"{1e3 * seconds / len(spans):.2f} ms a task; a core feeds {limit} threads",
        )


def show_shares(spans, threads, called, returned):
    starts = np.sort(spans[:, 0])
    first, full, emptied, last = starts[0], starts[threads - 1], starts[-1], spans.max()

    def busy(start, end):
        share = np.diff(spans.clip(start, end)).sum() / (threads * (end - start))
        return f"{share:.1%} of {end - start:.1f} s"

    row("busy, from the first task's start to the last one's end", busy(first, last), "90%")
    row(f"  the ramp, until {threads} tasks have started", busy(first, full))
    row("  from then until the last task starts", busy(full, emptied))
    row("  the tail", busy(emptied, last))
    row("busy, over the whole call, with connecting and saving", busy(called, returned))


def cpu_seconds(processes):
    return np.array([sum(process.cpu_times()[:2]) for process in processes])
