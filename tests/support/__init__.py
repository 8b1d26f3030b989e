"""What several tests and the benchmarks share."""

import os
import socket
import sys
import time
from pathlib import Path

from ctm_tui.store.session import Session

ROOT = Path(__file__).parents[2]
WALK = Path(__file__).with_name("walk.py")
COMMAND = [str(Path(sys.executable).with_name("ctm-tui"))]


def until(condition, seconds=60, pause=0.02):
    """Waits for something true and gives it. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def session(name):
    return Session(Path(os.environ["CTM_SESSIONS"], name))


def saved(name):
    return session(name).read_status({})


def owner(name):
    return session(name).owner()


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def finish(generator):
    """What a generator returns."""
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value
