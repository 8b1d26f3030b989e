"""On a real SLURM. The recipes and Dask's configuration are taken from the manual."""

import asyncio
import ipaddress
import os
import re
import shutil
import signal
import ssl
import stat
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
from distributed import Security
from distributed.core import rpc

from ctm_tui.runner.certificates import security_for_run
from support import COMMAND, ROOT, free_port, owner, saved, until
from support.dask_processes import listening, processes_with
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


def ports(home):
    """The addresses that this test's schedulers, nannies and workers listen on."""
    addresses = listening(processes_with("HOME", home))
    assert all(ipaddress.ip_address(address.ip).is_loopback for address in addresses)
    return addresses


def keys(home):
    return list(home.glob("state/ctm-tui/*/key.pem"))


def answers(address, protocol, security):
    """Whether a server of this test tells such a client who it is."""

    async def ask():
        arguments, seconds = {"ssl_context": security}, 0.5
        if isinstance(security, Security):
            arguments, seconds = security.get_connection_args("client"), 30
        where = f"{protocol}://{address.ip}:{address.port}"
        async with rpc(where, connection_args=arguments, timeout=seconds) as server:
            return await server.identity()

    try:
        return "id" in asyncio.run(ask())
    except OSError:
        return False


def test_only_a_client_with_the_certificate_is_let_in(slurm, cli, spawn, gate, home, monkeypatch):
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__CORES", "12")
    (home / "random.py").write_text("raise ImportError('not the standard module')")
    child = spawn(f"run --slurm-jobs 1 {WORK} gate={gate} --name a")
    wait(lambda: child.poll() or saved("a").progress)
    (key,) = keys(home)
    assert [stat.S_IMODE(path.stat().st_mode) for path in (key, key.parent)] == [0o600, 0o700]
    certificate = str(key.with_name("certificate.pem"))
    own = Security(tls_ca_file=certificate, tls_client_cert=certificate, tls_client_key=str(key))
    # These two trust the server, so it is the server that turns them away.
    without, with_another = (ssl.create_default_context(cafile=certificate) for _ in range(2))
    without.check_hostname = with_another.check_hostname = False
    another = security_for_run(home)
    with_another.load_cert_chain(another.tls_client_cert, another.tls_client_key)
    assert len(ports(home)) == 3  # the scheduler, the nanny and the worker: no web pages
    for address in ports(home):
        assert answers(address, "tls", own)
        assert not answers(address, "tcp", None)
        assert not answers(address, "tls", without)
        assert not answers(address, "tls", with_another)
    public = [" ".join(process.cmdline()) for process in processes_with("HOME", home)]
    public.append(slurm.ask("scontrol", "write", "batch_script", *slurm.jobs(), "-"))
    public += [log.read_text() for log in home.glob("state/ctm-tui/log/*/*")]
    assert key.read_text().splitlines()[5] not in "".join(public)
    gate.unlink()
    status, err = finished(child)
    assert (status, slurm.jobs(), key.parent.exists()) == (0, [], False), err
    assert equals_a_local_run(cli, "a")


def test_the_manuals_cluster_on_one_machine_is_private(slurm, cli, home):
    """It needs no SLURM, but is as slow to start as the tests here."""
    script = re.search("```bash\n(.*?)```", (ROOT / "docs" / "clusters.md").read_text(), re.S)[1]
    port = free_port()
    script = replaced(script, "8786", str(port))
    script = replaced(script, "localization", "walk realizations=12 --name a")
    script += 'touch ended; read; kill %1 %2; wait; rm -r "$private"'
    (home / "random.py").write_text("raise ImportError('not the standard module')")
    with subprocess.Popen(["bash", "-c", script], stdin=subprocess.PIPE):
        wait((home / "ended").exists)
        assert len(ports(home)) >= 5
        (scheduler,) = [address for address in ports(home) if address.port == port]
        assert not answers(scheduler, "tcp", None)
    assert equals_a_local_run(cli, "a")


def test_a_sites_settings_for_tls_are_used(slurm, spawn, gate, home, monkeypatch):
    site = security_for_run(home)
    both = home / "key and certificate.pem"
    both.write_text(Path(site.tls_client_key).read_text() + Path(site.tls_ca_file).read_text())
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TLS__CA_FILE", site.tls_ca_file)
    for role in ("CLIENT", "SCHEDULER", "WORKER"):
        monkeypatch.setenv(f"DASK_DISTRIBUTED__COMM__TLS__{role}__CERT", str(both))
    child = spawn(f"run --slurm-jobs 1 {WORK} gate={gate} --name a")
    wait(lambda: child.poll() or saved("a").progress)
    assert not keys(home)
    assert [answers(address, "tls", site) for address in ports(home)] == [True] * 3
    gate.unlink()
    assert (finished(child)[0], both.exists()) == (0, True)


def test_the_key_goes_when_the_process_that_made_it_is_killed(slurm, spawn, gate, home):
    child = spawn(f"run {WORK} gate={gate} --name a --slurm-jobs 1")
    wait(lambda: saved("a").progress)
    (key,) = keys(home)
    (submitter,) = psutil.Process(child.pid).children()
    submitter.kill()
    finished(child)
    assert (saved("a").state, key.exists()) == ("paused", False)


