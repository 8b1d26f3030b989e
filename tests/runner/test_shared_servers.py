import errno
import json
import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from ctm_tui import Analysis, Cost, Params, Report, Value, run
from ctm_tui.inputs.request import Request
from ctm_tui.runner import budget, resources
from ctm_tui.runner.sessions import create
from ctm_tui.store import lock
from ctm_tui.store.session import Status
from support import contents, saved, session, until


class Hungry(Analysis):
    name, params = "hungry", Params
    running, most = [], 0

    def cost(self, params):
        return Cost(memory=6e8)

    def work(self, params, task):
        Hungry.running.append(task)
        Hungry.most = max(Hungry.most, len(Hungry.running))
        time.sleep(0.05)
        Hungry.running.remove(task)
        task.state["x"] = 1

    def report(self, params, tasks):
        return Report({"x": Value(1)})


def test_all_runs_of_a_process_share_one_budget(monkeypatch):
    monkeypatch.setattr(resources, "memory_limit", lambda: 10**9)
    monkeypatch.setattr(budget, "PROCESS", budget.Budget())
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda _: run(Hungry(), realizations=4, workers=2), range(2)))
    assert ([result.status for result in results], Hungry.most) == (["done"] * 2, 1)


def test_a_cgroups_use_and_its_soft_limit_count_but_its_file_cache_does_not(home, monkeypatch):
    files = {"max": 9000, "high": 5000, "current": 3000, "stat": "anon 2000\ninactive_file 1000"}
    for name, content in files.items():
        (home / f"memory.{name}").write_text(str(content))
    (home / "membership").write_text("0::/\n")
    monkeypatch.setattr(resources, "_CGROUPS", home)
    monkeypatch.setattr(resources, "_MEMBERSHIP", home / "membership")
    assert resources.memory_limit() == 3000


@pytest.mark.parametrize(
    ("owner", "reader", "error"),
    [(np, "load", MemoryError()), (Path, "read_bytes", OSError(errno.EIO, "Input/output error"))],
)
def test_a_passing_fault_in_reading_is_no_damage(cli, home, monkeypatch, owner, reader, error):
    cli("run walk --name a")
    before, real = contents(session("a").folder / "checkpoints"), getattr(owner, reader)

    def failing(source, **options):
        if reader == "load" or source.suffix == ".npz":
            raise error
        return real(source, **options)

    with monkeypatch.context() as patch:
        patch.setattr(owner, reader, failing)
        assert "unreadable" in cli("show a --json").err
        assert "try again" in cli("resume a").err
    assert contents(session("a").folder / "checkpoints") == before
    assert not cli("show a --json").json["warnings"]


def claimed_elsewhere(bench, skew):
    folder = create(bench.library, bench.catalog.get("walk"), Request("walk"), "a").folder
    session("a").write_status(Status("running"))
    (folder / "owner-1.json").write_text(json.dumps({"host": "elsewhere", "pid": 1}))
    os.utime(folder / "owner-1.json", (time.time() + skew,) * 2)
    return folder / "owner-1.json"


@pytest.mark.parametrize("how", ["", "--detach", "realizations=5"])
@pytest.mark.parametrize("skew", [0, 3600])
def test_resume_waits_for_a_dead_claim_to_lapse(cli, bench, monkeypatch, how, skew):
    monkeypatch.setattr(lock, "EXPIRY_SECONDS", 0.5)
    claimed_elsewhere(bench, skew)
    assert cli(f"resume a {how}").status == 0
    until(lambda: saved("a").state == "done")


def test_an_owner_whose_clock_is_behind_is_not_taken_for_dead(bench):
    claim, stop = claimed_elsewhere(bench, -3600), threading.Event()

    def beat():
        while not stop.wait(0.1):
            os.utime(claim, (time.time() - 3600,) * 2)

    (heart := threading.Thread(target=beat, daemon=True)).start()
    with pytest.raises(lock.BusyError, match="elsewhere"):
        lock.Lock(claim.parent)
    stop.set()
    heart.join()
    claim.unlink()


def test_runs_started_at_one_moment_get_different_names(bench):
    def start(_):
        return create(bench.library, plugin, Request("walk"), None).name

    plugin = bench.catalog.get("walk")
    with ThreadPoolExecutor(8) as pool:
        assert len(set(pool.map(start, range(8)))) == 8
