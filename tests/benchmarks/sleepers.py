"""A plugin whose tasks only sleep. Run as a script, it is several Dask workers in one process."""

import asyncio
import sys
import time

import numpy as np

import ctm_tui as ctm


class SleeperParams(ctm.Params):
    point: int = 0
    seconds: str = "1"  # for each point
    kept: str = "0"


class Sleeper(ctm.Analysis):
    name, params = "sleeper", SleeperParams

    def cost(self, params):
        seconds, kept = (float(row.split()[params.point]) for row in (params.seconds, params.kept))
        return ctm.Cost(seconds, kept=kept)

    def work(self, params, task):
        cost, began = self.cost(params), time.time()
        task.state["filling"] = np.ones(int(cost.kept) // 8)
        while (left := began + cost.seconds - time.time()) > 0:
            time.sleep(min(left, 1.0))
            yield (time.time() - began) / cost.seconds
        task.state["span"] = began, began + cost.seconds

    def report(self, params, tasks):
        return ctm.Report({"tasks": ctm.Value(len(tasks))})


@ctm.hookimpl
def ctm_analyses():
    return [Sleeper()]


async def serve(address, workers, threads):
    import dask.config
    from distributed import Worker

    # Dask's profiler samples every thread 100 times a second, which would fill a small machine.
    dask.config.set({"distributed.worker.profile.enabled": False})
    dask.config.set({"distributed.admin.system-monitor.gil.enabled": False})
    dask.config.set({"distributed.admin.system-monitor.interval": "5s"})
    dask.config.set({"distributed.admin.tick.interval": "500ms"})
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "memory_limit": 0}
    started = [await Worker(address, nthreads=threads, **options) for _ in range(workers)]
    await started[0].finished()


if __name__ == "__main__":
    sys.setswitchinterval(0.5)  # or hundreds of threads keep waking to ask for the interpreter
    asyncio.run(serve(sys.argv[1], int(sys.argv[2]), int(sys.argv[3])))
