"""What is decided before any job is submitted."""

import importlib.util
import os
import socket
import stat
from pathlib import Path

import dask.config
import pytest
import yaml

from ctm_tui.cli.following import resume_options
from ctm_tui.cli.parser import parse, scheduler_of
from ctm_tui.runner import certificates, resources, slurm, slurm_commands
from ctm_tui.runner.slurm_commands import JobId


@pytest.fixture
def site(home, monkeypatch):
    """A machine with an sbatch, which is never called. Gives Dask's settings for it."""
    (home / "sbatch").touch(0o755)
    monkeypatch.setenv("PATH", str(home))
    settings = {"cores": 4, "memory": "8GB"}
    monkeypatch.setattr(dask.config, "collect", lambda: {"jobqueue": {"slurm": settings}})
    return settings


@pytest.mark.parametrize(
    ("words", "command", "scheduler"),
    [
        ("--slurm", None, "slurm jobs=10"),
        ("--slurm run walk", "run", "slurm jobs=10"),
        ("resume --slurm 12", "resume", "slurm jobs=10"),
        ("--slurm-jobs 3 paper fig8", "paper", "slurm jobs=3"),
        ("run walk --scheduler slurm:8786", "run", "slurm:8786"),
    ],
)
def test_the_options_swallow_no_word(site, words, command, scheduler):
    found, options = parse(words.split())
    assert (found, slurm.check_scheduler(scheduler_of(options))) == (command, scheduler)


@pytest.mark.parametrize(
    "words", ["", " --slurm", " --slurm-jobs 3", " --sessions s --plugins p --scheduler head:8786"]
)
def test_a_suggested_command_runs_where_this_one_did(words):
    _, options = parse(f"run walk{words}".split())
    assert resume_options(options) == words


def test_what_is_missing_is_named_before_a_session_is_made(cli, site, home, monkeypatch):
    def refusal(options="--slurm"):
        refused = cli(f"run walk {options}")
        assert (refused.status, refused.err.count("\n")) == (2, 1)
        return refused.err

    for jobs in ("0", "many", "1.5", "9" * 5000, ""):
        assert "whole number from 1" in refusal(f"--slurm-jobs={jobs}")
    assert "Leave out" in refusal("--slurm --scheduler tcp://127.0.0.1:1")
    site["memory"] = None
    assert "Set jobqueue.slurm.memory in" in refusal()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: name != "cryptography")
    assert "needs cryptography" in refusal()
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    assert "needs dask-jobqueue" in refusal()
    (home / "sbatch").unlink()
    assert "sbatch is not on the PATH" in refusal()
    assert not list(home.glob("sessions/*/"))


@pytest.mark.parametrize(
    ("line", "refused"),
    [
        ("walltime: 4:00:00", True),
        ("{walltime: 30:00}", True),
        ('walltime: "4:00:00"', False),
        ("walltime: 04:00:00", False),
        ("walltime: 1-00:00:00", False),
        ("walltime: 14400  # not walltime: 4:00:00", False),
    ],
)
def test_a_walltime_that_yaml_has_misread_is_refused(cli, site, home, monkeypatch, line, refused):
    (home / "jobqueue.yaml").write_text(line)
    site |= yaml.safe_load(line)
    monkeypatch.setattr(dask.config, "paths", [str(home)])
    if refused:
        assert "Put it in quotes" in cli("run walk --slurm").err
        assert not list(home.glob("sessions/*/"))
    else:
        assert slurm.check_scheduler("slurm") == "slurm jobs=10"


@pytest.fixture
def program(home, monkeypatch):
    """Writes a stand-in for one of SLURM's commands."""
    monkeypatch.setenv("PATH", str(home))

    def write(name, script):
        (home / name).write_text(f"#!/bin/sh\n{script}\n")
        (home / name).chmod(0o755)

    return write


@pytest.mark.parametrize(
    ("answer", "job"),
    [
        ("Submitted batch job 12", JobId("12")),
        ("Submitted batch job 12 on cluster hpc2", JobId("12", "hpc2")),
        ("12;hpc2", JobId("12", "hpc2")),
        ("500 hours are left\nSubmitted batch job 12", JobId("12")),
        ("Job <12> is submitted", JobId("12")),
    ],
)
def test_the_answer_of_sbatch_is_read(program, answer, job):
    program("sbatch", f'echo "{answer}"')
    assert slurm_commands.submit("script") == job


