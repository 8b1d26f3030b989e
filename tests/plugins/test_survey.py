"""A small sample of the survey, and the faults that it must notice."""

from dataclasses import replace

import pytest

import ctm_tui as ctm
from ctm_plugins.lyapunov.estimators import Exponents
from ctm_plugins.models.harper import HarperLaws
from ctm_plugins.spreading.estimators import Curves
from support.survey import alarms, settings, verdict
from support.survey.case import Case

CHAOTIC = {"model": "rotor", "k": 10, "periods": 200, "orbits": 4, "realizations": 32}


def faults(analysis, values):
    case = Case(analysis, values)
    return " ".join([*verdict.faults(case, verdict.expectations(case)), *alarms.false_alarms(case)])


@pytest.mark.parametrize("number", range(13))
def test_a_wild_setting_of_each_analysis(number):
    assert not faults(*settings.wild(number))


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
    assert "no known cause" in faults("lyapunov", {"realizations": 12, "orbits": 1, "periods": 20})


def test_a_law_of_another_model_is_a_fault(monkeypatch):
    monkeypatch.setattr(HarperLaws, "diffusion", lambda self, periods: ctm.Law(1.0))
    assert "does not have" in faults("diffusion", CHAOTIC | {"model": "harper"})
