"""The classical analyses' errors hold more than the scatter, and their warnings follow the run."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins import stability
from ctm_plugins.diffusion import linearity
from ctm_plugins.diffusion.scaling import scaling_summary
from ctm_tui import fits, theory
from support.points import point

GREENE = 0.971635


def run(analysis, **given):
    return ctm.run(analysis, workers=1, **given)


def kinds(result):
    return [warning.kind for warning in result.warnings]


def holds(found, truth):
    return abs(found.value - truth) < 2 * found.error


def test_the_rotors_law_is_called_rough_only_where_it_is():
    rough, good = (run("diffusion", model="rotor", k=k, realizations=1000) for k in (9.25, 15))
    assert rough.report.values["D_over_D0"].value == approx(0.79, abs=0.02)
    assert [note for note in rough.report.notes if "rough" in note and "above" in note]
    assert not (rough.warnings or good.warnings or good.report.notes)


def test_the_run_shows_harpers_accelerator_modes():
    result = run("diffusion", model="harper", k=6.35, L=6.35, realizations=32)
    assert kinds(result) == ["accelerator-modes"]


def test_accelerator_modes_that_the_run_does_not_show_get_only_a_note():
    result = run("diffusion", model="rotor", k=8.2, realizations=64)
    assert not result.warnings
    assert any("shows no accelerator modes" in note for note in result.report.notes)


def test_two_phases_diffuse_steadily_below_the_border_of_many():
    assert not run("diffusion", k=0.7, T=2, realizations=400).warnings


def test_flights_are_the_orbits_far_outside_a_gaussian():
    squares = np.random.default_rng(0).normal(0, 3, 1000) ** 2
    assert linearity.share_of_flights(squares, 1) == 0
    assert linearity.share_of_flights(np.append(squares, squares.sum()), 1) == approx(0.5)
    assert linearity.share_of_flights(np.append(0 * squares, 9), 1) == 0


def test_a_drift_too_small_for_a_warning_is_in_the_error():
    t = np.arange(10.0, 101)
    variances = t**0.9 * np.random.default_rng(0).normal(1, 1e-3, (32, 1))
    D = fits.line(t, t**0.9).slope
    form = linearity.Linearity(D, linearity.drift(t, variances), flights=0, growth=1)
    assert not list(form.warnings(100))
    assert 2 * math.hypot(*form.errors) > D - 0.9 * 100**-0.1


def test_a_refit_that_misses_its_points_is_warned_about():
    def summary(factors):
        points = []
        for x, factor in zip(np.geomspace(1, 1000, 40), np.resize(factors, 40), strict=True):
            ratio = ctm.Value(factor * theory.scaling_function(x), 1e-6)
            points.append((point("diffusion", x=x, T=100), ctm.Report({"D_over_D0": ratio})))
        return scaling_summary(points)

    assert kinds(summary([1.4, 1 / 1.4])) == ["misfit"]
    assert not summary([1.05, 1 / 1.05]).warnings


class Corner(ctm.Model):
    """A force that is flat between its jumps."""

    name = "corner"
    defaults = {"phases": "zero", "T": 1}

    def potential(self, theta):
        return np.abs(theta % (2 * np.pi) - np.pi)


class Fading(ctm.Model):
    """The rotor, with kicks that weaken."""

    name = "fading"
    defaults = {"phases": "zero", "T": 1}

    def strength(self, t, rng):
        return 1 / (1 + t / 100)


def test_a_flat_force_has_the_exponent_zero():
    result = run("lyapunov", model=Corner, k=1, periods=100, realizations=2)
    assert result.report.values["lambda"].value == 0
    assert not result.warnings


def test_an_exponent_that_drifts_is_warned_about():
    assert kinds(run("lyapunov", model=Fading, k=100, realizations=16)) == ["drift"]


def test_sticky_orbits_are_in_the_error_of_the_regular_share():
    short, long = (
        run("lyapunov", model="rotor", k=1.5, realizations=160, periods=periods).report.values
        for periods in (1000, 20_000)
    )
    for name in "regular_share", "lambda_sea":
        assert holds(short[name], long[name].value)


def test_no_law_stands_beside_an_exponent_that_islands_lower():
    result = run("lyapunov", x=3, T=10, realizations=32)
    assert result.report.values["lambda"].theory is None
    assert not result.warnings


def test_the_chaotic_fraction_allows_for_a_longer_run():
    short, long = (
        run("chaos-map", model="rotor", k=1, grid=48, periods=periods).report.values
        for periods in (1000, 20_000)
    )
    assert holds(short["chaotic_fraction"], long["chaotic_fraction"].value)
    assert long["chaotic_fraction"].error < short["chaotic_fraction"].error / 2


def test_returns_that_are_cut_off_are_in_the_error_of_their_mean():
    result = run("recurrences", k=2, width=1, periods=32, realizations=32, orbits=8000)
    assert not result.warnings
    assert holds(result.report.values["mean_return"], 2 * math.pi)


def test_a_chaotic_transient_is_warned_about():
    given = {"model": "rotor", "k": 5, "eta": 0.99, "orbits": 4, "periods": 30_000}
    assert kinds(run("attractor", realizations=32, **given)) == ["transient"]


def test_the_equal_exponents_of_a_spiral_lie_within_their_errors():
    found = run("attractor", model="rotor", k=1, periods=30).report.values
    assert holds(found["lambda1"], math.log(0.9) / 2)
    assert holds(found["lambda2"], math.log(0.9) / 2)


def test_greenes_border_from_a_coarse_sweep_lies_within_its_error():
    sweep = {"k": [0.95, 1], "order": [55, 89]}
    found = run("periodic-orbits", model="rotor", rotation="golden", arc=1, sweep=sweep)
    assert holds(found.report.values["k_c"], GREENE)
    assert found.report.values["k_c"].error < 0.001


@pytest.mark.parametrize("samples", [2, 4, 12])
def test_two_errors_of_few_samples_hold_the_truth_as_often_as_those_of_many(samples):
    draws = np.random.default_rng(0).normal(size=(1000, samples))
    held = [holds(stability.for_few(fits.mean(draw), samples), 0) for draw in draws]
    assert np.mean(held) == approx(0.954, abs=0.02)


def test_a_shift_is_real_only_beyond_the_scatter():
    noise = np.random.default_rng(0).normal(size=(16, 2))
    first, second = (lambda mean: mean[0]), (lambda mean: mean[1])
    assert not stability.shift(noise, first, second).is_real
    moved = stability.shift(noise + np.array([0, 10]), first, second)
    assert moved.is_real
    assert moved.beyond_scatter == approx(10, rel=0.1)


def test_a_gaussian_profile_is_not_passed_off_as_an_exponential():
    n = np.arange(-200, 200)
    noise = np.random.default_rng(0).normal(1, 0.01, (16, n.size))
    exponential = fits.exponential(n, noise * np.exp(-np.abs(n) / 10)).length
    assert (exponential.value, exponential.note) == (approx(20, rel=0.01), "")
    assert exponential.error < 0.02
    gaussian = fits.exponential(n, noise * np.exp(-(n**2) / 800)).length
    assert "no exponential" in gaussian.note
    assert gaussian.error > 0.2 * gaussian.value


def test_the_two_scale_fit_allows_for_its_window_and_refuses_another_form():
    s, noise = np.arange(1, 101), np.random.default_rng(0).normal(1, 1e-4, (20, 100))
    law = s * (1 + 0.03 * s) / (1 + 0.12 * s)
    assert fits.two_scale(noise * law).A.error < 1e-4
    assert fits.two_scale(noise * s**0.7).A.error > 1e-3
    assert np.isnan(fits.two_scale(noise * law * (1 + 0.2 * np.sin(s / 3))).A.value)
