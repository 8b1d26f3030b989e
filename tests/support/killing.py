"""Kills runs at seeded random moments. `python -m support.killing ROUNDS` does it at length."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from subprocess import DEVNULL

from ctm_tui.store.session import Session
from support import COMMAND, until

# Saves follow each other at once and are slowed down, so that many kills land inside one.
_HURRIED = """
import os, sys, time
from ctm_tui.cli.main import main
from ctm_tui.runner import run
run.CHECKPOINT_SECONDS, run._POLL_SECONDS, sync = 0, 0.02, os.fsync
os.fsync = lambda descriptor: (time.sleep(0.01), sync(descriptor))[1]
sys.exit(main())
"""
WORK = [
    "diffusion T=100 periods=8000 realizations=160",
    "localization k=0.4 T=50 realizations=24",
    "lyapunov periods=2000 realizations=128",
]


def kill_and_resume(folder, work, kills, rng):
    """Gives how many kills hit a living run, and how many of those left a file half written."""

    def results(*words):
        return json.loads(subprocess.check_output([*COMMAND, *words, *place], stderr=DEVNULL))

    place = ["--sessions", str(folder), "--json"]
    expected = results("run", *work.split(), "--name", "unbroken")
    session, command = Session(Path(folder, "killed")), ["run", *work.split(), "--name", "killed"]
    hits = in_a_save = progress = 0
    while hits < kills and progress < 1:
        workers = ["--workers", str(rng.randint(1, 3))]
        words = [sys.executable, "-c", _HURRIED, *command, *workers, *place]
        with subprocess.Popen(words, stdout=DEVNULL, stderr=DEVNULL) as child:
            until(
                lambda before=progress: (
                    session.read_status({}).progress > before or child.poll() is not None
                )
            )
            time.sleep(rng.uniform(0, 0.15))
            promised = session.read_status({}).progress
            child.kill()
        hits += child.returncode == -9
        in_a_save += any(session.folder.rglob(".tmp-*"))
        shown = results("show", "killed")
        assert not shown["warnings"]
        progress = shown["progress"]
        assert progress >= promised
        command = ["resume", "killed"]
    assert results("resume", "killed")["points"] == expected["points"]
    return hits, in_a_save


if __name__ == "__main__":
    rng, total, saving = random.Random(0), 0, 0
    while total < int(sys.argv[1]):
        with tempfile.TemporaryDirectory() as scratch:
            hits, in_a_save = kill_and_resume(scratch, rng.choice(WORK), 20, rng)
        total, saving = total + hits, saving + in_a_save
        print(f"{total} kills, {saving} with a file half written; all bit-identical", flush=True)