def test_a_job_is_looked_for_and_cancelled_on_its_own_cluster(program, home):
    program("squeue", 'case $1 in --clusters=far) echo "CLUSTER: far"; echo 12;; *) echo 13;; esac')
    program("scancel", 'echo "$@" > cancelled')
    jobs = [JobId(number, cluster) for number in ("12", "13") for cluster in (None, "far")]
    assert slurm_commands.ended(jobs) == {JobId("12"), JobId("13", "far")}
    slurm_commands.cancel(JobId("12", "far"))
    assert (home / "cancelled").read_text() == "--clusters=far 12\n"
    program("squeue", "exit 1")
    assert not slurm_commands.ended(jobs)


def test_a_surrounding_job_passes_on_only_the_way_to_slurm(program, home, monkeypatch):
    program("sbatch", 'echo "$SLURM_MEM_PER_CPU,$SLURM_CONF,$SBATCH_ACCOUNT" > seen; echo 1')
    for name in ("SLURM_JOB_ID", "SLURM_MEM_PER_CPU", "SLURM_CONF", "SBATCH_ACCOUNT"):
        monkeypatch.setenv(name, "7")
    slurm_commands.submit("script")
    assert (home / "seen").read_text() == ",7,7\n"


def test_a_key_is_private_and_one_that_was_left_behind_is_removed(home):
    living = certificates.private_folder(home)
    key = Path(certificates.security_for_run(living).tls_worker_key)
    assert [stat.S_IMODE(path.stat().st_mode) for path in (key, key.parent)] == [0o600, 0o700]
    no_process = 2**22 + 1
    killed, elsewhere, old = (
        home / f"ctm-tui-run@{host}@{no_process}@x" for host in (socket.gethostname(), "b", "c")
    )
    for folder in (killed, elsewhere, old):
        folder.mkdir()
        (folder / "key.pem").touch()
    os.utime(old, (0, 0))
    new = certificates.private_folder(home)
    assert set(home.glob("ctm-tui-run*")) == {living, elsewhere, new}


@pytest.mark.parametrize(
    ("job", "threads", "mebibytes"),
    [
        ({"CPUS_PER_TASK": "3", "CPUS_ON_NODE": "6", "MEM_PER_NODE": "900"}, 3, 900),
        ({"CPUS_ON_NODE": "2", "MEM_PER_CPU": "400"}, 2, 800),
        ({"CPUS_PER_TASK": "99", "MEM_PER_NODE": "0"}, 8, 4000),
        ({"CPUS_PER_TASK": "x", "MEM_PER_NODE": "-1"}, 8, 4000),
    ],
)
def test_the_allocation_bounds_threads_and_memory(home, monkeypatch, job, threads, mebibytes):
    class Memory:
        available, rss = 4000 * 2**20, 0

    monkeypatch.setattr(resources, "_MEMBERSHIP", home / "none")
    monkeypatch.setattr(resources.os, "environ", {f"SLURM_{k}": v for k, v in job.items()})
    monkeypatch.setattr(resources.os, "sched_getaffinity", lambda _: range(8), raising=False)
    monkeypatch.setattr(resources.psutil, "virtual_memory", Memory)
    monkeypatch.setattr(resources.psutil.Process, "memory_info", lambda _: Memory)
    assert (resources.default_workers(), resources.memory_limit()) == (threads, mebibytes * 2**20)


@pytest.mark.parametrize("listed", ["cpu,cpuacct", "cpuacct,cpu"])
@pytest.mark.parametrize("mounted", ["cpu,cpuacct", "cpuacct,cpu"])
def test_a_quota_of_cgroup_v1_is_found_under_either_name(home, monkeypatch, listed, mounted):
    (home / mounted / "job").mkdir(parents=True)
    (home / mounted / "job" / "cpu.cfs_quota_us").write_text("100000")
    (home / mounted / "job" / "cpu.cfs_period_us").write_text("100000")
    (home / "membership").write_text(f"3:{listed}:/job\n")
    monkeypatch.setattr(resources, "_CGROUPS", home)
    monkeypatch.setattr(resources, "_MEMBERSHIP", home / "membership")
    monkeypatch.setattr(resources.os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert resources.default_workers() == 1
