"""A process that keeps an adaptive dask-jobqueue cluster until its standard input closes.

So the jobs are cancelled however ctm-tui ends, even by SIGKILL, and neither Dask's log nor the
SIGINT handler that dask-jobqueue installs reaches the user's process. It prints the scheduler's
address, and a line more if SLURM can give no workers. If it cannot start, it prints only why.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import dask.config
import platformdirs
from dask_jobqueue.slurm import SLURMCluster, SLURMJob
from distributed.core import Status

from ctm_tui import text

_POLL_SECONDS = 0.2
# Sites ask that squeue be called sparingly, so the pause grows while jobs wait in the queue.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2.0, 30.0
_FAILURES_TO_GIVE_UP = 3  # fewer may be the fault of one bad node
_CAUSE_CHARACTERS = 200
_SIGNS_OF_A_CAUSE = re.compile(r"error|no such|not found|no module|denied", re.IGNORECASE)


class Job(SLURMJob):  # type: ignore[misc]
    """Keeps the reason why it gave no worker, which dask-jobqueue would wait for in silence."""

    joined = False
    failure = ""

    async def start(self) -> None:
        try:
            await super().start()
        except (RuntimeError, OSError, ValueError) as error:
            complaint = str(error).rpartition("stderr:")[2].replace("sbatch: error: ", "")
            self.failure = f"SLURM rejected a job: {_one_line(complaint)}."
            self.status = Status.running

    def note_early_end(self) -> None:
        log = Path(self.log_directory, f"{self.job_name or 'worker'}-{self.job_id}.err")
        lines = []
        with suppress(OSError):
            lines = log.read_text(errors="replace").strip().splitlines()
        self.failure = f"SLURM job {self.job_id} ended before its worker started"
        if lines := [line for line in lines if _SIGNS_OF_A_CAUSE.search(line)] or lines:
            self.failure += f": {_one_line(lines[-1])}. Its log is {text.short_path(log)}."
        else:
            self.failure += (
                f", and wrote nothing in {text.short_path(log.parent)}. It was cancelled, or the"
                " nodes cannot write to that log-directory."
            )


def main() -> None:
    stop = threading.Event()
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stop.set())
    threading.Thread(target=_wait_for_end_of_input, args=(stop,), daemon=True).start()
    answers = os.dup(1)
    os.dup2(2, 1)  # whatever a site's preloaded scripts print goes nowhere

    def say(line: str) -> None:
        with suppress(OSError):
            os.write(answers, f"{line}\n".encode(errors="replace"))

    own_logs = None
    try:
        if not (logs := dask.config.get("jobqueue.slurm.log-directory")):
            home = platformdirs.user_log_path("ctm-tui", ensure_exists=True)
            logs = own_logs = tempfile.mkdtemp(prefix="slurm-", dir=home)
        # With several processes to a job, Dask does not replace a job that has ended.
        cluster = SLURMCluster(job_cls=Job, processes=1, log_directory=Path(logs).expanduser())
    except Exception as error:
        say(f"Dask cannot start on SLURM: {_one_line(str(error))}. Check its jobqueue.yaml.")
        _remove_if_empty(own_logs)
        os._exit(1)
    try:
        cluster.adapt(minimum_jobs=0, maximum_jobs=int(sys.argv[1]))
        say(cluster.scheduler_address)
        if failure := _watch(cluster, stop):
            say(f"{failure} Check Dask's jobqueue.yaml, then resume.")
            stop.wait()
    finally:
        with suppress(Exception):
            cluster.close()
    if own_logs and not failure:
        shutil.rmtree(own_logs, ignore_errors=True)
    _remove_if_empty(own_logs)
    os._exit(0)


def _remove_if_empty(folder: str | None) -> None:
    if folder:
        with suppress(OSError):
            Path(folder).rmdir()


def _wait_for_end_of_input(stop: threading.Event) -> None:
    sys.stdin.read()
    stop.set()


def _watch(cluster: Any, stop: threading.Event) -> str:
    """Gives the reason why no workers will come, or nothing when it is told to stop."""
    pause, asked = _FIRST_PAUSE_SECONDS, time.monotonic()
    while not stop.wait(_POLL_SECONDS):
        jobs, working = cluster.sync(_jobs_and_workers, cluster)
        for job in jobs:
            job.joined = job.joined or job.name in working
        failed = [job for job in jobs if job.failure]
        if failed and not working and len(failed) >= min(len(jobs), _FAILURES_TO_GIVE_UP):
            return str(failed[0].failure)
        if all(job.joined for job in jobs):
            pause, asked = _FIRST_PAUSE_SECONDS, time.monotonic()
        elif time.monotonic() > asked + pause:
            pause, asked = min(1.2 * pause, _LONGEST_PAUSE_SECONDS), time.monotonic()
            if working and failed:  # dropped, so that Dask asks for others
                cluster.sync(cluster.scale_down, [job.name for job in failed])
            for job in _ended([job for job in jobs if not job.joined and not job.failure]):
                if job.status == Status.running and cluster.workers.get(job.name) is job:
                    job.note_early_end()
    return ""


async def _jobs_and_workers(cluster: Any) -> tuple[list[Job], set[str]]:
    """Read on Dask's own thread, which changes them. A worker has the name of its job."""
    return list(cluster.workers.values()), cluster.observed


def _ended(jobs: list[Job]) -> list[Job]:
    """Those that have left the queue. If SLURM does not answer, none is known to have."""
    try:
        command = ["squeue", "--noheader", "--all", f"--user={os.getuid()}", "--format=%i"]
        # The user's own defaults for squeue could hide a job.
        environment = {k: v for k, v in os.environ.items() if not k.startswith("SQUEUE_")}
        queued = subprocess.check_output(command, env=environment, text=True, timeout=10).split()
    except (OSError, subprocess.SubprocessError):
        return []
    return [job for job in jobs if job.job_id not in queued]


def _one_line(message: str) -> str:
    lines = [line.strip().rstrip(".") for line in message.splitlines() if line.strip()]
    return text.clipped("; ".join(lines), _CAUSE_CHARACTERS)


if __name__ == "__main__":
    main()
