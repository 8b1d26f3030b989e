"""On a real SLURM. The recipes and Dask's configuration are taken from the manual."""

import ipaddress
import os
import re
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from support import COMMAND, ROOT, owner, saved, until
from support.slurm import UnavailableError, running_slurm

pytestmark = pytest.mark.slurm

# Enough sleep that Dask asks for every job it may have. It is the gate that holds the run.
WORK = "walk realizations=12 nap=0.05"
WORKERS = "dask-worker"


def recipe(language):
    section = (ROOT / "docs" / "clusters.md").read_text().partition("\n## SLURM\n")[2]
    return re.search(rf"```{language}\n(.*?)```", section, re.S)[1]


def replaced(script, old, new):
    assert old in script
    return script.replace(old, new)


@pytest.fixture(scope="module")
def controller():
    try:
        with running_slurm() as started:
            yield started
    except UnavailableError as reason:
        pytest.skip(str(reason))


@pytest.fixture
def slurm(controller, home, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("DASK_", "SLURM_", "SBATCH_"))]:
        monkeypatch.delenv(name)
    for name, value in controller.environment.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("HOME", str(home))
    monkeypatch.setenv("XDG_STATE_HOME", str(home / "state"))
    monkeypatch.setenv("PATH", f"{Path(COMMAND[0]).parent}:{os.environ['PATH']}")
    (home / ".config" / "dask").mkdir(parents=True)
    (home / ".config" / "dask" / "jobqueue.yaml").write_text(recipe("yaml"))
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__CORES", "2")
    yield controller
    controller.clear()


def wait(condition):
    return until(condition, seconds=120, pause=0.3)


def finished(child):
    _, err = child.communicate(timeout=120)
    return child.returncode, err


def equals_a_local_run(cli, name):
    shown, local = cli(f"show {name} --json"), cli("run walk realizations=12 --json")
    return shown.json["status"] == "done" and shown.results == local.results


def listening(home):
    """The addresses that this test's schedulers, nannies and workers listen on."""
    addresses = set()
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get("HOME") == str(home):
                sockets = process.net_connections("tcp")
                addresses |= {s.laddr for s in sockets if s.status == psutil.CONN_LISTEN}
    return addresses


def test_it_grows_from_nothing_and_replaces_lost_jobs(slurm, cli, spawn, gate, home, monkeypatch):
    second_job_dies = "if ! mkdir first && mkdir second; then exit 1; fi"
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__JOB_SCRIPT_PROLOGUE", repr([second_job_dies]))
    child = spawn(f"run --slurm-jobs 2 {WORK} gate={gate} --name a")
    wait(lambda: saved("a").progress > 0.15)  # four of twelve tasks are halfway, so both work
    first, second = slurm.jobs()
    assert (home / "second").exists()
    addresses = listening(home)
    assert len(addresses) >= 5
    assert all(ipaddress.ip_address(address.ip).is_loopback for address in addresses)
    slurm.ask("scancel", first)
    wait(lambda: set(slurm.jobs()) - {first, second})
    assert len(slurm.jobs()) == 2
    gate.unlink()
    status, err = finished(child)
    assert (status, slurm.jobs()) == (0, []), err
    assert "distributed" not in err
    assert equals_a_local_run(cli, "a")
    assert not [*home.glob("slurm-*"), *home.glob("state/ctm-tui/log/*")]


def test_both_recipes_outlast_the_time_limit(slurm, cli, gate, home):
    """Together, since SLURM takes up to half a minute to notice a limit."""
    batch = replaced(recipe("bash"), "localization --preset fig8", f"{WORK} gate={gate}")
    (home / "job.sh").write_text(replaced(batch, "fig8", "one"))
    values = f'"walk", realizations=12, nap=0.05, gate="{gate}"'
    script = replaced(recipe("python"), '"localization", preset="fig8"', values)
    (home / "many.py").write_text(replaced(script, '"fig8"', '"many"'))

    def start_script():
        with (home / "many.log").open("a") as log:
            return subprocess.Popen([sys.executable, "many.py"], stderr=log)

    def times_told():
        return (home / "many.log").read_text().count("ctm-tui is waiting")

    job, driver = slurm.ask("sbatch", "--parsable", "job.sh"), start_script()
    try:
        wait(lambda: saved("one").progress and saved("many").progress)
        limited, told = slurm.jobs("RUNNING"), times_told()
        for each in limited:
            slurm.run_out_of_time(each)
        wait(lambda: slurm.state(job) == "TIMEOUT")
        assert saved("one").state == "paused"
        assert 0 < saved("one").progress < 1
        wait(lambda: times_told() > told)
        wait(lambda: set(slurm.jobs("RUNNING", WORKERS)) - set(limited))
        assert "TIMEOUT" in [slurm.state(each) for each in limited if each != job]
        driver.send_signal(signal.SIGINT)
        driver.wait(60)
        assert (saved("many").state, slurm.jobs()) == ("paused", [])
        gate.unlink()
        job, driver = slurm.ask("sbatch", "--parsable", "job.sh"), start_script()
        assert driver.wait(120) == 0, (home / "many.log").read_text()
    finally:
        driver.kill()
        driver.wait()
    wait(lambda: not slurm.jobs())
    assert slurm.state(job) == "COMPLETED"
    assert sorted(path.name for path in home.glob("sessions/*/")) == ["many", "one"]
    assert equals_a_local_run(cli, "one")
    assert equals_a_local_run(cli, "many")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda n: n.name)
