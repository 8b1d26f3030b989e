"""The Anderson transition: one point against the reference, and the fit on synthetic curves."""

from dataclasses import replace

import numpy as np
import pytest

from ctm_plugins.anderson.estimators import verdict
from ctm_plugins.anderson.scaling import NoTransition, Sweep
from ctm_tui import InputError, Value, open_session, resume, run
from ctm_tui.parts.randomness import random_beta
from support import reference

SHORT = {"kicks": 2, "realizations": 1}


def plain_n2(k, epsilon, kicks, realization, hbar=2.85, N=512):
    phi_2, phi_3 = np.random.default_rng([4, 0, realization, 0]).uniform(0, 2 * np.pi, 2)
    t, n = 2 * np.pi * np.arange(kicks), np.arange(N) - N // 2
    ks = k * (1 + epsilon * np.cos(5**0.5 * t + phi_2) * np.cos(13**0.5 * t + phi_3))
    start, beta = (n == 0) + 0j, random_beta(0, realization)
    path = reference.any_quantum(np.cos, lambda p: p**2 / 2, ks, 0 * t, hbar, start, beta)
    return np.abs(path) ** 2 @ n**2


@pytest.mark.parametrize(("precision", "tolerance"), [("double", 1e-8), ("single", 1e-4)])
def test_every_sample_equals_the_reference(precision, tolerance):
    report = run(
        "anderson", k=7, epsilon=0.5, kicks=130, realizations=3, precision=precision
    ).report
    expected = np.mean([plain_n2(7, 0.5, 130, r) for r in range(3)], axis=0)
    curve = next(chart for chart in report.charts if chart.title == "Spreading").series[0]
    assert curve.y == pytest.approx(expected[curve.x.astype(int) - 1], rel=tolerance)
    assert report.values["Lambda"].value == pytest.approx(expected[-1] / 130 ** (2 / 3), tolerance)


@pytest.mark.parametrize(
    ("k", "epsilon", "checks", "phase"),
    [
        (5.5, 0.3, {100: (31.6, 0.8), 1000: (79.5, 2.6)}, "localized"),
        (6.36, 0.43, {100: (110.5, 1.8), 1000: (519, 8)}, "critical"),
        (7.5, 0.6, {100: (325, 4), 1000: (2678, 19)}, "diffusive"),
    ],
)
def test_the_values_of_an_independent_program(k, epsilon, checks, phase):
    report = run("anderson", k=k, epsilon=epsilon, kicks=1000, realizations=64).report
    curve = next(chart for chart in report.charts if chart.title == "Spreading").series[0]
    for t, (value, error) in checks.items():
        (place,) = np.flatnonzero(curve.x == t)
        assert abs(curve.y[place] - value) < 3 * np.hypot(error, curve.error[place])
    assert f"looks {phase}" in report.notes[0]
    assert not report.warnings


@pytest.mark.parametrize(
    ("slope", "periods", "realizations", "words"),
    [
        (Value(0.01, 0.1), 1000, 50, "too short"),
        (Value(0.3, 0.01), 50, 50, "too short"),
        (Value(0.3), 1000, 1, "10 realizations"),
        (Value(1.33, 0.01), 1000, 50, "faster than diffusive"),
    ],
)
def test_no_phase_is_claimed_without_grounds(slope, periods, realizations, words):
    assert words in verdict(slope, periods, realizations).sentence


@pytest.mark.parametrize(
    ("given", "epsilon"),
    [
        ({"k": 6.5}, 0.45),
        ({"x": 6.5}, 0.45),
        ({"k": 2}, 0),
        ({"k": 6.5, "epsilon": 0.1}, 0.1),
        ({"k": 5, "path": [4, 0.1, 8, 0.9]}, 0.3),
    ],
)
def test_epsilon_follows_the_path_unless_it_is_given(given, epsilon):
    assert run("anderson", SHORT | given).points[0].params["epsilon"] == pytest.approx(epsilon)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"path": [4, 0.1, 8]}, "two points"),
        ({"path": [4, 0.1, 4, 0.5]}, "two different k"),
        ({"path": [4, 0.1, 8, 0.9], "epsilon": 0.2}, "not both"),
        ({"path": [4, 0.1, 8, 0.9], "model": "rotor"}, "leave it out"),
        ({"T": 3}, "try kicks=3"),
    ],
)
def test_bad_input(given, words):
    with pytest.raises(InputError, match=words):
        run("anderson", SHORT | given)


def test_a_sweep_can_be_lengthened_and_keeps_its_samples():
    values, sweep = {"realizations": 16, "kicks": 55}, {"k": [5, 6, 7, 8]}
    assert "k_c" not in run("anderson", values, sweep=sweep, name="path").report.values
    resume("path", kicks=300)
    saved, fresh = open_session("path"), run("anderson", values | {"kicks": 300}, sweep=sweep)
    assert saved.points[0].report.samples["sums"] == pytest.approx(
        fresh.points[0].report.samples["sums"], rel=1e-5
    )
    k_c = saved.report.values["k_c"]
    assert abs(k_c.value - 6.4) < 3 * k_c.error < 1.5


