"""The app driven by Pilot, at 80x24."""

import errno
import os
import shutil

import pytest

from ctm_tui.render.look import Look
from ctm_tui.tui.app import CtmApp
from ctm_tui.tui.charts.view import ChartView
from ctm_tui.tui.widgets.help import explained
from support import WALK, owner, saved, session
from support.pilot import driven, opened


@driven
async def test_from_the_welcome_to_a_result(bench, cli):
    async with opened(bench) as user:
        await user.sees("start an analysis")
        await user.press("n")
        await user.sees("New session")
        await user.press(*"diffusion")
        await user.sees("Method: D is the slope")
        await user.press("enter")
        await user.sees("x = 6.325")
        await user.press(*"0,3")
        await user.sees("x = 9.487")
        await user.press("down", *"1e99")
        await user.sees("keep k between")
        await user.press("enter", "ctrl+u", *"20", "down", "down", *"64", "enter")
        await user.sees("done in")
        await user.sees("D_over_D0")
        await user.sees("── measured")
    (point,) = cli("show diffusion --json").json["points"]
    assert point == cli("run diffusion x=20 realizations=64 --json").json["points"][0]


@driven
async def test_a_preset_fills_the_form(bench):
    async with opened(bench) as user:
        await user.press("n")
        await user.sees("New session")
        await user.press(*"local", "enter")
        await user.sees("F2 to choose")
        await user.press("f2", "down", "enter")
        await user.sees("ℓ0 = 98.28")
        await user.press("escape")
        await user.sees("Welcome")


@driven
async def test_pause_resume_rename_and_move(bench, cli, gate):
    cli(f"run walk gate={gate} --name a --detach")
    async with opened(bench) as user:
        await user.sees("in the background")
        await user.answers("plus", "new total", "")
        await user.sees("Pause it")
        await user.press("escape", "b")
        await user.sees(lambda: "a" in bench.active)
        await user.answers("r", "A new name", "b")
        await user.sees(lambda: "b" in bench.active and "b · walk" in user.text)
        await user.press("space")
        await user.sees("space resumes")
        assert not owner("b")
        gate.unlink()
        await user.press("space")
        await user.sees("done in")
        await user.answers("plus", "new total", "6")
        await user.sees(lambda: session("b").read_description({}).params["realizations"] == 6)
        await user.sees(lambda: saved("b").state == "done")


@driven
async def test_clone_export_copy_and_delete(bench, cli, home):
    cli("run walk drift=2 --name a")
    (home / "a.svg").touch()
    async with opened(bench) as user:
        await user.sees("theory 40")
        await user.answers("e", "The file to write", "a.xls")
        await user.sees("must end in")
        await user.press("ctrl+u", *"a.svg", "enter")
        await user.sees("Press enter again")
        await user.press("enter")
        await user.sees((home / "a.svg").read_bytes)
        await user.sees(lambda: "The file to write" not in user.text)
        await user.press("y")
        assert "drift=2.0" in user.app.clipboard
        await user.answers("c", "walk: A random walk", "")
        await user.sees("a-2 · walk · drift=2")
        await user.press("d", "n")
        assert session("a-2").exists()
        await user.press("d", "y")
        await user.sees(lambda: not session("a-2").exists())
    assert session("a").exists()


@driven
async def test_sweep_points_tabs_filter_and_overlay(bench, cli):
    cli("run walk --sweep drift=1,3 --name sweep")
    cli("run walk --name [red]one")
    cli("run walk drift=1 --name two")
    async with opened(bench, "sweep") as user:
        await user.sees("2 of 2 points")
        await user.press("p", "end", "enter")
        await user.sees("theory 60")
        await user.press("left")
        await user.sees("versions")
        await user.press("slash", *"drift=0 steps=20", "enter")
        await user.sees(lambda: "[red]one · walk" in user.text and "two" not in user.text)
        await user.press("m", "escape", "up", "o")
        await user.sees("mean, drift = 1")
        await user.sees("mean, drift = 0")


