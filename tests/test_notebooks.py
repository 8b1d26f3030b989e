"""What people do in notebooks, scripts and process pools."""

import os
import pickle
import subprocess
from pathlib import Path

import numpy as np
import pytest

import ctm_tui as ctm
from support import COMMAND, session

CELL = """
import ctm_tui as ctm
SCALE = {scale}
def value(task):
    return SCALE * task.index + {offset}
class Mine(ctm.Analysis):
    name, params = "mine", ctm.Params
    def work(self, params, task):
        task.state["x"] = value(task)
    def report(self, params, tasks):
        return ctm.Report({{"x": ctm.Value(tasks[-1].state["x"])}})
"""
USES_A_HELPER = """
import ctm_tui as ctm
{importing}
class Mine(ctm.Analysis):
    name, params = "mine", ctm.Params
    def work(self, params, task):
        task.state["x"] = helper.value()
    def report(self, params, tasks):
        return ctm.Report({{"x": ctm.Value(tasks[-1].state["x"])}})
@ctm.hookimpl
def ctm_analyses():
    return [Mine()]
"""


def from_a_cell(scale=1, offset=0):
    exec(CELL.format(scale=scale, offset=offset), names := {"__name__": "__main__"})
    return names["Mine"]()


@pytest.mark.parametrize("edit", [{}, {"scale": 2}, {"offset": 1}])
def test_an_edited_cell_is_noticed_and_one_run_again_is_not(edit):
    ctm.run(from_a_cell(), name="a")
    resumed = ctm.resume("a", analysis=from_a_cell(**edit), realizations=2)
    assert any("edited" in warning for warning in resumed.warnings) == bool(edit)


@pytest.mark.parametrize("importing", ["import helper", "from . import helper"])
def test_a_plugin_imports_a_helper_beside_it_and_an_edit_to_that_is_noticed(cli, home, importing):
    (home / "plugins" / "mine.py").write_text(USES_A_HELPER.format(importing=importing))
    (home / "plugins" / "helper.py").write_text("from _deeper import value")
    (home / "plugins" / "_deeper.py").write_text("def value(): return 1")
    assert not any(plugin["error"] for plugin in cli("plugins --json").json)
    assert not ctm.run("mine", name="a").warnings
    (home / "plugins" / "_deeper.py").write_text("def value(): return 2")
    resumed = ctm.resume("a", realizations=2)
    assert resumed.report.values["x"].value == 2
    assert "edited" in resumed.warnings[0]


def test_results_and_used_maps_can_be_pickled():
    result = pickle.loads(pickle.dumps(ctm.run("walk", sweep={"drift": [0, 1]})))
    assert result.arrays(1)["path"].shape == (4, 21)
    the_map, psi = ctm.QuantumMap(0.5, [0.1, 0.2], 0.3, 64), np.eye(64)[3]
    expected = the_map.evolve(psi, 5)
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(the_map)).evolve(psi, 5), expected)


def test_paths_and_recipes(home):
    (home / "r.toml").write_text('analysis = "walk"\nsteps = 7')
    assert ctm.run(home / "r.toml", name="a", drift=1).points[0].params["steps"] == 7
    for place in (session("a").folder, str(session("a").folder), Path("a")):
        assert ctm.open_session(place).status == "done"


class Series:
    """As much of pandas' as matters here."""

    def __init__(self, values):
        self._values = values

    def __array__(self, dtype=None, copy=None):
        return np.array(self._values, dtype)


def test_arrays_of_any_kind():
    phases = ctm.random_phases(0, 4)
    for given in (phases, phases.T, Series(phases[:, 0]), list(phases[:, 0])):
        assert ctm.run("poincare", phases=given, periods=1).points[0].params["phases"] == list(
            phases[:, 0]
        )
    for axis in (np.geomspace(4, 256, 7), Series(np.geomspace(4, 256, 7))):
        points = ctm.run("poincare", periods=1, sweep={"T": axis}).points
        assert [point.params["T"] for point in points] == [4, 8, 16, 32, 64, 128, 256]
    psi = ctm.coherent_state(256, 1, 2)
    np.testing.assert_array_equal(ctm.husimi(psi[:, None], 16), ctm.husimi(psi, 16))


def test_float32_input_is_computed_in_double():
    def results(kind):
        k, hbar, x = kind(0.5), kind(0.375), np.array([1.25, 2.5], kind)
        classical, quantum = ctm.ClassicalMap(k, x), ctm.QuantumMap(k, x, hbar, 64, x, beta=k)
        psi = ctm.coherent_state(64, *x)
        ends = [
            classical.iterate(x, x, 9),
            classical.tangent(x, x, x, x, 9),
            quantum.evolve(psi, 9),
        ]
        return [np.array(end).tobytes() for end in ends]

    assert results(np.float32) == results(np.float64)


def test_export_ignores_a_notebooks_backend_and_a_missing_latex(cli, home):
    cli("run walk --name a")
    (home / "matplotlibrc").write_text("text.usetex: True")
    environment = os.environ | {"MPLBACKEND": "inline", "PATH": ""}
    subprocess.run([*COMMAND, "export", "a", "-o", "a.png"], env=environment, check=True)
    assert (home / "a.png").stat().st_size