def test_at_a_limit_on_submitted_jobs_it_carries_on(slurm, cli, spawn, home, monkeypatch):
    """Only SLURM's accounting can set one, so a wrapper gives its answer after the first job."""
    (home / "bin").mkdir()
    (home / "bin" / "sbatch").write_text(
        f"""#!/bin/sh
mkdir {home}/accepted 2>/dev/null && exec {shutil.which("sbatch")} --hold "$@"
echo >> {home}/rejected
echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
exit 1
"""
    )
    (home / "bin" / "sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", f"{home / 'bin'}:{os.environ['PATH']}")
    child = spawn("run walk realizations=12 --slurm-jobs 4 --name a nap=0.1")
    (job,) = wait(slurm.jobs)
    wait((home / "rejected").exists)
    with pytest.raises(subprocess.TimeoutExpired):  # the job is held, and it must wait
        child.wait(3)
    slurm.ask("scontrol", "release", job)
    status, err = finished(child)
    assert (status, slurm.jobs()) == (0, []), err
    assert equals_a_local_run(cli, "a")


def test_the_jobs_of_an_array_are_waited_for_and_all_work(slurm, spawn, gate, monkeypatch):
    directives = ["--array=1-2", "--begin=now+6"]  # so that ctm-tui sees them waiting
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__JOB_EXTRA_DIRECTIVES", repr(directives))
    child = spawn(f"run --slurm-jobs 1 {WORK} gate={gate} --name a")
    wait(lambda: child.poll() or saved("a").progress > 0.15)  # four of twelve tasks are halfway
    gate.unlink()
    status, err = finished(child)
    assert (status, slurm.jobs()) == (0, []), err


def test_workers_inherit_nothing_from_a_job_that_starts_them(slurm, home, monkeypatch):
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__JOB_SCRIPT_PROLOGUE", repr(["env > seen"]))
    command = f"--wrap={COMMAND[0]} run walk --slurm-jobs 1 --name a"
    slurm.ask("sbatch", "--mem-per-cpu=700M", "--array=7", command)
    wait(lambda: saved("a").state == "done")
    seen = (home / "seen").read_text()
    assert "SLURM_CPUS_PER_TASK=2" in seen
    assert not re.findall("SLURM_MEM_PER_CPU|SLURM_ARRAY_TASK_ID", seen)


def test_it_grows_from_nothing_and_replaces_lost_jobs(slurm, cli, spawn, gate, home, monkeypatch):
    second_job_dies = "if ! mkdir first && mkdir second; then exit 1; fi"
    monkeypatch.setenv("DASK_JOBQUEUE__SLURM__JOB_SCRIPT_PROLOGUE", repr([second_job_dies]))
    child = spawn(f"run --slurm-jobs 2 {WORK} gate={gate} --name a")
    wait(lambda: saved("a").progress > 0.15)  # four of twelve tasks are halfway, so both work
    first, second = slurm.jobs()
    assert (home / "second").exists()
    assert len(ports(home)) == 5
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
        assert len(ports(home)) >= 5
        assert "tls://" in slurm.ask(
            "scontrol", "write", "batch_script", slurm.jobs("RUNNING", WORKERS)[0], "-"
        )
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
    assert not list(home.glob(".dask-private/.dask-jobqueue*"))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda n: n.name)
def test_a_signal_leaves_no_job_and_no_key(slurm, spawn, gate, home, number):
    child = spawn(f"run {WORK} gate={gate} --name a --slurm-jobs 1")
    wait(slurm.jobs)
    assert keys(home)
    child.send_signal(number)
    finished(child)
    if number == signal.SIGKILL:
        wait(lambda: not slurm.jobs())
    else:
        assert (saved("a").state, slurm.jobs()) == ("paused", [])
    assert not keys(home)


def test_the_background_takes_over_and_cancels_on_pause(slurm, cli, spawn, gate, home):
    child = spawn(f"run {WORK} gate={gate} --name a --slurm-jobs 1")
    before = wait(slurm.jobs)
    (first_key,) = keys(home)
    child.send_signal(signal.SIGHUP)
    finished(child)
    wait(lambda: slurm.jobs() not in ([], before))
    assert owner("a").pid != child.pid
    assert (len(keys(home)), first_key.exists()) == (1, False)
    assert cli("pause a").status == 0
    wait(lambda: not slurm.jobs())
    gate.unlink()
    assert finished(spawn("resume a --slurm-jobs 1 --detach"))[0] == 0
    wait(slurm.jobs)
    wait(lambda: saved("a").state == "done" and not slurm.jobs())
    assert equals_a_local_run(cli, "a")
    assert not keys(home)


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


def test_a_task_that_kills_its_worker_fails_with_the_cause(slurm, spawn, home):
    with (home / "plugins" / "walk.py").open("a") as plugin:
        plugin.write("import os\ntime = type('', (), {'sleep': lambda _: os.abort()})\n")
    status, err = finished(spawn("run walk realizations=3 --name a --slurm-jobs 1"))
    assert (status, saved("a").state, slurm.jobs()) == (1, "failed", []), err
    assert "died while they ran it. The last one was killed by signal 6" in err


def test_a_job_keeps_to_its_allocation(slurm, home):
    code = "from ctm_tui.runner.resources import *; print(default_workers(), memory_limit())"
    options = ["--cpus-per-task=1", "--mem=200M", "--output=seen"]
    slurm.ask("sbatch", *options, f"--wrap={sys.executable} -c '{code}'")
    wait(lambda: not slurm.jobs())
    threads, memory = map(int, (home / "seen").read_text().split())
    assert threads == 1
    assert 0 < memory < 200 * 2**20