@driven
async def test_a_chart_zooms_goes_log_and_is_read_off(bench, cli):
    cli("run walk drift=5")
    async with opened(bench) as user:
        await user.sees("theory 100")
        await user.press("enter")
        await user.sees("mean: 10, ")
        view = user.app.screen.query_one(ChartView)
        low, high = view.panels[0].x.limits
        await user.press("plus")
        await user.sees(lambda: view.panels[0].x.limits[0] > low)
        assert view.panels[0].x.high - view.panels[0].x.low == pytest.approx((high - low) / 2)
        await user.press("y")
        await user.sees(lambda: view.panels[0].y.log)
        await user.press("0")
        await user.sees(lambda: view.panels[0].x.limits == (low, high))


@driven
async def test_a_full_disk_stays_on_the_screen(bench, cli, gate, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    cli(f"run walk gate={gate} --name a --detach")
    cli("pause a")
    async with opened(bench) as user:
        await user.sees("space resumes")
        await user.press("space")
        await user.sees("▶ a")
        monkeypatch.setattr(os, "fsync", full)
        await user.sees(lambda: not bench.active)
        await user.sees("No space")
        user.app.clear_notifications()
        await user.sees("! Cannot write")


@driven
async def test_a_long_list_arrives_whole(bench, cli):
    cli("run walk --name oldest")
    for number in range(60):
        shutil.copytree(session("oldest").folder, session(f"s{number}").folder)
    os.utime(session("oldest").folder, (0, 0))
    async with opened(bench, "oldest") as user:
        await user.sees("oldest · walk")
        await user.sees("✓ oldest")


@driven
async def test_frames_step_through_the_times(bench, cli):
    cli("run husimi N=256 times=0,7")
    async with opened(bench) as user:
        await user.sees("t = 7 (2 of 2")
        await user.press("full_stop")
        await user.sees("t = 0 (1 of 2")


@driven
async def test_exploring_saves_what_is_on_the_screen(bench, cli):
    async with opened(bench) as user:
        await user.press("x")
        await user.sees("cursor θ")
        await user.press("k", "r", "plus")
        await user.sees(lambda: user.app.screen.view.panels[0].x.low > 0)
        await user.pilot.click(ChartView, offset=(20, 5))
        await user.sees("marked orbit")
        await user.press("n")
        await user.sees(lambda: saved("explored").state == "done")
    params = cli("show explored --json").json["points"][0]["params"]
    assert (params["k"], params["seed"], len(params["marked"])) == (0.055, 1, 2)
    assert params["window"][1] - params["window"][0] == pytest.approx(3.14159)


@driven
async def test_the_explorer_finds_an_orbit_in_view(bench):
    async with opened(bench) as user:
        await user.press("x")
        await user.sees("cursor θ")
        await user.press("o")
        await user.sees("unstable manifold")


@driven
async def test_plugins_reload_and_their_words_stay_text(bench, home):
    async with opened(bench) as user:
        await user.sees("Welcome")
        (home / "plugins" / "bad.py").write_text("raise ValueError('[/x]\\x1b[2J')")
        (home / "plugins" / "more.py").write_text(WALK.read_text().replace('"walk"', '"more"'))
        await user.press("l")
        await user.sees(r"[/x]\x1b[2J")
        assert "more" in bench.catalog.plugins


@driven
async def test_help_palette_theme_and_scheduler(bench, home):
    async with opened(bench) as user:
        await user.press("question_mark")
        await user.sees("Grow: more")
        await user.press("escape", "colon", *"Theme")
        await user.sees("light or dark")
        await user.press("enter")
        await user.sees(lambda: not user.app.current_theme.dark)
        await user.answers("s", "Dask scheduler", "127.0.0.1:1")
        await user.sees(lambda: bench.scheduler == "127.0.0.1:1")
    assert not CtmApp(bench, Look()).current_theme.dark


@pytest.mark.parametrize("sessions", ["none", "ruined", "finished"])
@driven
async def test_no_key_crashes(bench, cli, sessions):
    if sessions != "none":
        cli("run walk --name a")
    for path in session("a").folder.glob("session*.json") if sessions == "ruined" else ():
        path.write_text("")
    async with opened(bench) as user:
        await user.sees({"none": "Welcome", "ruined": "Restore", "finished": "mean"}[sessions])
        home = user.app.screen
        for key in {binding.key.split(",")[0] for binding in explained(home)} - {"q", *"1234"}:
            await user.press(key)
            await user.pilot.pause(0.05)
            await user.press("escape")
        assert user.app.is_running


@driven
async def test_one_key_starts_an_example_that_explains_itself(bench):
    async with opened(bench) as user:
        await user.sees("Welcome")
        await user.press("3")
        await user.sees("chaos-map · k=")
        await user.sees("done in")
        await user.press("left", "left")
        await user.sees("Source: Skokos")


@driven
async def test_warnings_stand_in_full_beside_any_chart(bench, cli):
    warning = cli("run diffusion periods=10 realizations=2 --json").json["points"][0]["warnings"][0]
    async with opened(bench) as user:
        for key in ("escape", "enter"):
            await user.press(key)
            await user.sees(lambda: warning in " ".join(user.text.split()))


@driven
async def test_a_zoomed_chart_is_exported_and_fetched(bench, cli, home, monkeypatch):
    monkeypatch.setenv("SSH_CONNECTION", "192.0.2.1 50000 192.0.2.7 2222")
    cli("run walk drift=5")
    async with opened(bench) as user:
        await user.sees("theory 100")
        await user.press("enter")
        await user.sees("mean: 10, ")
        view = user.app.screen.query_one(ChartView)
        await user.press("plus")
        await user.sees(lambda: view.panels[0].x.low > 1)
        await user.answers("e", "The file to write", "z.py width=single")
        await user.sees("To fetch it")
        await user.press("y")
        await user.sees(lambda: user.app.clipboard.startswith("scp -P 2222 "))
        assert user.app.clipboard.endswith(f"@192.0.2.7:{home}/z.py .")
        assert f"xlim={list(view.panels[0].x.limits)}" in (home / "z.py").read_text()


@driven
async def test_the_scorecard_is_read_in_the_app(bench, cli):
    cli("paper weak-chaos --quick")
    async with opened(bench) as user:
        await user.press("P")
        await user.sees("D/D0 at k = 0.1")
        await user.sees("To do: fig2, ")


@driven
async def test_a_small_screen_opens_a_section_in_close_up(bench, cli):
    cli("run poincare periods=100")
    async with opened(bench) as user:
        await user.sees("p, close-up")
        await user.press("enter", "0")
        await user.sees(lambda: "cursor" in user.text and "close-up" not in user.text)
        assert user.app.screen.query_one(ChartView).panels[0].y.low == 0


@driven
async def test_the_form_follows_the_model(bench, cli):
    cli("run poincare orbits=2 periods=20 --name a")
    async with opened(bench) as user:
        await user.sees("done")
        await user.press("c")
        await user.sees("typical, ")
        assert "L cos p" not in user.text
        await user.press("up", *"har", "right")
        await user.sees("L cos p")
        await user.press("down", "3", "up", "end", *",rotor", "enter")
        await user.sees("model=harper,rotor")
    harper, rotor = (point["params"] for point in cli("show a-2 --json").json["points"])
    assert (harper["L"], "L" in rotor) == (3, False)


@driven
async def test_the_explorer_takes_a_model(bench):
    async with opened(bench) as user:
        await user.press("x")
        await user.sees("k_c=")
        await user.press("m")
        await user.sees("Harper")
        await user.press(*["down"] * list(bench.catalog.models.loaded).index("harper"), "enter")
        await user.sees("model=harper L=2 k=2 T=1")
        await user.answers("M", "The keys of harper", "L=3")
        await user.sees("L=3 k=2")
        await user.press("z")
        await user.sees("L=3 k=0.05 T=10 phases=random seed=0")
        assert "k_c" not in user.text
