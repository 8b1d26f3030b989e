"""Finds the task that kills one Dask worker after another, so that it is not sent for ever.

Dask's own count does not see it, since each try is a new task to Dask.
"""

import asyncio
import pickle
import re
from contextlib import suppress
from typing import Any

from ctm_tui import text
from ctm_tui.errors import CtmError
from ctm_tui.runner.backlog import Group
from ctm_tui.runner.placement import Worker

_TRIES = 3
_ANSWER_SECONDS = 3
_EXIT = re.compile(r"Worker process \d+ (was killed by signal \d+|exited with status \d+)")


class CrashError(CtmError):
    def __init__(self, what: str, worker: Worker) -> None:
        super().__init__(
            f"{what} It may crash, need more memory than the worker has, or outlast the job's time"
            " limit between two yields. Check the worker's log, then resume."
        )
        self._what, self._worker = what, worker

    async def with_cause(self, client: Any) -> CtmError:
        """The nanny of the last worker knows how it died, unless it has died too."""
        if not self._worker.nanny:
            return self
        log = ""
        with suppress(Exception):
            answer = client.rpc(self._worker.nanny).get_logs()
            log = "\n".join(line for _, line in await asyncio.wait_for(answer, _ANSWER_SECONDS))
        # The newest line comes first.
        if re.search(rf"{re.escape(self._worker.address)}\b.* exceeded \d+% memory", log):
            return CtmError(
                f"{self._what} It needs more than the worker's {text.size(self._worker.limit)}."
                " Give the workers more memory, or ask for a smaller size; then resume."
            )
        if ending := _EXIT.search(log):
            return CtmError(
                f"{self._what} The last one {ending[1]}. Check the plugin's compiled code and the"
                " memory that it needs, then resume."
            )
        return self


def note_loss(worker: Worker, analysis: str) -> None:
    """Counts a worker's death against its groups. Only one that was alone there is blamed."""
    groups = [group for batch in worker.batches for group in batch.groups.values()]
    for group in groups:
        group.losses = 0 if _has_advanced(group) else group.losses + 1
    if len(groups) == 1 and groups[0].losses >= _TRIES:
        raise CrashError(
            f"A task of {analysis} failed: {groups[0].losses} workers in a row died while they"
            " ran it.",
            worker,
        )


def _has_advanced(group: Group) -> bool:
    """A long task may outlive any number of workers."""
    if not group.latest:
        return False
    before, after = group.tasks[0], group.latest[0]
    if after.progress:
        return after.progress > before.progress
    return pickle.dumps(after.state) != pickle.dumps(before.state)  # it tells no progress