def test_a_state_that_fills_its_basis_does_not_pass_for_localized():
    result = run("anderson", N=64, kicks=300, realizations=10, sweep={"k": [5, 6, 7, 8]})
    assert not result.points[-1].report.notes
    assert "edge of its basis" in result.report.notes[0]


def synthetic(nu, seed, k=None, noise=0.1, drift=0.0, curvature=0.0):
    """The slopes far out are those of the two phases. Points and times share some of the noise."""
    k = np.linspace(5.8, 7, 9) if k is None else k
    t, rng = np.geomspace(1, 1e4, 41), np.random.default_rng(seed)
    x = 0.4 * np.outer((k - 6.37) * (1 + curvature * (k - 6.37)), t ** (1 / (3 * nu)))
    ln_Lambda = 1.6 + nu * np.log((1 + np.logaddexp(0, x)) / (1 + np.logaddexp(0, -x)) ** 2)
    n2 = np.exp(ln_Lambda + drift / t**0.3) * t ** (2 / 3)
    wander = rng.normal(size=(32, k.size, t.size)).cumsum(axis=2) / 6
    shared = rng.normal(size=(32, 1, 1))
    return Sweep(k, t, n2 * (1 + noise * (wander + shared) / 2), np.ones((32, k.size)))


@pytest.mark.parametrize("nu", [1.0, 1.59, 2.5])
def test_the_fit_finds_a_known_exponent(nu):
    fit = synthetic(nu, 0, noise=1e-3).transition().fit
    assert fit.nu == pytest.approx(nu, rel=0.01)
    assert fit.k_c == pytest.approx(6.37, abs=0.005)


def test_its_errors_are_the_scatter_between_seeds():
    found = [synthetic(1.59, seed).transition() for seed in range(12)]
    misses = np.array([np.subtract(each.fit[:2], (6.37, 1.59)) for each in found])
    ratios = np.sqrt(np.mean(misses**2, axis=0)) / np.mean(
        [f.from_realizations for f in found], axis=0
    )
    assert ((ratios > 0.55) & (ratios < 1.6)).all()


def test_a_drift_with_time_shows_in_the_error():
    found = synthetic(1.59, 0, noise=1e-3, drift=0.5).transition()
    assert found.from_times[0] > 10 * found.from_realizations[0]


def test_curves_that_do_not_cross_give_no_transition():
    with pytest.raises(NoTransition, match="do not cross"):
        synthetic(1.59, 0, k=np.linspace(6.6, 7.4, 5)).transition()


def test_a_distance_that_is_not_linear_in_k_shows_in_the_error():
    found = synthetic(1.59, 0, noise=1e-3, curvature=-0.4).transition()
    miss = abs(found.fit.k_c - 6.37)
    assert miss > 10 * found.from_realizations[0]
    assert found.from_form[0] == pytest.approx(miss, rel=0.2)


def test_points_that_are_far_apart_give_no_exponent():
    with pytest.raises(NoTransition, match=r"too far apart.* from 5\.67 to 7\.33"):
        synthetic(1.59, 0, k=np.linspace(4, 9, 4)).transition()


def test_noisy_curves_do_not_establish_a_transition():
    found = synthetic(1.59, 0).transition()
    assert found.is_established
    assert not replace(found, bend=Value(0, 0.1)).is_established
    assert not replace(found, bend=Value(-0.1, 0.03)).is_established


def test_one_dimension_has_no_transition():
    line = {"model": "typical", "T": 10, "hbar": 1, "beta": "random"}
    result = run("anderson", line, kicks=1000, realizations=32, sweep={"k": [1, 2, 2.5, 4]})
    assert not result.report.values
    assert "the crossing moves with time" in result.report.notes[0]
    flat = result.points[2].report
    assert abs(flat.values["slope"].value) < 0.05
    assert "about to localize" in flat.notes[0]


def test_a_sample_that_may_miss_the_resonant_beta_has_no_verdict():
    assert not run("anderson", hbar="2pi", kicks=100, realizations=10).report.notes


CAESIUM = {"atom": "Cs133", "wavelength": "852nm", "interval": "27.778us", "duration": "0.95us"}


def test_epsilon_follows_the_k_that_a_depth_gives():
    run("anderson", CAESIUM | SHORT, depth=400, name="caesium")
    params = open_session("caesium").points[0].params
    assert params["k"] == pytest.approx(7.129, abs=1e-3)
    assert params["epsilon"] == pytest.approx(0.3 + 0.15 * (params["k"] - 5.5))


def test_a_long_pulse_does_not_pass_for_localization():
    result = run("anderson", k=7.5, pulse=0.1, kicks=100, realizations=10)
    assert [warning.kind for warning in result.warnings] == ["pulse-boundary"]
    assert not result.report.notes
