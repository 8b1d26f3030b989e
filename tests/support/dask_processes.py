"""A real Dask scheduler and its workers, each in a process of its own, on loopback."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil

from support import free_port, until

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def processes_with(variable, value):
    """Finds a test's own processes by their environment, since some of them are orphans."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.environ().get(variable) == str(value):
                found.append(process)
    return found


def listening(processes):
    addresses = set()
    for process in processes:
        with suppress(psutil.Error):
            sockets = process.net_connections("tcp")
            addresses |= {s.laddr for s in sockets if s.status == psutil.CONN_LISTEN}
    return addresses


class Dask:
    def __init__(self, folder):
        port = free_port()
        self.address, self._folder, self.processes = f"tcp://127.0.0.1:{port}", folder, []
        self._joined = 0
        self.scheduler = self.start("-m", "dask", "scheduler", "--port", str(port), *LOOPBACK)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            process.kill()
            process.wait()

    def add_workers(self, count, options="--nthreads 1"):
        words = ["-m", "dask", "worker", self.address, "--no-nanny", *options.split(), *LOOPBACK]
        workers = [self.start(*words) for _ in range(count)]
        self.wait_for_workers(count)
        return workers

    def wait_for_workers(self, more):
        self._joined += more
        until(lambda: (self._folder / "log").read_text().count("Register worker") >= self._joined)

    def start(self, *words):
        # The workers are told of no sessions and no plugins.
        environment = {key: value for key, value in os.environ.items() if "CTM_" not in key}
        with (self._folder / "log").open("a") as log:
            command = [sys.executable, *words]
            process = subprocess.Popen(command, cwd=self._folder, env=environment, stderr=log)
        self.processes.append(process)
        return process
