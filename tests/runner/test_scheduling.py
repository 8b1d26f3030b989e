import pytest

from ctm_tui import Analysis, Cost, InputError, Params, Report, Value, run
from ctm_tui.inputs.request import Request
from ctm_tui.runner import resources
from ctm_tui.runner.sessions import create
from support import until


class SizedParams(Params):
    size: float = 1.0


class Sized(Analysis):
    name, params = "sized", SizedParams

    def __init__(self):
        self.order = []

    def cost(self, params):
        return Cost(params.size, memory=params.size)

    def work(self, params, task):
        self.order.append(task.state.setdefault("size", params.size))

    def report(self, params, tasks):
        return Report({"size": Value(tasks[0].state["size"])})


def test_cheap_points_come_first_and_keep_their_place():
    result = run(analysis := Sized(), sweep={"size": [3, 1, 2]}, workers=1)
    assert analysis.order == [1, 2, 3]
    assert [point.report.values["size"].value for point in result.points] == [3, 1, 2]


def test_what_cannot_fit_is_refused_before_anything_is_written(home):
    with pytest.raises(InputError, match="1000 TB"):
        run(Sized(), size=1e15, name="a")
    assert not (home / "sessions").exists()


def test_a_long_run_does_not_hold_up_a_short_one(bench, gate):
    plugin = bench.catalog.get("walk")
    long, short = (
        bench.start(create(bench.library, plugin, Request("walk", values), name))
        for name, values in {"long": {"gate": str(gate)}, "short": {}}.items()
    )
    until(lambda: short.status().state == "done")
    assert long.status().state == "running"


def test_cgroup_limits_are_respected(home, monkeypatch):
    (home / "job" / "step").mkdir(parents=True)
    (home / "job" / "cpu.max").write_text("100000 100000")
    (home / "job" / "memory.max").write_text("1000000")
    (home / "job" / "step" / "memory.max").write_text("max")
    (home / "membership").write_text("0::/job/step\n")
    monkeypatch.setattr(resources, "_CGROUPS", home)
    monkeypatch.setattr(resources, "_MEMBERSHIP", home / "membership")
    assert (resources.default_workers(), resources.memory_limit()) == (1, 10**6)
