import itertools
import json
import os
import re
import shutil
import socket
import stat
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pytest

from ctm_tui.inputs.request import Request
from ctm_tui.runner.run import Run
from ctm_tui.runner.sessions import create
from ctm_tui.store.checkpoints import Checkpoints, Saved
from ctm_tui.store.lock import EXPIRY_SECONDS, BusyError, Lock, current_owner
from ctm_tui.store.session import Session, Status
from support import contents, session, until


def claim(folder, host, age=0.0):
    path = folder / "owner-1.json"
    path.write_text(json.dumps({"host": host, "pid": 2**30}))
    os.utime(path, (time.time() - age,) * 2)


def test_an_owner_on_another_host_holds_while_its_heart_beats(home, monkeypatch):
    monkeypatch.setattr("ctm_tui.store.lock._TWO_BEATS_SECONDS", 0.2)
    claim(home, "elsewhere")
    with pytest.raises(BusyError, match="elsewhere"):
        Lock(home)
    claim(home, "elsewhere", EXPIRY_SECONDS + 1)
    lock = Lock(home)
    assert current_owner(home).pid == os.getpid()
    lock.release()


def test_of_many_who_find_a_dead_owner_one_wins(home):
    def attempt(_):
        try:
            return Lock(home)
        except BusyError:
            return None

    claim(home, socket.gethostname())
    with ThreadPoolExecutor(8) as pool:
        winners = list(filter(None, pool.map(attempt, range(8))))
    assert len(winners) == 1
    winners[0].release()


def test_a_fast_clock_does_not_let_a_running_session_be_deleted(cli, monkeypatch):
    cli("run walk --name a")
    claim(session("a").folder, "elsewhere")
    now = time.time()
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: now + 2 * EXPIRY_SECONDS)
        assert "is running" in cli("rm a").err


def take_over(folder):
    (folder / "owner-9.json").write_text(json.dumps({"host": "elsewhere", "pid": 1}))


def test_a_replaced_owner_changes_nothing(home):
    frozen, store = Lock(home), Checkpoints(Session(home))
    for step in (1, 2):
        store.write({}, {(0, 0): Saved({"x": np.array(step)}, 0.5)})
    take_over(home)
    (home / "pause-request").touch()
    before, owned = contents(home), Session(home)
    for change in (
        store.prune,
        owned.clear_pause_request,
        lambda: owned.write_status(Status()),
        lambda: owned.set_aside("pause-request"),
    ):
        with pytest.raises(BusyError):
            change()
    assert contents(home) == before
    frozen.release()
    assert current_owner(home).host == "elsewhere"


@pytest.mark.parametrize("write", range(1, 5))
def test_a_run_that_is_replaced_during_any_write_stops_there(bench, monkeypatch, write):
    sync, writes, left = os.fsync, itertools.count(1), []

    def files():
        found = contents(session("a").folder).items()
        return {path: data for path, data in found if not re.search("tmp-|owner-", str(path))}

    def replaced_meanwhile(descriptor):
        is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        if is_file and session("a").owner() and next(writes) == write:
            take_over(session("a").folder)
            left.append(files())
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", replaced_meanwhile)
    new = create(bench.library, bench.catalog.get("walk"), Request("walk"), "a")
    with suppress(BusyError):  # the first write is part of starting
        run = Run(new, bench.catalog, bench._pool)
        assert run.wait(20)
        assert "taken this session over" in run.status().message
    assert left == [files()]
    (session("a").folder / "owner-9.json").unlink()


def test_the_heart_beats_during_a_slow_write(cli, monkeypatch):
    monkeypatch.setattr("ctm_tui.store.lock._BEAT_SECONDS", 0.01)
    sync, beats = os.fsync, []

    def slow(descriptor):
        for path in session("a").folder.glob("owner-*"):
            os.utime(path, (0, 0))
            until(lambda path=path: path.stat().st_mtime > 0, 10)
            beats.append(path)
        sync(descriptor)

    monkeypatch.setattr(os, "fsync", slow)
    assert cli("run walk --name a").status == 0
    assert beats


def test_on_this_host_an_owner_lives_without_a_heartbeat_but_a_copy_of_its_claim_does_not(home):
    lock, path = Lock(home), home / "owner-1.json"
    os.utime(path, (0, 0))
    shutil.copy2(path, home / "plugins")
    assert current_owner(home)
    assert not current_owner(home / "plugins")
    lock.release()
