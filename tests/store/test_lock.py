import json
import os
import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from ctm_tui.store.lock import EXPIRY_SECONDS, BusyError, Lock, current_owner
from support import session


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
    Lock(home)
    assert current_owner(home).pid == os.getpid()


def test_of_many_who_find_a_dead_owner_one_wins(home):
    def attempt(_):
        try:
            return Lock(home)
        except BusyError:
            return None

    claim(home, socket.gethostname())
    with ThreadPoolExecutor(8) as pool:
        assert len(list(filter(None, pool.map(attempt, range(8))))) == 1


def test_a_fast_clock_does_not_let_a_running_session_be_deleted(cli, monkeypatch):
    cli("run walk --name a")
    claim(session("a").folder, "elsewhere")
    now = time.time()
    with monkeypatch.context() as patch:
        patch.setattr(time, "time", lambda: now + 2 * EXPIRY_SECONDS)
        assert "is running" in cli("rm a").err


def test_a_replaced_owner_finds_out_before_it_writes(home):
    frozen = Lock(home)
    os.utime(home / "owner-1.json", (0, 0))
    Lock(home)
    with pytest.raises(BusyError):
        frozen.heartbeat()
    frozen.release()
    assert current_owner(home)
