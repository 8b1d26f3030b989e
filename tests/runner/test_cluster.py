"""A real Dask scheduler and two workers, on loopback."""

import os
import shutil
import subprocess
import sys

import pytest

from ctm_tui.runner import remote
from support import ROOT, free_port, saved, until


class Dask:
    def __init__(self, folder, workers=2, size="--nthreads 1"):
        port = free_port()
        self.address, self._folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        folder.mkdir()
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.scheduler = self._start("scheduler", "--port", str(port), *loopback)
        worker = ["worker", self.address, *size.split(), "--no-nanny", *loopback]
        self.workers = [self._start(*worker) for _ in range(workers)]

    def wait_for_workers(self):
        until(
            lambda: (self._folder / "log").read_text().count("Registered to") == len(self.workers)
        )

    def _start(self, *words):
        # The workers are told of no sessions and no plugins.
        environment = {key: value for key, value in os.environ.items() if "CTM_" not in key}
        with (self._folder / "log").open("a") as log:
            command = [sys.executable, "-m", "dask", *words]
            process = subprocess.Popen(command, cwd=self._folder, env=environment, stderr=log)
        self.processes.append(process)
        return process


@pytest.fixture
def dask(home, request):
    cluster = Dask(home / "cluster", *getattr(request, "param", ()))
    try:
        cluster.wait_for_workers()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_bits_of_threads(cli, dask, monkeypatch, home):
    shutil.copy(ROOT / "tests" / "support" / "drift.py", home / "plugins")
    for work in (
        "walk",
        "diffusion realizations=8 mass=3 --sweep model=typical,slow",
        "diffusion realizations=100",
        "localization T=20 realizations=4",
        "attractor T=20",
    ):
        there = cli(f"run {work} --json --scheduler", dask.address)
        assert there.json["points"] == cli(f"run {work} --json").json["points"]
    versions = remote.installed_versions() | {"ctm-tui": "0.0"}
    monkeypatch.setattr(remote, "installed_versions", lambda: versions)
    stopped = cli("run walk --json --scheduler", dask.address)
    assert stopped.json["status"] == "paused"
    assert "Install the same versions" in stopped.err


def test_a_killed_worker_loses_nothing(cli, spawn, dask, gate):
    child = spawn(f"run walk gate={gate} --name a --scheduler {dask.address}")
    until(lambda: saved("a").progress)
    dask.workers[0].kill()
    gate.unlink()
    assert child.wait() == 0
    assert cli("show a --json").results == cli("run walk --json").results


def test_a_lost_scheduler_pauses_and_threads_carry_on(cli, spawn, dask, gate):
    child = spawn(f"run walk gate={gate} --name a --scheduler {dask.address}")
    until(lambda: saved("a").progress)
    dask.scheduler.kill()
    assert child.wait() == 1
    assert "was lost" in child.stderr.read()
    assert "cannot be reached" in spawn(f"resume a --scheduler {dask.address}").stderr.read()
    assert saved("a").state == "paused"
    gate.unlink()
    assert cli("resume a --json").results == cli("run walk --json").results


HEAVY = """
import time
import numpy as np
import ctm_tui as ctm
from _size import BYTES
class Heavy(ctm.Analysis):
    name, params = "heavy", ctm.Params
    def cost(self, params):
        return ctm.Cost(memory=BYTES * (params.seed == 0))
    def work(self, params, task):
        table = np.ones(BYTES // 8)
        for step in range(task.state.get("step", 0), 3):
            time.sleep(0.5)
            task.state["step"] = step + table[0].astype(int)
            yield step / 3
    def report(self, params, tasks):
        return ctm.Report({"tasks": ctm.Value(len(tasks))})
@ctm.hookimpl
def ctm_analyses():
    return [Heavy()]
"""


@pytest.mark.parametrize("dask", [(1, "--nthreads 4 --memory-limit 1GB")], indirect=True)
def test_large_tasks_take_turns_on_a_small_worker_whether_or_not_they_say_so(cli, dask, home):
    (home / "plugins" / "heavy.py").write_text(HEAVY)
    (home / "plugins" / "_size.py").write_text("BYTES = 260_000_000")
    for seed in (0, 1):
        finished = cli(f"run heavy realizations=4 seed={seed} --json --scheduler", dask.address)
        assert finished.results[0]["tasks"]["value"] == 4
