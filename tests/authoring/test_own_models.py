"""A user's model, from its first file to the sessions that it leaves."""

import csv
import math
import runpy
import shutil

import numpy as np
import pytest

import ctm_tui as ctm
from support import ROOT, session

DRIFT = ROOT / "tests" / "support" / "drift.py"
RELEASED_CLASSES = [
    f"{stem}Params"
    for stem in (
        "",
        "Phase",
        "Map",
        "Quantum",
        "Ensemble",
        "Window",
        "Beta",
        "Symmetry",
        "Noise",
        "Wave",
        "Evolution",
    )
]


@pytest.fixture
def slow(home):
    """The model's file. The analysis `drift` is in another."""
    source, plugins = DRIFT.read_text(), home / "plugins"
    (plugins / "drift.py").write_text(
        source.replace("def ctm_models", "def no").replace("@ctm.hookimpl\ndef no", "def no")
    )
    (plugins / "slow.py").write_text(source.replace("@ctm.hookimpl\ndef ctm_analyses", "def no"))
    return plugins / "slow.py"


def edit(path, old, new):
    path.write_text(path.read_text().replace(old, new))


def drift(k, mass):
    theta, p = 1.0, 0.5
    for _ in range(3):
        p += k * math.sin(theta)
        theta += p / mass
    return p


def test_the_help_follows_the_model(cli, slow):
    usual, own = cli("run drift --help").out, cli("run drift model=slow k=oops --help").out
    assert "moment of inertia" in own
    assert "moment of inertia" not in usual
    assert "A rotor with a mass" in usual
    assert "slow-heavy" in usual
    (record,) = [each for each in cli("plugins --json").json if each["name"] == "slow"]
    assert (record["kind"], record["keys"], record["presets"]) == (
        "model",
        ["mass"],
        ["slow-heavy"],
    )


def test_a_sweep_over_models_with_different_keys(cli, home, slow):
    ran = cli("run drift mass=4 phases=zero --sweep model=typical,slow --name a --json")
    expected = [drift(0.2, 1), drift(0.2, 4)]
    assert [each["p"]["value"] for each in ran.results] == pytest.approx(expected)
    grown = cli("resume a realizations=3 --sweep model=rotor --json").json["points"]
    assert [point["params"]["T"] for point in grown] == [10, 3, 1]
    assert "mass" not in cli("show a --point 1").out
    for suffix in ("csv", "npz", "json", "py", "toml"):
        assert cli(f"export a -o a.{suffix}").status == 0
    rows = csv.DictReader((home / "a.csv").read_text().splitlines())
    assert [row["mass"] for row in rows] == ["", "4.0", ""]
    assert cli("run a.toml --json").json["points"] == grown


def test_a_model_that_is_added_to_a_sweep_keeps_its_own_defaults(cli, slow):
    cli("run drift model=rotor --name a")
    cli("resume a --sweep model=sawtooth")
    points = cli("resume a --sweep model=slow --json").json["points"]
    assert [point["params"]["T"] for point in points] == [1, 1, 3]
    cli("export a -o a.toml")
    assert cli("run a.toml --json").json["points"] == points


def test_an_overlay_names_the_models_and_tells_of_their_other_keys(cli, home, slow):
    cli("run drift --name a")
    assert "drift · model=slow k=0.7 T=3" in cli("run drift --preset slow-heavy --name b").out
    assert "differ in k, mass" in cli("export a b -o both.csv").err
    labels = {row["series"] for row in csv.DictReader((home / "both.csv").read_text().splitlines())}
    assert labels == {"model = typical", "model = slow"}


def test_a_summary_quotes_no_remedy_but_that_on_offer(cli, slow):
    ran = cli("run drift --sweep k=6,9 --json")
    assert ran.json["summary"]["warnings"][0].endswith("Point 1: They are few.")
    assert "To try realizations=9:" in ran.err


def test_a_law_in_a_sweep_over_models_says_whose_it_is():
    sweep = {"model": ["typical", "harper"], "k": [0.1, 0.2]}
    result = ctm.run("lyapunov", T=100, phases="random", realizations=1, orbits=2, sweep=sweep)
    (chart,) = [chart for chart in result.report.charts if chart.title == "lambda"]
    assert [s.label for s in chart.series if s.style == "dashed"] == ["theory, model = typical"]


def test_a_default_of_a_model_is_read_as_its_key(cli, slow):
    edit(slow, '{"T": 3}', '{"phases": [0, 1]}')
    assert cli("run drift model=slow --json").json["points"][0]["params"]["T"] == 2


