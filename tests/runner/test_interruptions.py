import random
import signal
import sys

import pytest

from ctm_tui import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.runner.sessions import create
from support import owner, saved, until
from support.killing import WORK, kill_and_resume


@pytest.mark.parametrize("work", [WORK[0], WORK[2], WORK[1]], ids=["run", "growth", "migration"])
def test_kill_9_loses_nothing_that_was_saved(home, work):
    assert kill_and_resume(home, work, 2, random.Random(1))["kills"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_in_the_middle_of_a_task(cli, spawn, gate, number):
    child = spawn(f"run walk gate={gate} --name a")
    until(lambda: saved("a").progress)
    child.send_signal(number)
    assert child.wait() == 128 + number
    assert "ctm-tui resume a" in child.stderr.read()
    assert (saved("a").state, owner("a")) == ("paused", None)
    gate.unlink()
    assert cli("resume a --json").results == cli("run walk --json").results


def test_a_hang_up_hands_the_run_to_the_background(spawn, gate):
    child = spawn(f"run walk gate={gate} --name a")
    until(lambda: owner("a"))
    child.send_signal(signal.SIGHUP)
    child.wait()
    assert owner("a").pid != child.pid
    gate.unlink()
    until(lambda: saved("a").state == "done")


def test_detach_pause_and_resume(cli, gate):
    assert cli(f"run walk gate={gate} --name a --detach --json").json["status"] == "running"
    assert cli("rm a").status == 1
    assert cli("pause a").status == 0
    assert cli("list --json").json[0]["status"] == "paused"
    gate.unlink()
    assert cli("resume a --json").results == cli("run walk --json").results


def test_a_failed_hand_over_leaves_the_work_saved(bench, gate, monkeypatch):
    request = Request("walk", {"gate": str(gate)})
    bench.start(create(bench.library, bench.catalog.get("walk"), request, "a"))
    monkeypatch.setattr(sys, "executable", str(gate / "no such program"))
    with pytest.raises(CtmError, match="The work is saved"):
        bench.hand_over()
    assert saved("a").state == "paused"


def test_a_second_process_watches(spawn, gate):
    writer = spawn(f"run walk gate={gate} --name a --json")
    until(lambda: owner("a"))
    watcher = spawn("resume a --json")
    assert "watching" in watcher.stderr.readline()
    assert owner("a").pid == writer.pid
    gate.unlink()
    assert watcher.stdout.read() == writer.stdout.read()
    assert watcher.wait() == 0


@pytest.mark.parametrize(
    "work", ["walk --sweep drift=0,1", "diffusion", "chaos-map grid=8", "localization T=10"]
)
def test_more_realizations_equal_a_fresh_run(cli, work):
    cli(f"run {work} realizations=3 --name a")
    larger = cli("resume a realizations=40 --json").json["points"]
    assert larger == cli(f"run {work} realizations=40 --json").json["points"]
