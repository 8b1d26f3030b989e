"""Plugins as outsiders write them, well and badly."""

import json
import shlex
import signal
import subprocess
import sys

import pytest

from support import WALK, owner, until

WORK = "        moves = task.rng().normal(params.drift, 1, params.steps)\n"
REPORT = "        mean, error = "


@pytest.fixture
def spoil(home):
    """Writes the plugin `bad`, which is `walk` with one change."""

    def write(old, new):
        source = WALK.read_text().replace('name = "walk"', 'name = "bad"')
        assert old in source
        (home / "plugins" / "bad.py").write_text(source.replace(old, new))

    return write


def test_a_new_plugin_works_as_it_is(cli, home):
    assert cli("plugins new my-study").status == 0
    assert len((home / "plugins" / "my_study.py").read_text().splitlines()) <= 45
    assert cli("plugins check my-study periods=20").status == 0
    points = cli("run my-study realizations=2 --sweep k=0.01,2 --json").json["points"]
    weak, strong = (point["results"]["far"]["value"] for point in points)
    assert weak == 0 < 0.8 < strong
    assert cli("plugins new my-study").status == 2


def test_a_new_package_passes_its_own_test(cli):
    assert cli("plugins new other --package").status == 0
    subprocess.run([sys.executable, "-m", "pytest", "-q", "ctm-other"], check=True)


@pytest.mark.parametrize(
    ("new", "words"),
    [
        ('name = "bad"; 1 / 0', "ZeroDivisionError"),
        ('name = "bad" (', "SyntaxError"),
        ('name = "bad"; raise SystemExit(3)', "sys.exit(3)"),
        ('name = "bad"; api_version = 99', "upgrade ctm-tui"),
    ],
)
def test_a_plugin_that_does_not_load_harms_nothing_else(cli, spoil, new, words):
    spoil('name = "bad"', new)
    (broken,) = [plugin for plugin in cli("plugins --json").json if plugin["error"]]
    assert words in broken["error"]
    assert "bad.py" in broken["error"]
    assert words in cli("run bad").err
    assert cli("run --help").status == cli("run walk").status == 0


def test_two_plugins_cannot_share_a_name(cli, spoil):
    spoil('name = "bad"', 'name = "walk"')
    (broken,) = [plugin for plugin in cli("plugins --json").json if plugin["error"]]
    assert "is taken" in broken["error"]
    assert cli("run walk").status == 0


@pytest.mark.parametrize("place", [WORK, REPORT])
@pytest.mark.parametrize("fault", ["1 / 0", "raise SystemExit"])
def test_a_failure_is_shown_with_its_file_and_line(cli, spoil, place, fault):
    spoil(place, f"        {fault}\n{place}")
    line = WALK.read_text().partition(place)[0].count("\n") + 1
    failed = cli("run bad --json")
    assert (failed.status, failed.json["status"]) == (1, "failed")
    assert f"bad.py:{line}" in failed.err


def test_work_by_an_edited_plugin_is_flagged_for_good(cli, spoil):
    spoil("", "")
    cli("run bad --name a")
    spoil("params.drift, 1,", "params.drift, 2,")
    assert not cli("resume a --json").json["warnings"]
    assert "was edited" in cli("resume a realizations=5 --json").err
    assert "was edited" in cli("show a").out


def test_parameters_of_every_type_survive_the_recipe_and_the_command(cli, spoil, home):
    fields = (
        "cut: float | None = 1; tags: list[str] = []; order: __import__('typing').Literal[1, 2] = 1"
    )
    spoil('gate: str = ""', f'gate: str = ""; {fields}')
    given = ["cut=none", 'tags=[a b, "c,d"]', "--sweep", "order=1,2"]
    points = cli("run bad --name a --json", *given).json["points"]
    assert points[1]["params"].items() >= {"cut": None, "tags": ["a b", "c,d"], "order": 2}.items()
    cli("export a -o a.toml")
    assert cli("run a.toml --json").json["points"] == points
    cli("export a -o a.json")
    command = json.loads((home / "a.json").read_text())["provenance"]["command"]
    assert cli("--json", *shlex.split(command)[1:]).json["points"] == points


def test_a_parameter_cannot_hide_a_method(cli, spoil):
    spoil('gate: str = ""', 'gate: str = ""; derived: int = 0')
    with pytest.warns(UserWarning, match="shadows"):
        assert "rename it" in cli("run bad").err


def test_printing_cannot_spoil_the_json(cli, spoil):
    spoil(WORK, f"{WORK}        print('hello'); __import__('os').write(1, b'low level')\n")
    assert cli("run bad --json").json["status"] == "done"


def test_a_task_that_never_returns_cannot_block_the_exit(spawn, spoil, home):
    spoil(WORK, "        Path('stuck').touch()\n        while True: pass\n")
    child = spawn("run bad")
    until((home / "stuck").exists)
    child.send_signal(signal.SIGINT)
    assert child.wait(30) == 130
    assert not owner("bad")


@pytest.mark.parametrize(
    ("old", "new", "check"),
    [
        ("task.rng()", "np.random.default_rng()", "is deterministic"),
        ('task.state.get("step", 0)', "0", "is resumable"),
        (WORK, f"{WORK}        task.state['x'] = object()\n", "runs, and its state can be saved"),
        ("params.drift, 1,", "params.realizations, 1,", "can take more realizations"),
        ("return Report(", "return (", "gives a valid report"),
    ],
)
def test_check_names_the_broken_promise(cli, spoil, old, new, check):
    spoil(old, new)
    checked = cli("plugins check bad")
    assert checked.status == 1
    assert f"FAIL  {check}: " in checked.out
