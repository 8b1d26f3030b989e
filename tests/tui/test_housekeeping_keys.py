"""Notes, orders and the trash in the app; the menu's search; and cloned sweeps."""

import shutil

import pytest

from ctm_tui.inputs.fields import read_fields
from ctm_tui.inputs.sweeps import write_range
from support import WALK, session
from support.pilot import driven, opened


@driven
async def test_note_sort_delete_several_and_undo(bench, cli):
    for name, drift in (("a", 2), ("b", 3), ("c", 1)):
        cli(f"run walk drift={drift} --name {name}")
    async with opened(bench, "a") as user:
        await user.sees("a · walk")
        await user.answers("N", "A note on", "[b]x")
        await user.sees("Note: [b]x")
        await user.press("S", "end", "enter", "home")
        await user.sees("c · walk")
        await user.press("slash", *"drift>1", "enter", "M", "d")
        await user.sees("2 marked sessions")
        await user.press("y")
        await user.sees("No session matches")
        assert [entry.name for entry in bench.library.entries()] == ["c"]
        await user.press("U")
        await user.sees("Note: [b]x")
        assert session("b").exists()
        assert "marked" not in user.text


@driven
async def test_a_deletion_that_leaves_files_says_so_and_can_be_finished(bench, cli, monkeypatch):
    def refuse(folder, ignore_errors=False):
        if not ignore_errors:
            raise PermissionError(13, "Permission denied")

    cli("run walk --name a")
    async with opened(bench, "a") as user:
        await user.sees("a · walk")
        with monkeypatch.context() as patched:
            patched.setattr(shutil, "rmtree", refuse)
            await user.press("d", "F")
            await user.sees("Not everything was deleted")
        await user.press("T")
        await user.sees("an earlier deletion")
        await user.press("y")
        await user.sees("Emptied the trash")
    assert not bench.library.trash.remains()


@driven
async def test_the_menu_shows_every_analysis_and_finds_one_by_topic(bench):
    async with opened(bench) as user:
        await user.press("n")
        await user.sees("New session")
        assert all(f" {name} " in user.text for name in bench.catalog.plugins)
        await user.press(*"qqq", "enter")
        await user.sees("No analysis mentions")
        await user.press("ctrl+u", *"yorke", "enter")
        await user.sees("attractor: ")


@pytest.mark.parametrize(
    ("analysis", "key", "written"),
    [
        ("diffusion", "k", "0.05:0.5:4:log"),
        ("diffusion", "k", "0.1:0.2:7"),
        ("diffusion", "T", "10:1000:9:log"),
        ("spreading", "interval", "10us:70us:5:log"),
    ],
)
def test_a_range_is_written_as_it_was_typed(bench, analysis, key, written):
    axis = read_fields(bench.catalog.get(analysis), {key: written}, "").sweep[key]
    assert write_range(axis) == written
    assert write_range([axis[0], axis[1] + axis[1] / 1e15, *axis[2:]]) is None


@driven
async def test_the_clone_of_a_grown_sweep_has_few_digits_and_the_same_values(bench, cli):
    cli("run walk --sweep drift=1:10:3:log --name a")
    cli("resume a --sweep drift=2")
    async with opened(bench) as user:
        await user.sees("4 of 4 points")
        await user.answers("c", "[1.0,2.0,3.16228,10.0]", "")
        await user.sees("a-2 · walk")
    first, clone = (session(name).read_description({}).points for name in ("a", "a-2"))
    assert clone == first


@driven
async def test_a_plugin_file_that_is_new_needs_loading_and_not_installing(bench, cli, home):
    cli("run walk --name a")
    (home / "plugins" / WALK.name).unlink()
    assert not bench.catalog.find("walk")
    shutil.copy(WALK, home / "plugins")
    async with opened(bench) as user:
        await user.sees("press l")
        await user.press("l")
        await user.sees(lambda: "press l" not in user.text and "theory" in user.text)
