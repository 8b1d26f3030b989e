"""Real Dask schedulers and workers, on loopback."""

import logging
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import dask.config as dask_config
import pytest
from distributed import Client, LocalCluster

import ctm_tui
from ctm_tui.runner import dispatch, remote
from ctm_tui.runner.certificates import security_for_run
from support import ROOT, saved, until
from support.dask_processes import Dask

IN_THIS_PROCESS = {
    "processes": False,
    "memory_limit": None,
    "protocol": "tcp://",
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": "127.0.0.1:0",
}


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    with Dask(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture
def workers(dask):
    """Adds workers to the shared scheduler, for one test."""
    yield dask.add_workers
    for process in dask.processes[1:]:
        process.kill()
        process.wait()


@pytest.fixture
def nearby():
    """A scheduler in this process, whose workers start at once."""
    with LocalCluster(n_workers=0, threads_per_worker=1, **IN_THIS_PROCESS) as cluster:
        yield cluster


def in_background(address, **values):
    pool = ThreadPoolExecutor(1)
    running = pool.submit(ctm_tui.run, "walk", scheduler=address, **values)
    pool.shutdown(wait=False)
    return running


def same_as_on_threads(running, **values):
    paths = running.result(60).arrays()["path"]
    return (paths == ctm_tui.run("walk", **values).arrays()["path"]).all()


def test_a_cluster_gives_the_bits_of_threads(cli, dask, workers, monkeypatch, home):
    workers(2)
    shutil.copy(ROOT / "tests" / "support" / "drift.py", home / "plugins")
    shutil.copy(ROOT / "tests" / "support" / "own_parts.py", home / "plugins")
    for work in (
        "walk --until end=1",
        "spreading model=condensate start=pair m=2 observe=[speed,ipr] periods=8 realizations=2",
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


def test_a_run_says_that_its_workers_are_gone_and_goes_on_with_new_ones(
    dask, workers, gate, caplog
):
    (first,) = workers(1)
    running = in_background(dask.address, gate=str(gate), name="a")
    until(lambda: (gate.parent / "sessions" / "a").exists() and saved("a").progress)
    first.kill()
    until(lambda: "waiting for workers" in caplog.text)
    gate.unlink()
    workers(1)
    assert same_as_on_threads(running)
    assert caplog.text.count("waiting for workers") == 1


def test_an_adaptive_cluster_grows_from_nothing_and_shrinks_at_the_end(nearby, gate):
    nearby.adapt(minimum=0, maximum=10, interval="100ms", target_duration="1s")
    running = in_background(nearby.scheduler_address, gate=str(gate), realizations=3)
    until(lambda: sum(bool(w.state.executing) for w in list(nearby.workers.values())) == 3)
    gate.unlink()
    assert same_as_on_threads(running, realizations=3)
    until(lambda: not nearby.workers)


def test_an_adaptive_cluster_wants_more_workers_for_tasks_that_each_fill_a_worker(home, gate):
    with (home / "plugins" / "walk.py").open("a") as plugin:
        plugin.write("from ctm_tui import Cost\nWalk.cost = lambda *_: Cost(100, memory=600e9)\n")
    with LocalCluster(n_workers=1, threads_per_worker=8, **IN_THIS_PROCESS) as cluster:
        (worker,) = cluster.scheduler.workers.values()
        worker.memory_limit = 10**12
        running = in_background(cluster.scheduler_address, gate=str(gate), realizations=3)
        try:
            until(lambda: cluster.scheduler.unrunnable and worker.processing)
            until(lambda: cluster.scheduler.adaptive_target() == 3, seconds=10)
        finally:
            gate.unlink()
            running.result(60)


def test_tls_takes_a_clusters_certificate_or_the_sites_and_says_what_is_wrong(cli, home):
    def settings_for(security):
        client = {"cert": security.tls_client_cert, "key": security.tls_client_key}
        return dask_config.get("distributed.comm.tls") | {
            "ca-file": client["cert"],
            "client": client,
        }

    (home / "other").mkdir()
    site, other = security_for_run(home), security_for_run(home / "other")
    options = IN_THIS_PROCESS | {"protocol": "tls://", "security": site, "silence_logs": 50}
    with LocalCluster(n_workers=1, **options) as cluster:
        address = cluster.scheduler_address
        assert same_as_on_threads(in_background(cluster))
        assert "none is set" in cli("run walk --scheduler", address).err
        with dask_config.set({"distributed.comm.tls": settings_for(site)}):
            assert same_as_on_threads(in_background(address))
        with dask_config.set({"distributed.comm.tls": settings_for(other)}):
            assert "each other's certificates" in cli("run walk --scheduler", address).err
            shutil.rmtree(home / "other")
            assert "cannot be read" in cli("run walk --scheduler", address).err


def test_a_result_lost_with_its_worker_is_computed_again(nearby, monkeypatch):
    fetch, finished = dispatch.Dispatcher._fetch, threading.Event()

    async def too_late(self, client, worker):
        if not finished.is_set():
            await client.retire_workers([worker.address], close_workers=True)
            finished.set()
        await fetch(self, client, worker)

    monkeypatch.setattr(dispatch.Dispatcher, "_fetch", too_late)
    nearby.scale(2)
    assert same_as_on_threads(
        in_background(nearby.scheduler_address, realizations=1), realizations=1
    )
    assert finished.is_set()


def test_short_tasks_travel_in_batches_and_dasks_log_is_left_alone(nearby):
    nearby.scale(2)
    log = logging.getLogger("distributed")
    level = log.level
    assert same_as_on_threads(
        in_background(nearby.scheduler_address, realizations=2000), realizations=2000
    )
    assert sum(worker.state.executed_count for worker in nearby.workers.values()) < 50
    assert log.level == level
    assert not any(handler.filters for handler in log.handlers)


def test_a_pause_keeps_the_latest_states_and_frees_the_threads(nearby, gate, cli, monkeypatch):
    monkeypatch.setattr(remote, "_desks", {})
    nearby.scale(1)
    running = in_background(nearby.scheduler_address, gate=str(gate), name="a")
    until(lambda: any(desk.news.tasks for desk in list(remote._desks.values())))
    cli("pause a")
    assert "paused" in str(running.exception(60))
    assert saved("a").progress == pytest.approx(1 / 8)
    with Client(nearby, set_as_default=False) as client:
        assert client.submit(abs, -1).result(30) == 1


def test_a_lost_scheduler_pauses_and_threads_carry_on(cli, spawn, gate, home):
    with Dask(home) as dask:
        dask.add_workers(1)
        child = spawn(f"run walk gate={gate} --name a --scheduler {dask.address}")
        until(lambda: saved("a").progress)
        dask.scheduler.kill()
        assert child.wait() == 1
    complaint = child.stderr.read()
    assert "was lost" in complaint
    assert "distributed" not in complaint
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


def test_large_tasks_take_turns_on_a_small_worker_whether_or_not_they_say_so(
    cli, dask, workers, home
):
    workers(1, "--nthreads 4 --memory-limit 1GB")
    (home / "plugins" / "heavy.py").write_text(HEAVY)
    (home / "plugins" / "_size.py").write_text("BYTES = 260_000_000")
    for seed in (0, 1):
        finished = cli(f"run heavy realizations=4 seed={seed} --json --scheduler", dask.address)
        assert finished.results[0]["tasks"]["value"] == 4
