"""`otoc`, against dense matrices, exact results and the values of an independent program."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ctm_tui as ctm
from ctm_plugins.otoc import ehrenfest, quantum
from ctm_tui import run
from support import reference
from support.points import Flat, point

SMALL = {"k": 0.5, "T": 3, "hbar": 0.4, "kicks": 7, "realizations": 1}


def curve(result, label):
    (series,) = (each for each in result.report.charts[0].series if each.label == label)
    return series


def kinds(result):
    return [warning.kind for warning in result.report.warnings]


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"momentum": 1.3},
        {"cloud": 2, "noise": 0.3},
        {"start": (1.0, 2.0)},
        {"state": (4, 1, 0, 6, 0, 2)},
    ],
)
def test_equals_the_commutator_of_dense_matrices(keys):
    params, N = Flat(point("otoc", **SMALL, **keys)), 256
    n, centre, t = np.arange(N) - N // 2, params.centre_of(0), np.arange(7)
    alphas = params.phases_of(0)[t % 3, 0]
    if params.noise:
        alphas += params.jitter(0, 0, 7)
    path = reference.any_quantum(
        np.cos, lambda p: p**2 / 2, [0.5] * 7, alphas, 0.4, np.eye(N), centre
    )
    p, psi = np.diag(0.4 * (n + centre)), params.system.evolution([0]).first_waves(N)[0, 0]
    later = [U.conj() @ p @ U.T for U in path]
    expected = [np.linalg.norm(p_t @ (p @ psi) - p @ (p_t @ psi)) ** 2 / 0.4**2 for p_t in later]
    assert_allclose(run("otoc", SMALL | keys).arrays()["C"][0], expected, rtol=1e-6)


def test_the_classical_limit_is_that_of_the_plain_tangent_map():
    params = Flat(point("otoc", **SMALL))
    theta, p = params.system.initial.orbits([0], 256)[..., 0]
    dps = [reference.tangent(0.5, params.phases_of(0), [1], theta, p, 1, 0, t)[1] for t in (1, 7)]
    found = run("otoc", SMALL).arrays()["ln_classical"][0, [0, -1]]
    assert_allclose(np.exp(found), np.mean(np.square(dps), axis=1), rtol=1e-9)


@pytest.mark.parametrize(
    "keys",
    [
        {"model": "harper", "k": 1, "L": 1},
        {"model": "quasiperiodic", "k": 1},
        {"pulse": 0.3},
        {"start": [1, 2]},
    ],
)
def test_small_hbar_gives_the_classical_limit_of_any_model(keys):
    result = run("otoc", keys, hbar=5e-4, kicks=3, realizations=1)
    assert_allclose(curve(result, "quantum").y, curve(result, "classical").y, rtol=0.02)


def test_one_kick_gives_half_of_k_squared():
    values = run("otoc", k=3, hbar=0.7, kicks=1, realizations=2).report.values
    assert (values["C"].value, values["C"].theory) == approx((4.5, 4.5))
    assert math.isnan(values["rate"].value)


def test_the_check_values():
    result = run("otoc", hbar=0.05, realizations=120)
    exact, measured = curve(result, "exact classical"), curve(result, "quantum")
    assert exact.y[[4, 9, 14, 19]] == approx([0.33114, 2.9057, 27.323, 256.82], rel=3e-5)
    at = np.searchsorted(measured.x, [5, 10, 15, 20, 30, 40])
    errors = np.hypot(measured.error[at], [0.011, 0.1, 0.6, 1.4, 5, 9])
    assert (abs(measured.y[at] - [0.317, 2.63, 14.3, 42.4, 177, 441]) < 3 * errors).all()
    assert not result.warnings


def test_the_exact_curve_ends_where_a_phase_repeats():
    exact = curve(run("otoc", SMALL), "exact classical")
    assert exact.x[np.isfinite(exact.y)].tolist() == [1, 2, 3]


def test_the_rotor_grows_faster_than_at_twice_lambda():
    rate = run("otoc", model="rotor", k=10, hbar=0.005, kicks=5, beta=0).report.values["rate"]
    assert rate.theory == approx(2 * math.log(10 / math.sqrt(2)))
    assert rate.value == approx(rate.theory, rel=0.05)


def test_regular_motion_has_no_rate():
    result = run("otoc", model="rotor", k=0.3, start=[2, 2], hbar=0.01, kicks=200, beta=0)
    assert result.report.values["C"].value > 100 * curve(result, "quantum").y[0]
    assert math.isnan(result.report.values["rate"].value)


def test_the_time_of_leaving_grows_as_hbar_falls():
    result = run("otoc", model="rotor", k=6, kicks=7, beta=0, sweep={"hbar": [0.3, 0.05, 0.008]})
    times = [point.report.values["t_leave"].value for point in result.points]
    assert times == sorted(times)
    slope = np.polyfit(-np.log([0.3, 0.05, 0.008]), times, 1)[0]
    assert result.report.values["t_leave_slope"].value == approx(slope)
    assert result.report.values["t_E_slope"].value == approx(0.5 / math.log(3))


def test_a_basis_that_is_too_small_and_a_corner_are_warned_of():
    assert kinds(run("otoc", N=256, kicks=12, realizations=1)) == ["basis-edge"]
    assert kinds(run("otoc", model="sawtooth", k=1, hbar=0.3, kicks=3, realizations=1)) == [
        "corner"
    ]


def test_a_mean_that_few_realizations_carry_is_warned_of():
    given = {"start": [1, 2], "hbar": 0.01, "kicks": 18, "realizations": 20}
    assert kinds(run("otoc", given)) == ["rare-realizations"]


def test_single_precision_keeps_the_contract():
    ctm.check_plugin("otoc", hbar=0.05, kicks=21, realizations=3, precision="single", start=[1, 2])


def test_the_rounding_of_single_precision_does_not_grow_the_basis():
    given = {"k": 0.082, "T": 38, "hbar": "pi/16", "momentum": -1.1953, "noise": 0.3, "seed": 386}
    single, double = (
        run("otoc", given, kicks=8, realizations=8, precision=precision).arrays()
        for precision in ("single", "double")
    )
    assert single["basis"].max() == 256
    assert_allclose(single["C"], double["C"], rtol=0.01)


def test_rounding_does_not_grow_the_basis_at_an_antiresonance():
    result = run("otoc", model="rotor", k=5, hbar="2pi", beta=0, kicks=4)
    assert result.arrays()["C"][0] == approx([12.5, 0, 12.5, 0], abs=1e-12)
    assert result.arrays()["basis"].max() == 256


def test_pauses_within_a_sample_change_nothing(monkeypatch):
    whole = run("otoc", SMALL).arrays()["C"]
    monkeypatch.setattr(quantum, "_SITE_KICKS_PER_LEG", 512)
    assert_allclose(run("otoc", SMALL).arrays()["C"], whole, rtol=1e-10)


@pytest.mark.parametrize("keys", [{}, {"momentum": 0.3}, {"start": [1, 2]}])
def test_a_longer_run_equals_a_fresh_one(keys):
    run("otoc", SMALL | keys, kicks=23, name="a")
    grown, fresh = ctm.resume("a", kicks=50).arrays(), run("otoc", SMALL | keys, kicks=50).arrays()
    assert {key: a.tobytes() for key, a in grown.items()} == {
        key: a.tobytes() for key, a in fresh.items()
    }


def test_the_error_of_the_rate_holds_the_choice_of_its_window():
    """Four million classical orbits settle at the rate 1.56, later than this ħ can follow."""
    rate = run("otoc", model="rotor", k=2, hbar=0.02, kicks=12, realizations=20).report.values[
        "rate"
    ]
    assert rate.value == approx(1.4558, abs=1e-4)
    assert abs(rate.value - 1.56) < 2 * rate.error < 0.2


def test_regular_motion_has_no_slope_of_the_time_of_leaving():
    result = run("otoc", model="rotor", k=0.5, kicks=15, beta=0, sweep={"hbar": [0.1, 0.05, 0.02]})
    assert math.isnan(result.report.values["t_leave_slope"].value)
    assert "regular" in result.report.notes[0]


def test_a_time_of_leaving_that_is_a_power_of_hbar_is_no_line():
    x, errors = np.linspace(2, 6, 5), np.full(5, 0.05)
    assert not list(ehrenfest.line_warnings(x, 3 * x, errors))
    assert ehrenfest.slope(x, 3 * x, errors).error == approx(0.05 / math.sqrt(10))
    assert [each.kind for each in ehrenfest.line_warnings(x, np.exp(x / 2), errors)] == ["no-line"]
    assert ehrenfest.slope(x, np.exp(x / 2), errors).error > 0.5
