"""A resonance is named where a run can feel it, and only there."""

import math

import pytest
from pytest import approx

from ctm_tui import run
from support.points import point


def at(cell, **given):
    """ℓ0 = 6, at the resonance ħ/4π = 2/cell."""
    hbar = 8 * math.pi / cell
    return {"k": hbar * math.sqrt(1.2), "T": 10, "hbar": hbar, "N": 512, "periods": 300} | given


def test_a_random_beta_localizes_the_rotor_beside_a_resonance():
    given = {"phases": "zero", "T": 1, "k": 11, "hbar": 1.3}
    result = run("localization", given, beta="random", realizations=20)
    assert not result.warnings
    assert result.report.values["ell_diff"].value == approx(24.5, rel=0.2)
    assert result.report.values["ell_diff"].theory == approx(24.5, rel=0.1)
    assert str(point("localization", **given).system.regime.resonance) == "3/29"


@pytest.mark.parametrize(
    ("given", "felt"),
    [
        (at(23), True),
        (at(23, beta=0.025), True),
        (at(23, beta=0.2317), False),
        (at(37, periods=80), False),
        (at(37, periods=3000), True),
    ],
)
def test_the_rule_agrees_with_the_run(given, felt):
    result = run("localization", {"realizations": 8} | given)
    assert ("resonance" in {warning.kind for warning in result.warnings}) == felt
    assert (result.report.values["ell_diff"].value > 1.5 * 6 * math.sqrt(2)) == felt


def test_a_run_that_spreads_too_far_names_the_resonance_nearby():
    result = run("localization", k=0.3, T=30, realizations=16, sweep={"hbar": [2.4, 2.5, 2.6]})
    below, (warning,), above = (point.report.warnings for point in result.points)
    assert not below
    assert not above
    assert (warning.kind, "1/5" in warning) == ("near-resonance", True)


def test_the_rotors_length_has_one_meaning():
    def shown(**given):
        return point("localization", phases="zero", hbar=1, **given).derived()["ℓ0"]

    assert shown(k=10, T=1) == shown(k=10, T=7) == approx(30.1, abs=0.1)
    assert math.isnan(shown(k=2, T=1))


def test_the_rotor_shows_its_own_border():
    assert point("localization", T=1).derived()["k_c"] == approx(0.9716, abs=1e-4)
    assert point("localization", T=7, phases="zero").derived()["k_c"] == approx(0.9716, abs=1e-4)


def test_a_law_that_is_called_rough_raises_no_alarm_for_being_so():
    report = run("localization", model="rotor", k=10, hbar=2, beta="random", realizations=50).report
    gaps = [abs(v.value / v.theory - 1) for v in report.values.values() if v.theory]
    assert max(gaps) > 0.3
    assert not report.warnings
