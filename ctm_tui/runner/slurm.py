"""Runs on SLURM jobs that are submitted as the work needs them, and cancelled when it stops."""

import importlib.util
import json
import re
import shutil
import subprocess
import sys
import threading
from contextlib import suppress

from ctm_tui import text
from ctm_tui.errors import CtmError, InputError
from ctm_tui.runner.cluster import Address, DaskCluster, check_address
from ctm_tui.runner.slurm_settings import check_settings

DEFAULT_JOBS = 10
_MAX_JOBS = 10_000
_CANCEL_SECONDS = 20
# "slurm:8786" is not among these: it is the address of a host with that name.
_REQUEST = re.compile(r"slurm(\s+(jobs\s*=\s*)?(?P<jobs>.*))?", re.IGNORECASE)

_submitters: dict[int, "Submitter"] = {}
_sharing = threading.Lock()


def check_scheduler(scheduler: str | DaskCluster) -> str:
    """An address, or "slurm" with an optional bound on the jobs, in its standard spelling."""
    if isinstance(scheduler, DaskCluster):
        return Address(scheduler.scheduler_address, scheduler.security)
    if not isinstance(scheduler, str):
        raise InputError('The scheduler must be "slurm", an address, or a Dask cluster.')
    if not (jobs := _jobs_asked(scheduler)):
        return check_address(scheduler)
    if not shutil.which("sbatch"):
        raise InputError(
            "SLURM's sbatch is not on the PATH. Start ctm-tui on a login node of the cluster."
        )
    for package in ("dask-jobqueue", "cryptography"):
        if not importlib.util.find_spec(package.replace("-", "_")):
            raise InputError(f"SLURM needs {package}. Install ctm-tui with its 'cluster' extra.")
    check_settings()
    return f"slurm jobs={jobs}"


def _jobs_asked(scheduler: str) -> int | None:
    """The bound on the number of jobs, or None if this is no request for SLURM."""
    if not (request := _REQUEST.fullmatch(scheduler.strip())):
        return None
    if (jobs := request["jobs"]) is None:
        return DEFAULT_JOBS
    if not re.fullmatch("[0-9]{1,9}", jobs) or not 1 <= int(jobs) <= _MAX_JOBS:
        raise InputError(
            f"The number of SLURM jobs must be a whole number from 1 to {_MAX_JOBS},"
            f" not {text.quoted(jobs)}."
        )
    return int(jobs)


def share(scheduler: str | None) -> "Submitter | None":
    """The runs of one process share their jobs, so that the bound holds for them together."""
    if not scheduler or not (jobs := _jobs_asked(scheduler)):
        return None
    with _sharing:
        submitter = _submitters.get(jobs)
        if not submitter or not submitter.runs or submitter.trouble:
            submitter = _submitters[jobs] = Submitter(jobs)
        submitter.runs += 1
        return submitter


class Submitter:
    """The process that holds the scheduler and its jobs. See `slurm_jobs` for its side."""

    def __init__(self, jobs: int) -> None:
        self.runs = 0
        self.trouble = ""  # why no workers will come
        # -P keeps the working directory off the import path. In a session of its own it is out
        # of reach of Ctrl+C, so the work is saved before the workers go.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "ctm_tui.runner.slurm_jobs", str(jobs)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            encoding="utf-8",
            errors="replace",
            start_new_session=True,
        )
        answer = self._next_line()
        if not answer.startswith("{"):
            self._process.communicate()
            raise CtmError(answer)
        directions = json.loads(answer)
        self.address = Address(directions["address"], directions["tls"])
        self._private = directions["private"]
        threading.Thread(target=self._listen, name="slurm", daemon=True).start()

    def leave(self) -> None:
        """The last run waits for the jobs to be cancelled. A slow SLURM is left to it."""
        with _sharing:
            self.runs -= 1
            if self.runs:
                return
        assert self._process.stdin
        self._process.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(_CANCEL_SECONDS)
        shutil.rmtree(self._private, ignore_errors=True)  # the key, if that process was killed

    def _next_line(self) -> str:
        assert self._process.stdout
        line = text.printable(self._process.stdout.readline().strip())
        return line or "The process that submits the SLURM jobs has ended. Resume to start another."

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout:
            self.trouble = self._next_line()