def test_an_edit_is_noticed_once_it_has_done_some_work(cli, slow):
    first = cli("run drift model=slow --name a --json").json
    edit(slow, "2 * self.mass", "3 * self.mass")
    shown = cli("show a --json").json
    assert shown["points"] == first["points"]
    assert "model slow has been edited since" in shown["warnings"][0]
    (warning,) = cli("resume a realizations=3 --json").json["warnings"]
    assert "model slow was edited between" in warning
    assert len(session("a").read_description({}).part_editions["model"]["slow"]) == 2


def test_a_finished_session_opens_without_its_model(cli, slow):
    first = cli("run drift model=slow --name a --json").json["points"]
    edit(slow, "import numpy", "import nowhere")
    assert "did not load: ModuleNotFoundError" in cli("run drift model=slow").err
    assert cli("run drift").status == 0
    slow.unlink()
    shown = cli("show a --json").json
    assert shown["points"] == first
    assert "needs the model 'slow'" in shown["warnings"][0]
    assert cli("resume a realizations=3").status == 1


def test_a_script_gives_its_own_class(slow):
    kind = runpy.run_path(DRIFT)["Slow"]
    slow.unlink()
    ctm.run("drift", model=kind(mass=5), phases="zero", name="a")
    with pytest.raises(ctm.CtmError, match="needs the model 'slow'"):
        ctm.resume("a", realizations=3)
    grown = ctm.resume("a", model=kind, realizations=3)
    assert (grown.report.values["p"].value, grown.warnings) == (pytest.approx(drift(0.2, 5)), [])
    assert len(ctm.run("drift", sweep={"model": [kind, "rotor"]}).points) == 2


@pytest.mark.parametrize("base", RELEASED_CLASSES)
def test_a_released_plugin_keeps_keys_of_the_new_names(cli, home, base):
    source = f"""
import ctm_tui as ctm
class Own(ctm.{base}):
    model: str = "ising"
    L: int = 4
    laws: float = 0.5
    regime: str = "hot"
class Old(ctm.Analysis):
    name, params = "old", Own
    def work(self, params, task):
        task.state["x"] = len(params.model + params.regime) * params.L + params.laws
    def report(self, params, tasks):
        return ctm.Report(dict(x=ctm.Value(float(tasks[0].state["x"]))))
@ctm.hookimpl
def ctm_analyses():
    return [Old()]
"""
    (home / "plugins" / "old.py").write_text(source)
    ran = cli("run old realizations=1 L=2 --sweep model=harper,xy --name a --json")
    assert [each["x"]["value"] for each in ran.results] == [18.5, 10.5]
    assert session("a").read_description({}).part_editions == {}


def test_the_new_model_passes_its_checks(cli, home):
    assert cli("plugins new my-own --model").status == 0
    assert cli("plugins check my-own k=50 a=3").out.count("ok  ") == 7
    assert "already a model" in cli("plugins new my-own --model").err
    assert cli("plugins new other --model --package").status == 0
    shutil.copy(home / "ctm-other" / "ctm_other.py", home / "plugins")
    assert "other" in cli("plugins").out.partition("\nmodel")[2]


def test_a_check_takes_a_preset(cli, slow):
    edit(slow, "p**2 / (2 * self.mass)", "np.sqrt(9 - self.mass + p**2)")
    assert "FAIL  its steps and formulas make a map" in cli("plugins check slow --preset heavy").out
    assert "no preset 'light'" in cli("plugins check drift --preset light").err


FAULTS = {
    "period 2π": {"potential": lambda self, theta: np.cos(theta / 2)},
    "Mend the preset": {"presets": {"poincare": {"a": ctm.Preset("", {"kk": 1})}}},
    "No analysis has the key": {"defaults": {"TT": 1}},
    "the default T=0": {"defaults": {"T": 0}},
    "strength failed.*test_own_models.py": {"strength": lambda self, t, rng: 1 / 0},
    "from rng": {"strength": lambda self, t, rng: np.random.default_rng().random(t.shape)},
    "is lost in one kick": {"energy": lambda self, p: np.sqrt(400 - p**2)},
    "torn apart": {"energy": lambda self, p: np.cos(1e7 * p) / 1e7},
    "keeps the norm.*Make energy real": {"energy": lambda self, p: np.sqrt(1e4 - p**2)},
    "away from its orbit": {"energy": lambda self, p: np.floor(p * 1000) / 1000},
}


@pytest.mark.parametrize("words", FAULTS)
def test_each_check_of_a_model_can_fail(words):
    kind = type("Faulty", (ctm.Model,), {"name": "faulty", "__module__": __name__, **FAULTS[words]})
    with pytest.raises(AssertionError, match=words):
        ctm.check_plugin(kind)
