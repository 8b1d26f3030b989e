"""A dask-jobqueue cluster on which nothing listens but TLS, and the job of one of its workers."""

import asyncio
import os
import re
import shlex
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import dask.config
from dask_jobqueue.slurm import SLURMCluster, SLURMJob
from distributed.core import Status

from ctm_tui import text
from ctm_tui.runner import slurm_commands
from ctm_tui.runner.certificates import security_for_run
from ctm_tui.runner.slurm_commands import JobId, RejectedError

_CAUSE_CHARACTERS = 200
_SIGNS_OF_A_CAUSE = re.compile(r"error|no such|not found|no module|denied", re.IGNORECASE)
# Even without a dashboard, Dask serves pages that ask for no certificate. It has no setting
# against that, so their servers start on loopback and are stopped at once.
_PAGES_ADDRESS = "127.0.0.1:0"
_STOP_PAGES_FILE = "stop_pages.py"
_STOP_PAGES = "def dask_setup(worker): worker.http_server.stop()"
# Dask knows a job by the name of its worker, and refuses a second worker of that name. So the
# jobs of an array after the first add their index.
_ARRAY_SUFFIX = (
    '$([ "$SLURM_ARRAY_TASK_ID" = "$SLURM_ARRAY_TASK_MIN" ] || echo ".$SLURM_ARRAY_TASK_ID")'
)


def setting(name: str) -> Any:
    return dask.config.get(f"jobqueue.slurm.{name}", None)


def start_cluster(private: Path, logs: Path) -> Any:
    """`private` is a folder that the nodes can see, and no other user can."""
    # Dask imports from its scratch folder, which by default anyone may have made in /tmp.
    dask.config.set({"temporary-directory": str(private)})
    (private / _STOP_PAGES_FILE).write_text(_STOP_PAGES)
    closed = {
        "protocol": "tls://",
        "dashboard": False,
        "dashboard_address": _PAGES_ADDRESS,
        "jupyter": False,
    }
    cluster = SLURMCluster(
        job_cls=Job,
        processes=1,  # with several to a job, Dask does not replace a job that has ended
        security=security_for_run(private),
        scheduler_options=(setting("scheduler-options") or {}) | closed,
        shared_temp_directory=str(private),
        log_directory=logs,
        private=private,
    )
    cluster.sync(_stop_pages, cluster.scheduler)
    return cluster


async def _stop_pages(scheduler: Any) -> None:
    scheduler.http_server.stop()


class Job(SLURMJob):  # type: ignore[misc]
    """Keeps the reason why it gave no worker, which dask-jobqueue would wait for in silence."""

    def __init__(
        self, scheduler: str, name: str, security: Any, private: Path, **options: Any
    ) -> None:
        self.submitted: JobId | None = None
        self.joined = False
        self.failure = ""
        # The last of two equal options counts, so the user's come first.
        arguments = [*(setting("worker-extra-args") or setting("extra") or [])]
        arguments += map(shlex.quote, _private_worker_arguments(security, private))
        if _asks_for_array():
            arguments += ["--name", f"{name}{_ARRAY_SUFFIX}"]
        super().__init__(
            scheduler,
            name,
            # -P keeps the working directory off the import path.
            python=f"{setting('python') or shlex.quote(sys.executable)} -P",
            local_directory=setting("local-directory") or shlex.quote(str(private / name)),
            worker_extra_args=arguments,
            **options,
        )

    async def start(self) -> None:
        try:
            with self.job_file() as script:
                self.submitted = await asyncio.to_thread(slurm_commands.submit, script)
        except (RejectedError, OSError) as error:
            self.failure = f"SLURM rejected a job: {one_line(str(error))}."
        self.status = Status.running

    async def close(self) -> None:
        self.status = Status.closed
        if self.submitted:
            await asyncio.to_thread(slurm_commands.cancel, self.submitted)

    def note_early_end(self) -> None:
        assert self.submitted
        number = self.submitted.number
        log = Path(self.log_directory, f"{self.job_name or 'worker'}-{number}.err")
        lines = []
        with suppress(OSError):
            lines = log.read_text(errors="replace").strip().splitlines()
        self.failure = f"SLURM job {number} ended before its worker started"
        if lines := [line for line in lines if _SIGNS_OF_A_CAUSE.search(line)] or lines:
            self.failure += f": {one_line(lines[-1])}. Its log is {text.short_path(log)}."
        else:
            self.failure += (
                f", and wrote nothing in {text.short_path(log.parent)}. It was cancelled, or the"
                " nodes cannot write to that log-directory."
            )


def _private_worker_arguments(security: Any, private: Path) -> list[str]:
    """They name the key's file, and never hold the key."""
    arguments = ["--no-dashboard", "--dashboard-address", _PAGES_ADDRESS]
    # A --preload replaces those in Dask's configuration.
    for preload in [
        str(private / _STOP_PAGES_FILE),
        *dask.config.get("distributed.worker.preload"),
    ]:
        arguments += ["--preload", preload]
    files = security.get_tls_config_for_role("worker")
    for kind in ("ca_file", "cert", "key"):
        if files[kind]:  # a site's key may be in the file of its certificate
            arguments += [f"--tls-{kind.replace('_', '-')}", files[kind]]
    return arguments


def _asks_for_array() -> bool:
    directives = setting("job-extra-directives") or setting("job-extra") or []
    in_script = any(word.startswith(("-a", "--array")) for word in " ".join(directives).split())
    return in_script or "SBATCH_ARRAY_INX" in os.environ


def one_line(message: str) -> str:
    lines = [line.strip().rstrip(".") for line in message.splitlines() if line.strip()]
    return text.clipped("; ".join(lines), _CAUSE_CHARACTERS)
