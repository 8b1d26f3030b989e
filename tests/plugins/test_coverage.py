"""The coverage survey must pass honest error bars, and notice the others."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from ctm_tui import Report, Value
from ctm_tui.runner.workbench import Workbench
from support.survey.coverage import command
from support.survey.coverage.case import Case, Truth

ZERO = Truth(0, "the mean of a standard normal distribution")


def verdict(error, truth=ZERO, warned=lambda seed: False, sound=True, value=None):
    class Draws(Case):
        def run(self, seed):
            found = np.random.default_rng(seed).normal() if value is None else value
            warnings = ["Too short."] if warned(seed) else []
            return SimpleNamespace(report=Report({"mean": Value(found, error)}), warnings=warnings)

    return command.publish([Draws("draws", {}, {"mean": truth}, sound=sound)], [], range(100))


def test_an_honest_error_bar_passes():
    assert verdict(error=1) == 0


@pytest.mark.parametrize("error", [0.5, None])
def test_an_error_bar_that_is_too_small_or_missing_fails(error, capsys):
    assert verdict(error) == 1
    assert "within two error bars" in capsys.readouterr().err


def test_the_uncertainty_of_the_truth_counts():
    assert verdict(error=0.5, truth=ZERO._replace(uncertainty=0.9)) == 0


def test_a_warning_excuses_a_miss_but_is_a_false_alarm_at_a_sound_setting(capsys):
    assert verdict(error=0.1, warned=lambda seed: True, sound=False) == 0
    assert verdict(error=1, warned=lambda seed: seed % 4 == 0) == 1
    assert "25 false alarms in 100 runs" in capsys.readouterr().err


def test_a_result_is_left_out_only_where_there_is_none():
    nothing = Truth(math.nan, "there is no transition")
    assert verdict(error=1, truth=nothing, value=math.nan) == 0
    assert verdict(error=1, truth=nothing) == 1
    assert verdict(error=1, value=math.nan) == 1


def test_a_real_run_is_counted(capsys):
    values = {"model": "sawtooth", "k": 2, "periods": 50, "orbits": 4, "realizations": 32}
    wrong = Case("lyapunov", values, {"lambda": Truth(0.1, "far too small")}, sound=False)
    assert command.publish([wrong], [], range(3)) == 1
    assert "| `lyapunov` | 1 | 3 | 0% of 3 | 0% of 3 | - |" in capsys.readouterr().out


def test_every_case_names_a_real_analysis():
    catalog = Workbench().catalog
    for entry in [*command.CASES, *command.UNCHECKED]:
        assert catalog.get(entry.analysis).name == entry.analysis
