"""Calls SLURM's sbatch, squeue and scancel."""

import os
import re
import subprocess
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass

_ANSWER_SECONDS = 10
# sbatch's usual answer, or that of --parsable. With --clusters, each names the cluster.
_SUBMITTED = re.compile(r"(?:^|batch job )(\d+)(?:(?: on cluster |;)(\S+))?\s*$", re.MULTILINE)
# These say how to reach SLURM. The other SLURM_* variables in a job describe that job.
_NOT_OF_A_JOB = ("SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_CLUSTERS", "SLURM_JWT")


class RejectedError(Exception):
    """Holds what sbatch has said."""


@dataclass(frozen=True)
class JobId:
    """The number means nothing on another cluster. That of an array stands for all its jobs."""

    number: str
    cluster: str | None = None


def submit(script: str) -> JobId:
    try:
        answer = _call("sbatch", None, script, seconds=None)
    except subprocess.CalledProcessError as error:
        raise RejectedError(error.stderr.replace("sbatch: error: ", "")) from None
    except OSError as error:
        raise RejectedError(str(error)) from None
    # A site's wrapper of sbatch may have words of its own.
    if found := _SUBMITTED.search(answer) or re.search(r"(\d+)", answer):
        return JobId(*found.groups())
    raise RejectedError(f"sbatch gave no job number. {answer}")


def cancel(job: JobId) -> None:
    with suppress(OSError, subprocess.SubprocessError):  # it may have ended already
        _call("scancel", job.cluster, job.number, seconds=None)


def ended(jobs: Collection[JobId]) -> set[JobId]:
    """Those that have left the queue. If SLURM does not answer, none is known to have."""
    gone: set[JobId] = set()
    # %F is the number that sbatch gave, also for the jobs of an array.
    options = ["--noheader", "--all", f"--user={os.getuid()}", "--format=%F"]
    for cluster in {job.cluster for job in jobs}:
        with suppress(OSError, subprocess.SubprocessError):
            queued = _call("squeue", cluster, *options, seconds=_ANSWER_SECONDS).split()
            gone |= {job for job in jobs if job.cluster == cluster and job.number not in queued}
    return gone


def _call(program: str, cluster: str | None, *words: str, seconds: float | None) -> str:
    where = [f"--clusters={cluster}"] if cluster else []
    return subprocess.run(
        [program, *where, *words],
        env={name: value for name, value in os.environ.items() if _is_passed_on(name)},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        errors="replace",
        timeout=seconds,
        check=True,
    ).stdout


def _is_passed_on(variable: str) -> bool:
    if variable.startswith(("SQUEUE_", "SCANCEL_")):  # the user's defaults could hide a job
        return False
    if "SLURM_JOB_ID" in os.environ and variable.startswith(("SLURM_", "SLURMD_", "SRUN_")):
        return variable in _NOT_OF_A_JOB
    return True
