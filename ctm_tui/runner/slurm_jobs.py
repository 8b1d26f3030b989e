"""A process that keeps an adaptive dask-jobqueue cluster until its standard input closes.

So the jobs are cancelled and the key is removed however ctm-tui ends, even by SIGKILL, and neither
Dask's log nor the SIGINT handler that dask-jobqueue installs reaches the user's process. It prints
how to reach the scheduler, as JSON, and a line more if SLURM can give no workers. If it cannot
start, it prints only why.
"""

import json
import math
import os
import re
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import platformdirs
from distributed.core import Status

from ctm_tui.runner import slurm_commands
from ctm_tui.runner.certificates import private_folder
from ctm_tui.runner.slurm_cluster import Job, one_line, setting, start_cluster

_POLL_SECONDS, _TOUCH_SECONDS = 0.2, 600.0
# Sites ask that squeue be called sparingly, so the pause grows while jobs wait in the queue.
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 2.0, 30.0
_RESUBMIT_SECONDS = 60.0
_FAILURES_TO_GIVE_UP = 3  # fewer may be the fault of one bad node
_SUBMIT_LIMIT = re.compile(r"submit ?(job\w*)?limit|MaxSubmit", re.IGNORECASE)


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

    try:
        with ExitStack() as cleanup:
            _serve(int(sys.argv[1]), stop, say, cleanup)
    finally:
        os._exit(0)  # Dask's threads must not keep it alive


def _serve(
    most_jobs: int, stop: threading.Event, say: Callable[[str], None], cleanup: ExitStack
) -> None:
    own_logs = None
    try:
        private = private_folder(_shared_folder())
        cleanup.callback(shutil.rmtree, private, ignore_errors=True)
        if not (logs := setting("log-directory")):
            home = platformdirs.user_log_path("ctm-tui", ensure_exists=True)
            logs = own_logs = tempfile.mkdtemp(prefix="slurm-", dir=home)
            cleanup.callback(_remove_if_empty, own_logs)
        cluster = start_cluster(private, Path(logs).expanduser())
    except Exception as error:
        say(f"Dask cannot start on SLURM: {one_line(str(error))}. Check its jobqueue.yaml.")
        return
    try:
        queue = _Queue(cluster, most_jobs)
        say(_directions(cluster, private))
        if failure := _watch(queue, private, stop):
            say(f"{failure} Check Dask's jobqueue.yaml, then resume.")
            stop.wait()
    finally:
        shutil.rmtree(private, ignore_errors=True)  # first, since SLURM may be slow to cancel
        with suppress(Exception):
            cluster.close()
    if own_logs and not failure:
        shutil.rmtree(own_logs, ignore_errors=True)


def _shared_folder() -> Path:
    if folder := setting("shared-temp-directory"):
        return Path(os.path.expandvars(folder)).expanduser()
    return platformdirs.user_state_path("ctm-tui")


def _directions(cluster: Any, private: Path) -> str:
    names = ("tls_ca_file", "tls_client_cert", "tls_client_key")
    files = {name: getattr(cluster.security, name) for name in names}
    return json.dumps({"address": cluster.scheduler_address, "tls": files, "private": str(private)})


def _remove_if_empty(folder: str) -> None:
    with suppress(OSError):
        Path(folder).rmdir()


def _wait_for_end_of_input(stop: threading.Event) -> None:
    sys.stdin.read()
    stop.set()


def _watch(queue: "_Queue", private: Path, stop: threading.Event) -> str:
    """Gives the reason why no workers will come, or nothing when it is told to stop."""
    touched = time.monotonic()
    while not stop.wait(_POLL_SECONDS):
        if failure := queue.look():
            return failure
        if time.monotonic() > touched + _TOUCH_SECONDS:
            touched = time.monotonic()
            with suppress(OSError):
                os.utime(private)
    return ""


class _Queue:
    """Follows the jobs that Dask asks for, from sbatch until their workers join."""

    def __init__(self, cluster: Any, most_jobs: int) -> None:
        self._cluster, self._most_jobs = cluster, most_jobs
        self._adaptive = cluster.adapt(minimum_jobs=0, maximum_jobs=most_jobs)
        self._pause, self._asked = _FIRST_PAUSE_SECONDS, time.monotonic()
        self._resubmit_at = math.inf
        self._had_jobs = False

    def look(self) -> str:
        """Gives the reason why no workers will come, if there is one."""
        jobs, working = self._cluster.sync(self._jobs_and_workers)
        for job in jobs:
            job.joined = job.joined or job.name in working
        accepted = [job for job in jobs if job.submitted]
        self._had_jobs = self._had_jobs or bool(accepted)
        if rejected := [job for job in jobs if not job.submitted]:
            # At a site's limit, a job that has just ended may still count against its successor.
            at_limit = self._had_jobs and _SUBMIT_LIMIT.search(rejected[0].failure)
            if not accepted and not at_limit:
                return str(rejected[0].failure)
            self._make_do_with(len(accepted), rejected)
        elif time.monotonic() > self._resubmit_at:
            self._adaptive.maximum, self._resubmit_at = self._most_jobs, math.inf
        dead = [job for job in accepted if job.failure]
        if dead and not working and len(dead) >= min(len(accepted), _FAILURES_TO_GIVE_UP):
            return str(dead[0].failure)
        if all(job.joined for job in accepted):
            self._pause, self._asked = _FIRST_PAUSE_SECONDS, time.monotonic()
        elif time.monotonic() > self._asked + self._pause:
            self._pause = min(1.2 * self._pause, _LONGEST_PAUSE_SECONDS)
            self._asked = time.monotonic()
            if working and dead:  # so that Dask asks for others
                self._drop(dead)
            self._note_early_ends([job for job in accepted if not job.joined and not job.failure])
        return ""

    async def _jobs_and_workers(self) -> tuple[list[Job], set[str]]:
        """Read on Dask's own thread, which changes them. A worker has the name of its job."""
        return list(self._cluster.workers.values()), self._cluster.observed

    def _make_do_with(self, accepted: int, rejected: list[Job]) -> None:
        self._adaptive.maximum = accepted
        self._resubmit_at = time.monotonic() + _RESUBMIT_SECONDS
        self._drop(rejected)

    def _drop(self, jobs: list[Job]) -> None:
        self._cluster.sync(self._cluster.scale_down, [job.name for job in jobs])

    def _note_early_ends(self, awaited: list[Job]) -> None:
        ended = slurm_commands.ended([job.submitted for job in awaited if job.submitted])
        for job in awaited:
            if job.submitted in ended and job.status == Status.running:
                job.note_early_end()


if __name__ == "__main__":
    main()
