import errno
import json
import os

import pytest

from ctm_tui.runner import run as running
from ctm_tui.store import files
from support import contents, saved, session

HARMS = {
    "truncated": lambda path, data: path.write_bytes(data[: len(data) // 2]),
    "emptied": lambda path, data: path.write_bytes(b""),
    "flipped": lambda path, data: path.write_bytes(data[:70] + bytes([data[70] ^ 1]) + data[71:]),
    "missing": lambda path, data: path.unlink(),
}


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize(
    "victim", ["session.json", "session.backup.json", "status.json", "report-*", "checkpoints/*"]
)
def test_damage_is_named_kept_aside_and_repaired(cli, harm, victim):
    cli("run walk realizations=2 --name a")
    expected = cli("resume a realizations=4 --json").json["points"]
    folder = session("a").folder
    path = sorted(folder.glob(victim))[0]
    spared = contents(folder / "checkpoints")
    spared.pop(path, None)
    HARMS[harm](path, path.read_bytes())
    before = contents(folder)
    assert path.name in cli("show a --json").err
    assert contents(folder) == before
    resumed = cli("resume a --json")
    assert path.name in resumed.err
    assert resumed.json["points"] == expected
    assert spared.items() <= contents(folder).items()
    assert len(list(folder.glob("damaged/*"))) == (harm != "missing")
    assert not cli("show a --json").json["warnings"]


def test_a_ruined_session_hides_no_other(cli):
    for name in "ab":
        cli("run walk --name", name)
    for path in session("a").folder.glob("session*.json"):
        path.write_text("[")
    assert {s["name"]: s["status"] for s in cli("list --json").json} == {"a": "failed", "b": "done"}
    assert "Restore one" in cli("resume a").err
    assert cli("rm a").status == 0


def test_a_full_disk_pauses_and_the_last_checkpoint_stands(cli, monkeypatch):
    expected = cli("run walk --json").json["points"][0]["results"]
    monkeypatch.setattr(running, "CHECKPOINT_SECONDS", 0.1)
    sync = os.fsync

    def fills_up(descriptor):
        if saved("a").files:
            raise OSError(errno.ENOSPC, "No space left on device")
        sync(descriptor)

    with monkeypatch.context() as patch:
        patch.setattr(files.os, "fsync", fills_up)
        stopped = cli("run walk nap=0.04 --name a")
    assert stopped.status == 1
    assert "No space left" in stopped.err
    shown = cli("show a --json").json
    assert (shown["status"], shown["warnings"]) == ("paused", [])
    assert 0 < shown["progress"] < 1
    assert cli("resume a --json").json["points"][0]["results"] == expected


def test_a_read_only_session_can_be_viewed_and_exported(cli, spawn, home):
    cli("run walk --name a")
    before = contents(home / "sessions")
    session("a").folder.chmod(0o555)
    # Root would write there anyway, unless it gives up that power.
    as_user = ["setpriv", "--bounding-set=-dac_override"] * (os.geteuid() == 0)
    commands = ["show a", "export a -o a.csv", "resume a realizations=9"]
    children = [spawn(command, prefix=as_user) for command in commands]
    assert [child.wait() for child in children] == [0, 0, 1]
    assert "Cannot write" in children[-1].stderr.read()
    assert contents(home / "sessions") == before
    session("a").folder.chmod(0o755)


def test_a_newer_format_is_left_alone(cli, home):
    cli("run walk --name a")
    path = session("a").folder / "session.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": 99}))
    before = contents(home / "sessions")
    assert "Upgrade ctm-tui" in cli("resume a").err
    assert contents(home / "sessions") == before


@pytest.mark.parametrize(
    ("edit", "words"),
    [('name = "other"', "needs the plugin"), ('name = "walk"; state_version = 2', "state version")],
)
def test_a_finished_session_outlives_its_plugin(cli, home, edit, words):
    expected = cli("run walk --name a --json").json["points"]
    plugin = home / "plugins" / "walk.py"
    plugin.write_text(plugin.read_text().replace('name = "walk"', edit))
    before = contents(home / "sessions")
    assert cli("show a --json").json["points"] == expected
    assert cli("export a -o a.svg").status == 0
    assert words in cli("resume a realizations=9").err
    assert contents(home / "sessions") == before
