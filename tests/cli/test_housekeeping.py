"""Filters, orders, notes and the trash."""

import errno
import os
import shutil
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Request
from ctm_tui.render.tables import heading
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from ctm_tui.store import trash
from ctm_tui.store.search import matching
from ctm_tui.store.sorting import in_order, read_order
from support import contents, session

SAMPLES = Path(__file__).parents[1] / "samples"
LABORATORY = {"model": "rotor", "atom": "Rb85", "wavelength": "780nm", "k": 5}


@pytest.fixture(scope="module")
def entries(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    shutil.copytree(SAMPLES / "format-2" / "echo-finished", folder / "released")  # k=0.5 T=20
    bench = Workbench(folder, folder / "no-plugins")
    for name, analysis, values, sweep in [
        ("run-10", "lyapunov", {"model": "harper", "k": 3, "L": 2}, {}),
        ("run-2", "diffusion", {"x": 100}, {"T": "10,100"}),  # k = 3.162 and 0.1
        ("atoms=cold", "spreading", LABORATORY | {"interval": "36us"}, {}),
    ]:
        plugin = bench.catalog.get(analysis)
        create(bench.library, plugin, Request.of(plugin).updated(plugin, values, sweep), name)
    bench.library.open("run-2").write_note("For Figure 3; try model=harper")
    return bench.library.entries()


@pytest.mark.parametrize(
    ("wanted", "names"),
    [
        ("k>1", "atoms=cold run-10 run-2"),
        ("k > 3", "atoms=cold run-2"),
        ("k≥3 k<=3", "run-10"),
        ("k>1 T=100", ""),  # both hold, but at different points
        ("k<1 t=1e2", "run-2"),
        ("k=1/2", "released"),
        ("k=3.162", "run-2"),
        ("k=3.16", ""),
        ("model=harper", "run-10"),
        ("model=typical", "released run-2"),
        ("model!=Typical", "atoms=cold run-10"),
        ("L>0", "run-10"),
        ("interval=36us", "atoms=cold"),
        ("interval=0.036 ms cold", "atoms=cold"),
        ("interval<36µs", ""),
        ("atom=85Rb", "atoms=cold"),
        ("atoms=cold", "atoms=cold"),
        ("figure DIFF", "run-2"),
        ("status=done", "released"),
        ("harmonics=[1] echo", "released"),
    ],
)
def test_a_filter(entries, wanted, names):
    assert sorted(entry.name for entry in matching(entries, wanted)) == names.split()


@pytest.mark.parametrize(
    ("wanted", "words"),
    [("k>", "needs a value"), ("k=big", "not a number"), ("interval=36", "needs a unit")],
)
def test_a_bad_filter_says_why(entries, wanted, words):
    with pytest.raises(InputError, match=words):
        matching(entries, wanted)


@given(st.lists(st.sampled_from([*"kT<>=! 1.e-[(π\0", "model", "interval", "us", "9" * 400])))
def test_any_filter_is_answered_or_refused(entries, pieces):
    try:
        found = matching(entries, "".join(pieces))
    except InputError as error:
        refusal = str(error)
        assert refusal.endswith(".")
    else:
        assert found == [entry for entry in entries if entry in found]


@pytest.mark.parametrize(
    ("order", "names"),
    [
        ("name", "atoms=cold released run-2 run-10"),
        ("k", "run-2 released run-10 atoms=cold"),
        ("analysis", "run-2 released run-10 atoms=cold"),
        ("L", "run-10 atoms=cold run-2 released"),
    ],
)
def test_an_order(entries, order, names):
    assert [e.name for e in in_order(entries, read_order(entries, order))] == names.split()


def listed(cli, *words):
    return [entry["name"] for entry in cli("list --json --sort name", *words).json]


def test_a_note_is_text_and_changes_no_other_file(cli):
    cli("run walk --name a")
    folder, note = session("a").folder, "[red]$x$[/] \x1b[2J é"
    before = contents(folder)
    cli("note a", note)
    assert contents(folder).items() > before.items()
    cli("rename a b")
    assert cli("note b").out == "[red]$x$[/] \\x1b[2J é\n"
    assert "[red]$x$[/]" in cli("list é").out
    assert cli("note b", "x" * 501).status == 2
    assert cli("list --json").json[0]["note"].endswith("é")
    cli("note b", "")
    cli("rename b a")
    assert contents(folder) == before


def test_deleting_several_and_undoing_it(cli, home):
    for name in "abc":
        cli(f"run walk --name {name}")
    before = contents(session("b").folder)
    assert cli("rm a typo").status == 2
    assert listed(cli) == ["a", "b", "c"]
    cli("rm c")
    cli("rm a b a")
    cli("run walk drift=2 --name a")
    assert "it is now 'a-2'" in cli("restore").err
    assert listed(cli, "drift=0") == ["a-2", "b"]
    assert contents(session("b").folder) == before
    cli("rm b")
    cli("restore c")
    cli("rm a --forever")
    assert listed(cli) == ["a-2", "c"]
    assert [line.split()[0] for line in cli("trash").out.splitlines()] == ["name", "b"]
    cli("trash --empty")
    assert not any((home / "sessions" / ".trash").iterdir())
    assert "nothing to restore" in cli("restore").err


def test_nothing_is_deleted_while_one_of_them_runs(cli, bench, gate):
    cli("run walk --name a")
    plugin = bench.catalog.get("walk")
    request = Request.of(plugin).updated(plugin, {"gate": str(gate)})
    bench.start(create(bench.library, plugin, request, "b"))
    assert cli("rm a b").status == 1
    assert cli("note b still going").status == 0
    assert listed(cli) == ["a", "b"]


@pytest.mark.parametrize(
    ("bound", "value", "kept"),
    [("MOST_DELETIONS", 2, "cb"), ("MOST_BYTES", 1, "c"), ("MOST_DAYS", 30, "cb")],
)
def test_the_trash_is_bounded_but_keeps_the_last_deletion(
    cli, bench, monkeypatch, bound, value, kept
):
    monkeypatch.setattr(trash, bound, value)
    bin_ = bench.library.trash
    for name in "abc":
        cli(f"run walk --name {name}")
        cli(f"rm {name}")
        if (bound, name) == ("MOST_DAYS", "a"):
            long_ago = time.time_ns() - 31 * 86400 * 10**9
            bin_.deletions()[0].folder.rename(bin_.folder / str(long_ago))
    assert [deletion.sessions()[0].name for deletion in bin_.deletions()] == list(kept)
    assert len(list(bin_.folder.iterdir())) == len(kept)


def test_of_a_linked_session_only_the_link_is_deleted(cli, home):
    cli("run walk --name a")
    session("a").folder.rename(home / "elsewhere")
    (home / "sessions" / "a").symlink_to("../elsewhere")
    before = contents(home / "elsewhere")
    cli("rm a")
    cli("restore")
    assert listed(cli) == ["a"]
    cli("rm a")
    cli("trash --empty")
    (home / "sessions" / "a").symlink_to("../elsewhere")
    assert "the files stay in" in cli("rm a --forever").err
    assert contents(home / "elsewhere") == before


@pytest.mark.parametrize("commands", [["rm a b --forever"], ["rm a", "rm b", "trash --empty"]])
def test_files_that_remain_are_an_error_and_are_tried_again(cli, home, monkeypatch, commands):
    def files_left():
        return [path.name for path in (home / "sessions").rglob("*") if path.is_file()]

    def unlink(path, *, dir_fd=None, really=os.unlink):
        if Path(path).name == "protected":
            raise PermissionError(errno.EACCES, "Permission denied")
        really(path, dir_fd=dir_fd)

    for name in "ab":
        cli(f"run walk --name {name}")
        (session(name).folder / "protected").write_text("data")
    with monkeypatch.context() as patched:
        patched.setattr(os, "unlink", unlink)
        *_, last = [cli(command) for command in commands]
        assert last.status == cli("trash --empty").status == 1
    assert "Permission denied. Files remain in" in last.err
    assert files_left() == ["protected"] * 2
    assert "left behind" in cli("trash").err
    assert cli("trash --empty").status == 0
    assert files_left() == []
    assert "is empty" in cli("trash").err


def test_a_heading_has_the_realizations_that_a_goal_has_added(cli):
    (point,) = cli("run walk realizations=4 --until end=0.7 --name a --json").json["points"]
    now = point["params"]["realizations"]
    assert now > 4
    assert f"realizations={now} " in heading("a", session("a").read_description({}))
    assert f"realizations={now} " in cli("list").out
