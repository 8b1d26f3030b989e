"""A real SLURM of one node, and a site's Dask configuration, all on loopback."""

import ipaddress
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from support import free_port, until

_PROGRAMS = ("munged", "slurmctld", "slurmd", "sbatch", "scancel", "scontrol", "sinfo", "squeue")
_START_SECONDS = 60

# Dask merges this with the user's own file. It leaves the dashboards to ctm-tui and the manual.
SITE_DASK = """
jobqueue:
  slurm:
    interface: lo
distributed:
  deploy: {lost-worker-timeout: 1s}
"""


class UnavailableError(Exception):
    """SLURM is absent or cannot be started here."""


class Slurm:
    def __init__(self, folder):
        self.folder = folder
        self.environment = {
            "SLURM_CONF": str(folder / "slurm.conf"),
            "DASK_ROOT_CONFIG": str(folder / "dask"),
        }

    def ask(self, *words):
        environment = os.environ | self.environment
        return subprocess.check_output(words, env=environment, text=True, timeout=60).strip()

    def jobs(self, states="PENDING,CONFIGURING,RUNNING", name=None):
        """Their numbers. By default, those that have been neither cancelled nor finished."""
        named = [f"--name={name}"] if name else []
        return self.ask("squeue", "-h", "-o", "%i", "-t", states, *named).split()

    def state(self, job):
        return self.ask("squeue", "-h", "-o", "%T", "-t", "all", "-j", job)

    def run_out_of_time(self, job):
        """SLURM looks at the limits twice a minute, and then ends the job as for any other."""
        self.ask("scontrol", "update", f"JobId={job}", "EndTime=now+2")

    def clear(self):
        self.ask("scancel", "--partition=main")
        until(lambda: not self.ask("squeue", "-h"), pause=0.2)


@contextmanager
def running_slurm():
    _check_the_machine()
    with ExitStack() as stack:
        # Not under pytest's folder: munge wants a socket that everyone can reach.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="ctm-slurm-")))
        folder.chmod(0o755)
        _configure(folder)
        slurm, daemons = Slurm(folder), []

        def start(*command):
            log = stack.enter_context((folder / "log").open("a"))
            environment = os.environ | slurm.environment
            daemons.append(subprocess.Popen(command, env=environment, stdout=log, stderr=log))
            stack.callback(_stop, daemons[-1])

        def wait_for(ready):
            deadline = time.monotonic() + _START_SECONDS
            while not ready():
                if time.monotonic() > deadline or any(d.poll() is not None for d in daemons):
                    last_words = (folder / "log").read_text().splitlines()[-3:]
                    raise UnavailableError(f"SLURM did not start: {' '.join(last_words)}")
                time.sleep(0.1)

        files = [f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed")]
        start("munged", "--foreground", f"--socket={folder}/munge.socket", *files)
        wait_for((folder / "munge.socket").exists)
        start("slurmctld", "-D")
        start("slurmd", "-D", "-N", "node")
        wait_for(lambda: _is_idle(slurm))
        stack.callback(slurm.clear)
        yield slurm


def _check_the_machine():
    if missing := [program for program in _PROGRAMS if not shutil.which(program)]:
        raise UnavailableError(f"SLURM is not installed: there is no {', '.join(missing)}")
    if os.geteuid() != 0:
        raise UnavailableError("only root can start SLURM")
    # The daemons can be told to listen on one address only, but it is that of the host's name.
    try:
        address = socket.gethostbyname(socket.gethostname())
    except OSError:
        address = None
    if not address or not ipaddress.ip_address(address).is_loopback:
        raise UnavailableError("SLURM cannot be kept to loopback: the host's name leads elsewhere")


def _configure(folder):
    host = socket.gethostname()
    address = socket.gethostbyname(host)
    settings = {
        "ClusterName": "ctm",
        "SlurmUser": "root",
        "SlurmctldHost": f"{host.partition('.')[0]}({address})",
        "SlurmctldPort": free_port(),
        "SlurmdPort": free_port(),
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={folder}/munge.socket",
        "StateSaveLocation": folder / "controller",
        "SlurmdSpoolDir": folder / "node",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "MailProg": shutil.which("true"),
        # No cgroups and no affinity, so nothing but ctm-tui keeps a job to its allocation.
        "ProctrackType": "proctrack/linuxproc",
        "TaskPlugin": "task/none",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_CPU",
        "SchedulerParameters": "batch_sched_delay=0,sched_interval=1",
        # The node claims room for the manual's recipes. Their tasks only sleep.
        "SlurmdParameters": "config_overrides",
        "NodeName": f"node NodeAddr={address} CPUs=256 RealMemory=1000000",
        "PartitionName": "main Nodes=node Default=YES State=UP",
    }
    (folder / "slurm.conf").write_text("".join(f"{k}={v}\n" for k, v in settings.items()))
    for name in ("controller", "node", "dask"):
        (folder / name).mkdir()
    (folder / "dask" / "site.yaml").write_text(SITE_DASK)
    (folder / "munge.key").touch(0o600)
    (folder / "munge.key").write_bytes(secrets.token_bytes(128))


def _is_idle(slurm):
    environment = os.environ | slurm.environment
    answer = subprocess.run(["sinfo", "-h", "-o", "%T"], env=environment, capture_output=True)
    return answer.stdout.strip() == b"idle"


def _stop(daemon):
    daemon.terminate()
    try:
        daemon.wait(10)
    except subprocess.TimeoutExpired:
        daemon.kill()
        daemon.wait()
