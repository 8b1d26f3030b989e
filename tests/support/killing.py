"""Kills runs at seeded random moments. `python -m support.killing ROUNDS` does it at length."""

import itertools
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path
from subprocess import DEVNULL

import ctm_tui
from ctm_tui.render.records import outcome_record, strict_json
from ctm_tui.store.session import Session
from support import COMMAND, ROOT, until

# Saves follow each other at once and are slowed down, so that many kills land inside one.
_HURRIED = """
import os, sys, time
from ctm_tui.cli.main import main
from ctm_tui.runner import run
run.CHECKPOINT_SECONDS, run._POLL_SECONDS, sync = 0, 0.02, os.fsync
os.fsync = lambda descriptor: (time.sleep(0.01), sync(descriptor))[1]
sys.exit(main())
"""
# How a session begins, as a run or as a sample of format 1, and how it then grows.
WORK = [
    ("diffusion T=100 periods=3000 realizations=160", ""),
    ("diffusion-halfway", "periods=110000 --sweep k=0.6"),
    ("localization k=0.3 T=30 realizations=16", "periods=2500 realizations=24"),
    ("localization k=0.3 T=50 realizations=24", ""),
    ("lyapunov periods=1000 realizations=128", ""),
    ("lyapunov periods=300 realizations=64", "periods=1000 --sweep k=0.2"),
    ("lyapunov-finished", "periods=20000 --until lambda=0.08%"),
    ("localization-finished", "periods=3000 --until ell_psi=3%"),
]


def kill_and_resume(folder, work, kills, rng):
    """Counts the kills that hit a living run, those inside a save, and those while it changed."""

    def shown(name):
        result = ctm_tui.open_session(name, sessions=folder)
        assert not result._outcome.warnings
        return outcome_record(result._outcome)

    def finish(*words):
        subprocess.run([*COMMAND, *words, *place], stdout=DEVNULL, stderr=DEVNULL, check=True)

    (start, growth), place = (part.split() for part in work), ["--sessions", str(folder)]
    session, sample = Session(Path(folder, "killed")), ROOT / "tests/samples/format-1" / start[0]
    if sample.exists():
        shutil.copytree(sample, Path(folder, "unbroken"))
    else:
        finish("run", *start, "--name", "unbroken")
    command = ["resume", "killed", *growth] if growth else ["run", *start, "--name", "killed"]
    if growth:
        shutil.copytree(Path(folder, "unbroken"), session.folder)
        finish("resume", "unbroken", *growth)
    counts, state, changing = Counter(), "", bool(growth)
    while counts["kills"] < kills and (changing or state != "done"):
        before, first = session.read_status({}).files, changing and session.read_description({})
        stale = set(session.folder.glob("owner-*"))
        words = [
            sys.executable,
            "-c",
            _HURRIED,
            *command,
            "--workers",
            str(rng.randint(1, 3)),
            *place,
        ]
        with subprocess.Popen(words, stdout=DEVNULL, stderr=DEVNULL) as child:
            # While the description is being changed, or else once more work has been saved.
            until(
                partial(_has_begun, child, session, stale if changing else None, before),
                pause=0.002,
            )
            time.sleep(rng.uniform(0, 0.06 if changing else 0.15))
            promised = session.read_status({}).progress
            child.kill()
        counts["kills"] += child.returncode == -9
        counts["in a save"] += any(session.folder.rglob(".tmp-*"))
        counts["while changing or migrating"] += changing
        changing = changing and session.read_description({}) == first
        found = shown("killed")
        state, command = found["status"], ["resume", "killed", *growth]
        assert growth or found["progress"] >= promised
        assert not growth or any(point["results"] for point in found["points"])
    finish("resume", "killed", *growth)
    assert strict_json(shown("killed")["points"]) == strict_json(shown("unbroken")["points"])
    return counts


def _has_begun(child, session, stale_claims, files):
    if child.poll() is not None:
        return True
    if stale_claims is not None:
        return set(session.folder.glob("owner-*")) - stale_claims
    return session.read_status({}).files not in (files, [])


if __name__ == "__main__":
    rng, total = random.Random(0), Counter()
    for work in itertools.cycle(WORK):
        with tempfile.TemporaryDirectory() as scratch:
            counts = kill_and_resume(scratch, work, 14, rng)
        total += counts + Counter({"while growing": counts["kills"] * bool(work[1])})
        print(f"{dict(total)}; all whole and bit-identical", flush=True)
        if total["kills"] >= int(sys.argv[1]):
            break
