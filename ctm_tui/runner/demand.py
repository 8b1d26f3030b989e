"""Shows the scheduler the work that no worker has been given yet, so that a cluster can adapt.

Dask sizes an adaptive cluster by the number and the durations of the tasks that it knows of. Ours
are sent only to a worker with room for them, so tasks that can never run stand in for the rest.
"""

import itertools
import math
import secrets
import string
from typing import Any

# Each costs the scheduler time, so there are many only if each has the work that makes Dask ask
# for a thread. A cluster that has grown by so many threads is asked for more.
_FEW_STAND_INS, _MOST_STAND_INS = 1000, 20_000
_SECONDS_FOR_A_THREAD = 5.0
_NOTABLE_CHANGE = 0.2
_NO_WORKER_HAS = {"ctm-tui-stand-in": 1}


class Demand:
    def __init__(self, client: Any) -> None:
        self._client = client
        # Dask keeps one duration for all keys that begin with the same words.
        self._prefix = "waiting-" + "".join(secrets.choice(string.ascii_letters) for _ in range(10))
        self._serials = itertools.count()
        self._stand_ins: list[Any] = []
        self._duration = 0.0

    async def show(self, threads: int, seconds: float) -> None:
        """So many more threads could be used, for so long together."""
        worthwhile = max(_FEW_STAND_INS, int(seconds / _SECONDS_FOR_A_THREAD))
        wanted = min(threads, worthwhile, _MOST_STAND_INS)
        while len(self._stand_ins) > wanted:
            self._stand_ins.pop().release()
        if not wanted:
            return
        if not math.isclose(seconds / wanted, self._duration, rel_tol=_NOTABLE_CHANGE):
            self._duration = seconds / wanted
            await self._client.run_on_scheduler(_set_duration, self._prefix, self._duration)
        if serials := list(itertools.islice(self._serials, wanted - len(self._stand_ins))):
            keys = [f"{self._prefix}-{serial}" for serial in serials]
            self._stand_ins += self._client.map(int, serials, key=keys, resources=_NO_WORKER_HAS)


def _set_duration(prefix: str, seconds: float, dask_scheduler: Any) -> None:
    from distributed.scheduler import TaskPrefix

    dask_scheduler.task_prefixes.setdefault(prefix, TaskPrefix(prefix)).duration_average = seconds