def test_a_signal_leaves_no_job(slurm, spawn, gate, number):
    child = spawn(f"run {WORK} gate={gate} --name a --slurm-jobs 1")
    wait(slurm.jobs)
    child.send_signal(number)
    finished(child)
    if number == signal.SIGKILL:
        wait(lambda: not slurm.jobs())
    else:
        assert (saved("a").state, slurm.jobs()) == ("paused", [])


def test_the_background_takes_over_and_cancels_on_pause(slurm, cli, spawn, gate):
    child = spawn(f"run {WORK} gate={gate} --name a --slurm-jobs 1")
    before = wait(slurm.jobs)
    child.send_signal(signal.SIGHUP)
    finished(child)
    wait(lambda: slurm.jobs() not in ([], before))
    assert owner("a").pid != child.pid
    assert cli("pause a").status == 0
    wait(lambda: not slurm.jobs())
    gate.unlink()
    assert finished(spawn("resume a --slurm-jobs 1 --detach"))[0] == 0
    wait(slurm.jobs)
    wait(lambda: saved("a").state == "done" and not slurm.jobs())
    assert equals_a_local_run(cli, "a")


def test_the_runs_of_one_process_share_the_bound(slurm, home, gate):
    script = f"""
import concurrent.futures, ctm_tui
def run(name):
    ctm_tui.run("walk", gate="{gate}", name=name, realizations=1, scheduler="slurm jobs=1")
with concurrent.futures.ThreadPoolExecutor() as threads:
    list(threads.map(run, "ab"))
"""
    with subprocess.Popen([sys.executable, "-c", script]) as child:
        try:
            wait(lambda: child.poll() or (saved("a").progress and saved("b").progress))
            assert len(slurm.jobs()) == 1
        finally:
            gate.unlink()
    assert (saved("a").state, saved("b").state, slurm.jobs()) == ("done", "done", [])


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("QUEUE", "nowhere", "SLURM rejected a job: invalid partition specified: nowhere"),
        ("PYTHON", "/no/python", "before its worker started: .*/no/python: No such file"),
        ("MEMORY", "plenty", "Dask cannot start on SLURM: .*plenty"),
    ],
    ids=["rejected", "dead at start", "bad setting"],
)
def test_the_real_cause_is_given_in_a_line(slurm, spawn, monkeypatch, key, value, cause):
    monkeypatch.setenv(f"DASK_JOBQUEUE__SLURM__{key}", value)
    status, err = finished(spawn(f"run --slurm {WORK} --name a"))
    assert (status, slurm.jobs()) == (1, [])
    assert re.search(cause, err.splitlines()[-1]), err
    assert "Traceback" not in err


def test_a_failed_task_leaves_no_job(slurm, spawn):
    status, err = finished(spawn("run walk nap=-1 --name a --slurm-jobs 1"))
    assert (status, saved("a").state, slurm.jobs()) == (1, "failed", []), err


def test_a_job_keeps_to_its_allocation(slurm, home):
    code = "from ctm_tui.runner.resources import *; print(default_workers(), memory_limit())"
    options = ["--cpus-per-task=1", "--mem=200M", "--output=seen"]
    slurm.ask("sbatch", *options, f"--wrap={sys.executable} -c '{code}'")
    wait(lambda: not slurm.jobs())
    threads, memory = map(int, (home / "seen").read_text().split())
    assert threads == 1
    assert 0 < memory < 200 * 2**20
