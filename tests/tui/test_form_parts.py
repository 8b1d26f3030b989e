"""The form shows the keys of the start and the observables that are chosen."""

import shutil

import pytest

from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.form.draft import Draft
from support import ROOT
from support.pilot import driven, opened


def go_to(user, key):
    for row in user.app.screen.query("_Fields > Horizontal"):
        if str(row.query_one("#key").render()) == key:
            row.query_one("Line").focus()


@driven
async def test_the_form_follows_the_start_and_the_observables(home, cli):
    shutil.copy(ROOT / "tests" / "support" / "own_parts.py", home / "plugins")
    cli("run spreading T=2 periods=4 realizations=2 start=pair m=3 --name a")
    bench = Workbench(workers=1)
    async with opened(bench) as user:
        await user.sees("done")
        await user.press("c")
        await user.sees("k: kick strength")
        go_to(user, "start")
        await user.sees("start: [θ,p], or pair, packet, rest")
        await user.press("down")
        await user.sees("m: the second site")
        go_to(user, "observe")
        await user.sees("observe: speed, entropy, ipr, return")
        await user.press(*"ipr,sp", "right")
        await user.press("down")
        await user.sees("speed.m: the power")  # the start has the name m
        await user.press("2")
        go_to(user, "start")
        await user.press("end", *["backspace"] * 4, *"rest", "enter")  # which gives m back
        await user.sees("a-2")
    bench.close()
    params = cli("show a-2 --json").json["points"][0]["params"]
    assert (params["start"], params["observe"], params["m"]) == ("rest", ["ipr", "speed"], 2)


@pytest.mark.parametrize(
    ("analysis", "model", "grows"),
    [("spreading", "harper", True), ("spreading", "rotor", False), ("floquet", "harper", False)],
)
def test_the_limit_of_a_growing_basis_is_shown_as_one(home, analysis, model, grows):
    bench = Workbench(workers=1)
    draft = Draft(bench, bench.catalog.get(analysis), {"model": model}, "", None, "a")
    shown = draft.preview().filled["N"]
    assert shown.startswith("up to ") == grows
    assert shown.removeprefix("up to ").isdigit()
