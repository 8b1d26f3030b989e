"""The errors and the warnings of `spreading`, `localization` and `echo` say what a run shows."""

import math
import shutil

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from ctm_plugins.localization.shape import Tails
from ctm_plugins.spreading import strata
from ctm_plugins.uncertainty import first_crossing, skewed_mean
from ctm_tui import run
from support import ROOT, session
from support.points import point

ROTOR = {"model": "rotor", "k": 5}
RESONANT_CLOUD = ROTOR | {"hbar": "2pi", "cloud": 20}


def kinds(result):
    return {warning.kind for warning in result.warnings}


def test_a_cloud_at_the_resonance_gains_the_exact_energy():
    result = run("spreading", RESONANT_CLOUD, k=15, seed=10)
    n2 = result.report.values["n2"]
    exact = (15 / (2 * math.pi)) ** 2 * 150 / 2
    assert (n2.value, n2.theory) == approx((exact, exact))
    assert n2.error < 0.03 * exact
    assert not result.warnings


@pytest.mark.parametrize("draws", ["stratified", "independent"])
def test_too_few_quasi_momenta_for_a_resonance_are_warned_about(draws):
    for seed in range(4):
        result = run("spreading", RESONANT_CLOUD, realizations=10, beta_draws=draws, seed=seed)
        assert kinds(result) == {"rare-realizations"}


def test_draws_are_stratified_only_where_that_helps():
    def draws(**given):
        return point("spreading", k=5, **{"T": 1, "hbar": 2 * math.pi} | given).settings[
            "beta_draws"
        ]

    assert draws(beta="random") == draws(cloud=3, periods=4) == "stratified"
    assert draws() == draws(beta="random", hbar=2) == draws(beta="random", T=30) == "independent"


@pytest.mark.parametrize("width", [0.3, 1.0, 4.0])
def test_a_stratified_cloud_is_still_gaussian(width):
    setup = point("spreading", T=1, hbar=2, momentum=3, cloud=2 * width, beta_draws="stratified")
    centres = setup.system.initial.centres(range(2**14))
    assert stats.kstest(centres, "norm", (1.5, width)).pvalue > 0.001
    assert centres.var() == approx(width**2, rel=0.035)


def test_a_stratified_error_is_right_for_noise_and_small_for_a_smooth_curve():
    drive = point("spreading", seed=3).system.drive
    positions = np.array([drive.stratum_of(index) for index in range(100)])
    average = strata.StratifiedAverage(positions)
    means, errors = average.curve(np.random.default_rng(0).normal(size=(100, 4000)))
    assert np.sqrt(np.mean(errors**2)) == approx(means.std(), rel=0.04)
    smooth = average.value(np.cos(2 * np.pi * positions) ** 2)
    assert abs(smooth.value - 0.5) < smooth.error < 0.001


def test_a_stratified_session_grows_into_a_fresh_one(cli):
    words = "spreading model=rotor k=5 hbar=2pi cloud=20"
    cli(f"run {words} periods=8 realizations=5 --name grown")
    grown = cli("resume grown periods=12 realizations=7 --json").json
    fresh = cli(f"run {words} periods=12 realizations=7 --json").json
    assert grown["points"] == fresh["points"]


def test_a_released_session_keeps_its_independent_draws(cli):
    shutil.copytree(
        ROOT / "tests/samples/format-3/spreading-resonant-halfway", session("old").folder
    )
    words = "spreading model=rotor k=5 hbar=2pi cloud=20"
    cli(f"run {words} periods=12 realizations=6 --name old --resume")
    grown = cli("resume old periods=16 realizations=8 --json").json
    fresh = cli(f"run {words} periods=16 realizations=8 beta_draws=independent --json").json
    assert grown["points"] == fresh["points"]


def test_a_single_realization_has_enough_orbits_and_their_error():
    found = [run("spreading", ROTOR, hbar=0.5, seed=seed).report.values for seed in range(8)]
    for name, largest in (("classical_D_over_D0", 0.06), ("t_break", 0.1)):
        values, errors = np.array([(each[name].value, each[name].error) for each in found]).T
        assert errors.max() < largest * values.mean()
        assert 0.3 < values.std(ddof=1) / errors.mean() < 2


