import subprocess
import sys

import pytest

import ctm_tui
from support.walk import Walk


def test_a_named_run_can_be_opened_extended_and_drawn(home):
    first = ctm_tui.run("walk", name="a", drift=1)
    opened = ctm_tui.open_session("a")
    assert opened.report.values == first.report.values
    assert opened.arrays()["path"].shape == (4, 21)
    assert ctm_tui.resume("a", realizations=6).arrays()["path"].shape == (6, 21)
    (line,) = opened.figure("path").axes[0].lines
    assert line.get_ydata()[-1] == first.report.values["end"].value
    opened.export("a.csv", point=0)
    assert (home / "a.csv").exists()


def test_an_unnamed_run_leaves_nothing(home):
    assert ctm_tui.run("walk").status == "done"
    assert not (home / "sessions").exists()


@pytest.mark.parametrize("given", [{"x": 5}, {"hbar": 0.3}])
def test_a_points_parameters_can_be_run_again(given):
    (point,) = ctm_tui.run("localization", given, T=10, realizations=1).points
    assert ctm_tui.run("localization", point.params).points[0].params == point.params


def test_an_analysis_from_a_script_can_be_resumed(home):
    (home / "plugins" / "walk.py").unlink()
    ctm_tui.run(Walk(), name="a")
    assert len(ctm_tui.resume("a", analysis=Walk(), realizations=5).arrays()["step"]) == 5


@pytest.mark.parametrize(
    "misuse",
    [
        lambda: ctm_tui.ClassicalMap([0.1, 0.2], [0.0]),
        lambda: ctm_tui.ClassicalMap(0.1, [0.0]).trajectory(1, 1, [1.5]),
        lambda: ctm_tui.QuantumMap(0.1, [0.0], 1, 16).evolve([1] * 16, -1),
        lambda: ctm_tui.QuantumMap(0.1, [0.0], 1, 16).propagator(1, "auto"),
        lambda: ctm_tui.mean_and_error([1j]),
        lambda: ctm_tui.Series([1], [1j]),
    ],
)
def test_what_would_be_misread_is_refused(misuse):
    with pytest.raises((ValueError, TypeError)):
        misuse()


def test_bad_input_raises():
    with pytest.raises(ctm_tui.InputError, match="steps"):
        ctm_tui.run("walk", step=3)


def test_importing_it_is_light():
    script = "import sys, ctm_tui; print({'textual', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
