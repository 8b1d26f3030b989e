"""A cheap analysis whose every step counts. While the file `gate` exists it stops halfway."""

import time
from pathlib import Path

import numpy as np

from ctm_tui import Analysis, Axis, Chart, Params, Report, Series, Value, hookimpl, mean_and_error


class WalkParams(Params):
    realizations: int = 4
    steps: int = 20
    drift: float = 0.0
    nap: float = 0.0
    gate: str = ""


class Walk(Analysis):
    """A random walk."""

    name = "walk"
    params = WalkParams

    def work(self, params, task):
        moves = task.rng().normal(params.drift, 1, params.steps)
        path = task.state.setdefault("path", np.zeros(params.steps + 1))
        for step in range(task.state.get("step", 0), params.steps):
            while params.gate and 2 * step >= params.steps and Path(params.gate).exists():
                time.sleep(0.02)
                yield None
            time.sleep(params.nap)
            path[step + 1] += path[step] + moves[step]
            task.state["step"] = step + 1
            yield (step + 1) / params.steps

    def report(self, params, tasks):
        mean, error = mean_and_error([task.state["path"] for task in tasks])
        chart = Chart("Path", Axis("step"), Axis("place"), [Series(range(mean.size), mean, "mean")])
        return Report({"end": Value(mean[-1], error[-1], params.drift * params.steps)}, [chart])


@hookimpl
def ctm_analyses():
    return [Walk()]