def test_a_random_beta_is_said_to_shift_the_momentum():
    def notes(**start):
        return " ".join(
            run("spreading", ROTOR | start, hbar=2, periods=4, realizations=2).report.notes
        )

    assert "ħ/2 = 1 " in notes(beta="random")
    assert "ħ/2" not in notes(cloud=4)


@pytest.mark.parametrize(
    "given",
    [
        ROTOR | {"hbar": "2pi"},
        ROTOR | {"hbar": "6pi", "momentum": 31},
        {"phases": "zero", "T": 3, "k": 4, "harmonics": [1, 0.4], "hbar": "2pi", "beta": 0.49},
    ],
)
def test_commuting_kicks_have_an_exact_law_and_no_warning(given):
    result = run("spreading", given, periods=20)
    assert result.report.values["n2"].value == approx(result.report.values["n2"].theory)
    assert not result.warnings


def test_a_resonance_is_said_to_grow_only_if_the_run_does():
    given = {"k": 1, "T": 3, "hbar": "2pi", "periods": 40, "realizations": 12}
    assert "resonance" in kinds(run("spreading", given, beta=0.5))
    assert "resonance" not in kinds(run("spreading", given, beta=0))


def test_only_a_state_that_still_spreads_is_asked_to_localize():
    given = {"model": "rotor", "hbar": 0.05, "beta": "random", "realizations": 10}
    assert not run("spreading", given, k=0.5, periods=200).warnings
    assert kinds(run("spreading", given, k=5, periods=20)) == {"unsaturated"}


def test_accelerator_modes_are_noted_beside_the_classical_slope():
    def noted(k):
        notes = run("spreading", model="rotor", k=k, hbar=2).report.notes
        return any("faster than diffusion" in note for note in notes)

    assert noted(6.5)
    assert not noted(5)


def test_a_pulse_ends_the_profile_in_a_cliff():
    given = {"k": 11, "hbar": 2, "pulse": 0.2, "beta": "random", "realizations": 4, "periods": 200}
    result = run("localization", ROTOR | given)
    (warning,) = result.warnings
    assert (warning.kind, "|p| = 31.4" in warning) == ("not-exponential", True)
    assert math.isnan(result.report.values["ell_psi"].value)
    assert result.report.values["ell_diff"].value < 31.4 / 2


def test_regular_motion_has_no_exponential_either():
    report = run("localization", ROTOR, k=0.5, hbar=0.1, beta="random", realizations=4).report
    assert math.isnan(report.values["ell_psi"].value)
    assert any("cliff" in note for note in report.notes)


def test_the_tails_of_known_profiles():
    n = np.arange(-1024, 1024)
    exponential = np.exp(-2 * abs(n) / 10)
    pure, box = Tails(n, exponential, 10), Tails(n, exponential * (abs(n) < 15), 10)
    winged = Tails(n, exponential + 0.003 * np.exp(-2 * abs(n) / 100), 10)
    assert pure.length == approx(10)
    found = [(tails.are_a_cliff, tails.are_slow) for tails in (pure, box, winged)]
    assert found == [(False, False), (True, False), (False, True)]


def test_the_error_of_a_length_holds_what_a_longer_run_adds():
    given = ROTOR | {"hbar": 1, "beta": "random", "realizations": 300, "N": 256}
    short, long = (run("localization", given, periods=p).report.values for p in (100, 800))
    added = long["ell_diff"].value - short["ell_diff"].value
    assert 2 * long["ell_diff"].error < added < 2 * short["ell_diff"].error


def test_the_error_of_a_rate_holds_the_choice_of_the_window():
    rate = run("echo", model="rotor", k=10, hbar=0.25, dk=0.1).report.values["rate"]
    assert 0.005 * rate.value < rate.error < 0.1 * rate.value


def test_the_mean_of_a_skewed_sample_is_covered_more_often():
    samples = np.random.default_rng(0).lognormal(size=(2000, 30))
    misses = np.abs(samples.mean(axis=1) - math.exp(0.5))
    plain = np.mean(misses < 2 * stats.sem(samples, axis=1))
    widened = np.mean(misses < [2 * skewed_mean(row).error for row in samples])
    assert plain + 0.01 < widened < 0.96


def test_a_crossing_has_the_error_of_its_curve_over_the_slope():
    t = np.arange(1.0, 200)
    crossing = first_crossing(t, t / 50, np.full(t.size, 0.1), 2, "")
    assert (crossing.value, crossing.error) == approx((100, 5), rel=1e-3)
