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

# Quick settings: one of each analysis, with a cloud and a pulse, and two that any model can run.
SAMPLE = (1, 3, 4, 5, 6, 7, 8, 9, 10, 14, 15, 16, 28, 29, 30)
FOR_EVERY_MODEL = (4, 13)
CHAOTIC = {"model": "rotor", "k": 10, "periods": 200, "orbits": 4, "realizations": 32}


def faults(analysis, values):
    case = Case(analysis, values)
    return " ".join([*verdict.faults(case, verdict.expectations(case)), *alarms.false_alarms(case)])


@pytest.mark.parametrize("number", SAMPLE)
def test_a_wild_setting_of_each_analysis(number):
    assert not faults(*settings.wild(number, "typical"))


@pytest.mark.parametrize("number", FOR_EVERY_MODEL)
@pytest.mark.parametrize("model", list(MODELS)[1:])
def test_a_wild_setting_of_each_model(model, number):
    assert not faults(*settings.wild(number, model))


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


@pytest.mark.parametrize(("k", "kinds"), [(10, []), (3, ["short-run"])])
def test_a_short_run_needs_a_warning_only_among_regular_orbits(k, kinds):
    result = ctm.run("lyapunov", CHAOTIC, k=k, periods=50)
    assert [warning.kind for warning in result.warnings] == kinds


def test_a_state_between_barriers_has_no_break_time_to_wait_for():
    given = {"model": "rotor", "k": 0.7, "hbar": 0.13, "beta": "random", "realizations": 10}
    assert not ctm.run("localization", given, periods=24).warnings


@pytest.mark.parametrize(("realizations", "kinds"), [(1, ["short-run"]), (12, [])])
def test_short_runs_with_friction_add_up(realizations, kinds):
    result = ctm.run("attractor", T=10, periods=20, orbits=2, realizations=realizations)
    assert [warning.kind for warning in result.warnings] == kinds


@pytest.mark.parametrize(
    ("analysis", "values", "owner", "estimator", "factor"),
    [
        ("spreading", {"periods": 4, "realizations": 2}, Curves, "mean_square", 1.01),
        ("lyapunov", CHAOTIC | {"periods": 15}, Exponents, "mean", 1.15),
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
    monkeypatch.setattr(
        Exponents, "warnings", lambda self: [ctm.Caution("short-run", "Too short.")]
    )
    monkeypatch.setattr(ctm.Laws, "lyapunov", ctm.Law(name="λ", reason="it is withheld"))
    assert "false alarm" in faults("lyapunov", CHAOTIC)


def test_a_wrong_law_is_a_fault(monkeypatch):
    monkeypatch.setattr(ctm.theory, "LYAPUNOV", 1.0)
    assert "no known cause" in faults("lyapunov", {"realizations": 12, "orbits": 1, "periods": 30})


def test_a_law_of_another_model_is_a_fault(monkeypatch):
    monkeypatch.setattr(HarperLaws, "diffusion", lambda self, periods: ctm.Law(1.0))
    assert "does not have" in faults("diffusion", CHAOTIC | {"model": "harper"})
