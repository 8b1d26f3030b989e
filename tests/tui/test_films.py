"""Frames, tabs and the export dialog, at 80x24."""

import PIL.Image

from support.pilot import driven, opened


@driven
async def test_frames_play_and_the_one_on_show_is_exported(bench, cli, home):
    cli("run husimi N=256 orbits=50 times=0:10:3 --name a")
    async with opened(bench) as user:
        await user.sees("play with v")
        await user.press("v")
        await user.sees("(1 of 3; v stops)")
        await user.sees("(2 of 3; v stops)")
        await user.press("v")
        await user.sees("play with v")
        await user.answers("e", "A .gif", ["ctrl+u", *"f.png"])
        await user.sees((home / "f.png").exists)
    with PIL.Image.open(home / "f.png") as still:
        assert still.height < still.width


@driven
async def test_tabs_carry_symbols_and_count_the_hidden(bench, cli):
    cli("run diffusion realizations=2 --sweep k=0.2,0.4 --sweep T=10,20 --name a")
    async with opened(bench) as user:
        await user.sees(" more →")
        (tabs,) = (line for line in user.text.splitlines() if " more →" in line)
        assert " D/D0 " in tabs
        assert "_over_" not in tabs


@driven
async def test_an_overlay_is_exported_with_the_labels_given(bench, cli, home):
    cli("run walk drift=1 --name a")
    cli("run walk drift=2 --name b")
    async with opened(bench) as user:
        await user.sees("done in")
        await user.press("m", "down", "o")
        await user.sees("Overlay of 2")
        await user.answers("e", "labels=A,B", ["ctrl+u", *"f.csv labels=up,on"])
        await user.sees((home / "f.csv").exists)
    assert '"mean, up"' in (home / "f.csv").read_text()
