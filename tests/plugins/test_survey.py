"""A small sample of the survey, and the faults that it must notice."""

import math
from dataclasses import replace

import pytest

import ctm_tui as ctm
from ctm_plugins.lyapunov.estimators import Exponents
from ctm_plugins.models.harper import HarperLaws
from ctm_plugins.spreading.estimators import Curves
from support.survey import alarms, settings, verdict
from support.survey.case import Case
from support.survey.models import MODELS

# Quick settings that between them have every analysis and model, three starts and a pulse.
SAMPLE = (2, 4, 12, 14, 20, 26, 28, 34, 35, 39, 40, 41, 42, 44, 49)
CHAOTIC = {"model": "rotor", "k": 10, "periods": 200, "orbits": 4, "realizations": 32}


def faults(analysis, values):
    case = Case(analysis, values)
    return " ".join([*verdict.faults(case, verdict.expectations(case)), *alarms.false_alarms(case)])


def test_the_sample_has_every_analysis_and_model():
    analyses, values = zip(*map(settings.wild, SAMPLE), strict=True)
    assert set(analyses) == set(settings.ANALYSES)
    assert {keys["model"] for keys in values} == set(MODELS)


@pytest.mark.parametrize("number", SAMPLE)
def test_a_wild_setting(number):
    assert not faults(*settings.wild(number))


@pytest.mark.parametrize("start", [{"start": [1, 2]}, {"state": [0, 1, 0, 1, 0, 1]}])
@pytest.mark.parametrize("analysis", ["spreading", "echo"])
def test_a_start_with_an_angle_feels_a_single_random_phase(analysis, start):
    assert not faults(
        analysis, {"T": 1, "k": 3, "hbar": 1, "periods": 6, "realizations": 4} | start
    )


def test_kicks_that_undo_each_other_leave_no_rounding_noise():
    given = {"model": "rotor", "T": 2, "k": 5, "hbar": "2pi", "periods": 40}
    spreading, profile = (ctm.run(a, given).report.values for a in ("spreading", "localization"))
    assert spreading["n2"].value == profile["ell_diff"].value == profile["slope"].value == 0
    assert math.isnan(spreading["peak"].value)
    assert math.isnan(profile["ell_psi"].value)


@pytest.mark.parametrize(("realizations", "kinds"), [(1, ["short-run"]), (12, [])])
def test_short_runs_with_friction_add_up(realizations, kinds):
    result = ctm.run("attractor", T=10, periods=20, orbits=2, realizations=realizations)
    assert [warning.kind for warning in result.warnings] == kinds


@pytest.mark.parametrize(
    ("analysis", "values", "owner", "estimator", "factor"),
    [
        ("spreading", {"periods": 4, "realizations": 2}, Curves, "mean_square", 1.01),
        ("lyapunov", CHAOTIC | {"periods": 40}, Exponents, "mean", 1.15),
    ],
)
def test_no_warning_excuses_a_wrong_value(monkeypatch, analysis, values, owner, estimator, factor):
    assert Case(analysis, values).result.warnings
    assert "wrong value" not in faults(analysis, values)
    right = getattr(owner, estimator)
    monkeypatch.setattr(
        owner, estimator, lambda self: replace(right(self), value=factor * right(self).value)
    )
    assert "wrong value" in faults(analysis, values)


def test_a_false_alarm_is_a_fault(monkeypatch):
    assert not faults("lyapunov", CHAOTIC)
    monkeypatch.setattr(Exponents, "doubts", lambda self: [ctm.Caution("short-run", "Too short.")])
    monkeypatch.setattr(ctm.Laws, "lyapunov", ctm.Law(name="λ", reason="it is withheld"))
    assert "false alarm" in faults("lyapunov", CHAOTIC)


def test_a_wrong_law_is_a_fault(monkeypatch):
    monkeypatch.setattr(ctm.theory, "LYAPUNOV", 1.0)
    assert "no known cause" in faults("lyapunov", {"realizations": 12, "orbits": 1, "periods": 30})


def test_a_law_of_another_model_is_a_fault(monkeypatch):
    monkeypatch.setattr(HarperLaws, "diffusion", lambda self, periods: ctm.Law(1.0))
    assert "does not have" in faults("diffusion", CHAOTIC | {"model": "harper"})
