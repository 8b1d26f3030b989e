"""A user's start and observable, from their file to the sessions that they leave."""

import json
import runpy
import shlex
import shutil

import pytest

import ctm_tui as ctm
from support import ROOT, session

PARTS = ROOT / "tests" / "support" / "own_parts.py"
# The kicks are too weak to move anything, so the speed is that of the start: (ħm)^power / 2.
STILL = {"k": 1e-9, "hbar": 0.7, "T": 2, "periods": 4, "realizations": 2, "N": 64}
RUN = "run spreading " + " ".join(f"{key}={value}" for key, value in STILL.items())
BOTH = f"{RUN} start=pair m=3 observe=[speed] speed.m=2"
SPEED = pytest.approx((0.7 * 3) ** 2 / 2)


@pytest.fixture
def file(home):
    return shutil.copy(PARTS, home / "plugins" / "own.py")


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_they_are_listed_and_in_the_help(cli, file):
    records = {each["name"]: each for each in cli("plugins --json").json}
    assert [records[name]["kind"] for name in ("pair", "speed")] == ["start", "observable"]
    usual = cli("run spreading --help").out
    assert "Two momenta" in usual
    assert "the second site" not in usual
    own = cli("run spreading start=pair observe=[speed] k=oops --help").out
    assert "the second site" in own
    assert "speed.m" in own
    assert "spreading start=pair" in cli("run pair").err
    assert "Add start=pair" in cli("run spreading m=2").err


def test_the_recipe_and_the_command_give_the_same_run(cli, home, file):
    ran = cli(f"{BOTH} --sweep start=rest,pair --name a --json".replace(" start=pair ", " "))
    assert [each["speed"]["value"] for each in ran.results] == [pytest.approx(0), SPEED]
    for suffix in ("csv", "npz", "json", "py", "toml"):
        assert cli(f"export a -o a.{suffix}").status == 0
    assert cli("run a.toml --json").json["points"] == ran.json["points"]
    command = json.loads((home / "a.json").read_text())["provenance"]["command"]
    assert cli("--json", *shlex.split(command)[1:]).json["points"] == ran.json["points"]


def test_a_sweep_grows_by_a_start_of_another_form(cli, home, file):
    cli(f"{RUN} start=pair m=3 observe=[speed] --name a")
    grown = cli("resume a --sweep start=[1,2] --json")
    assert [point["params"]["start"] for point in grown.json["points"]] == ["pair", [1, 2]]
    cli("export a -o a.toml")
    assert cli("run a.toml --json").json["points"] == grown.json["points"]


def test_an_edit_is_noticed(cli, file):
    cli(f"{BOTH} --name a")
    edit(file, "1j * (at.n", "2j * (at.n")
    shown = " ".join(cli("show a --json").json["warnings"])
    assert "start pair has been edited since" in shown
    resumed = " ".join(cli("resume a realizations=3 --json").json["warnings"])
    assert "start pair was edited between" in resumed
    assert "observable speed was edited between" in resumed


@pytest.mark.parametrize("missing", ["start 'pair'", "observable 'speed'"])
def test_a_missing_one_is_named(cli, file, missing):
    first = cli(f"{BOTH} --name a --json").json["points"]
    edit(file, f'name = "{missing.split()[1][1:-1]}"', 'name = "other"')
    shown = cli("show a --json").json
    assert shown["points"] == first
    assert f"needs the {missing}" in shown["warnings"][0]
    assert f"needs the {missing}" in cli("resume a realizations=3").err


def test_a_name_of_a_built_in_stays_the_users(cli, file):
    before = cli(f"{RUN} start=rest observe=[ipr] --name old --json").results
    edit(file, '"pair"', '"rest"')
    edit(file, '"speed"', '"ipr"')
    (own,) = cli(f"{RUN} start=rest m=3 observe=[ipr,builtin.ipr] ipr.m=2 --json").results
    assert (own["ipr"]["value"], own["builtin.ipr"]["value"]) == (SPEED, pytest.approx(0.5))
    (usual,) = cli(f"{RUN} observe=[builtin.ipr] --json").results
    assert usual["builtin.ipr"]["value"] == pytest.approx(1)
    assert "start=builtin.rest" in cli("plugins").out
    resumed = cli("resume old realizations=3 --json")
    assert resumed.results[0]["ipr"]["value"] == pytest.approx(before[0]["ipr"]["value"])
    assert not resumed.json["warnings"]


def test_a_script_gives_its_own_classes():
    made = runpy.run_path(PARTS)
    pair, speed = made["Pair"], made["Speed"]
    ctm.run("spreading", STILL, start=pair(m=3), observe=[speed(m=2)], name="a")
    assert set(session("a").read_description({}).part_editions) == {"model", "start", "observable"}
    with pytest.raises(ctm.CtmError, match="needs the observable 'speed'"):
        ctm.resume("a", parts=[pair], realizations=3)
    grown = ctm.resume("a", parts=[pair, speed], realizations=3)
    assert grown.report.values["speed"].value == SPEED
    assert not [warning for warning in grown.warnings if "edited" in warning]
    swept = ctm.run("spreading", STILL, observe=[speed, "ipr"], sweep={"start": [pair, "rest"]})
    found = [point.report.values["ipr"].value for point in swept.points]
    assert found == pytest.approx([0.5, 1])
    with pytest.raises(ctm.InputError, match="its keys apart"):
        ctm.run("spreading", STILL, sweep={"start": [pair(m=1), pair(m=2)]})
