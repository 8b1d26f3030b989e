"""One step away from the paper's points, what does not apply is left out or warned about."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_tui import Laws, QuantumParams, Regime, run
from support.survey.settings import PAPERS_RESULTS

ROTOR = {"phases": "zero", "T": 1}


def warnings(analysis, **given):
    return " ".join(run(analysis, **given).warnings)


def labels(report):
    return {series.label for chart in report.charts for series in chart.series}


@pytest.mark.parametrize("analysis", PAPERS_RESULTS)
def test_ordinary_points_keep_their_theory_and_stay_quiet(analysis):
    result = run(analysis, k=0.2, T=50, realizations=12 if analysis == "floquet" else 32)
    assert not result.warnings
    value = result.report.values[PAPERS_RESULTS[analysis]]
    assert value.value == approx(value.theory, rel=0.2)


@pytest.mark.parametrize(
    ("given", "phases", "period"),
    [
        ({"phases": "zero"}, "equal", 1),
        ({"phases": (0.7, 0.7 + 2 * math.pi, 0.7)}, "equal", 1),
        ({"T": 1}, "equal", 1),
        ({"phases": (0, math.pi), "harmonics": (0, 1)}, "equal", 1),
        ({"phases": (1, 2, 1, 2)}, "given", 2),
        ({"T": 30}, "random", 30),
    ],
)
def test_phases_are_known_by_what_they_are(given, phases, period):
    regime = Regime(QuantumParams(**given))
    assert (regime.phases, regime.period) == (phases, period)


def test_resonances_are_found_and_the_papers_hbars_are_none():
    def resonance(**given):
        return str(Regime(QuantumParams(k=0.3, T=20, **given)).resonance)

    assert resonance(hbar=2 * math.pi / 17) == "1/34"
    assert resonance(hbar=4 * math.pi + 1e-9) == "1"
    assert {resonance(Ntilde=n) for n in range(1, 200)} == {"None"}


@pytest.mark.parametrize(("k", "D"), [(5, 0.963), (10, 0.623), (15, 0.911), (20, 1.383)])
def test_the_rotor_diffuses_as_rechester_and_white_say_whatever_T(k, D):
    found = run("diffusion", k=k, phases=[2] * 7, realizations=320).report.values["D_over_D0"]
    assert found.theory == approx(D, abs=0.001)
    assert found.value == approx(D, rel=0.08)


def test_accelerator_modes_have_no_diffusion_constant():
    result = run("diffusion", k=6.5, realizations=32, **ROTOR)
    assert result.report.values["D"].theory is None
    assert "Accelerator" in result.warnings[0]
    assert "theory" not in labels(result.report)


def test_the_rotor_localizes_at_D_over_hbar_squared():
    shared = {"k": 10, "hbar": 1, "phases": "zero"}
    found = run("localization", T=10, beta="random", realizations=16, **shared).report.values
    assert found["ell_diff"].theory == approx(30.1, abs=0.1)
    assert found["ell_diff"].value == approx(31.5, rel=0.15)
    laws = {Laws(QuantumParams(T=T, **shared)).localization for T in (1, 7, 100)}
    assert len(laws) == 1


@pytest.mark.parametrize("analysis", ["localization", "floquet"])
def test_when_nothing_differs_one_is_computed(analysis):
    result = run(analysis, k=5, hbar=1, N=128, phases=[1, 1], realizations=4)
    assert {len(rows) for rows in result.arrays().values()} == {1}
    assert {value.error for value in result.report.values.values()} == {None}
    assert "beta=random" in result.warnings[0]


@pytest.mark.parametrize(
    ("given", "r"),
    [
        ({"harmonics": [0, 1], "hbar": "2pi/256"}, 0.6),
        ({"hbar": "4pi/256"}, 0.6),
        ({"k": 10, "phases": "zero", "hbar": "2pi/512", "N": 512}, 0.53),
        ({"k": 10, "phases": "zero", "hbar": "2pi/256", "beta": "random"}, 0.53),
    ],
)
def test_levels_are_taken_within_one_sector(given, r):
    found = run("floquet", {"k": 1, "T": 30, "N": 256, "realizations": 12} | given).report.values
    assert found["r_mean"].theory == approx(r, abs=0.001)
    assert found["r_mean"].value == approx(r, abs=0.035)


def test_a_sectors_levels_are_among_those_of_the_whole_operator():
    given = {"k": 7, "hbar": 0.7, "N": 64, "harmonics": [0, 1], **ROTOR}
    (levels,) = run("floquet", given).arrays()["levels"]
    whole = np.linalg.eigvals(ctm.QuantumMap(7, [0], 0.7, 64, [0, 1]).evolve(np.eye(64), 1))
    assert levels.size == 17
    assert np.abs(np.exp(1j * levels)[:, None] - whole).min(axis=1).max() < 1e-10


def test_a_common_divisor_shrinks_the_length():
    found = run("localization", harmonics=[0, 0, 1], realizations=4).report.values["ell_psi"]
    assert found.theory == approx(49.5 / 3, abs=0.1)


def test_a_profile_without_a_tail_has_no_length():
    assert math.isnan(run("floquet", k=5, N=128, **ROTOR).report.values["ell_eig"].value)


def test_a_slope_that_drifts_names_the_key_to_change():
    assert "periods" in warnings("diffusion", x=4, T=100, realizations=32)
    assert "periods=" in warnings("diffusion", k=0.2, T=10, realizations=32)


def test_the_grid_does_not_lock_onto_the_resonances():
    points = run("chaos-map", x=0.5, T=64, periods=300, realizations=4, sweep={"grid": [63, 64]})
    odd, even = (point.report.values["chaotic_fraction"].value for point in points.points)
    assert even == approx(odd, rel=0.3)


def test_slow_regular_orbits_are_not_chaotic():
    result = run("chaos-map", indicator="birkhoff", x=0.1, T=10, grid=63, periods=300)
    assert result.report.values["chaotic_fraction"].value < 0.001


def test_the_border_is_extrapolated_within_its_error():
    k_c = run("chaos-border", **ROTOR).report.values["k_c"]
    assert k_c.value == approx(0.971635, abs=0.01)
    assert abs(k_c.value - 0.971635) < k_c.error < 0.025


@pytest.mark.parametrize("periods", [75, 300])
def test_a_run_too_short_to_extrapolate_gives_only_an_upper_bound(periods):
    result = run("chaos-border", model="rotor", periods=periods)
    assert math.isnan(result.report.values["k_c"].value)
    assert result.report.values["k_c_run"].value > 0.971635
    assert all(warning.remedy for warning in result.warnings)
    assert result.warnings


def test_the_seas_exponent_stands_beside_the_mean():
    values = run("lyapunov", k=1.5, **ROTOR).report.values
    assert [values["lambda"].value, values["lambda_sea"].value] == approx([0.196, 0.277], abs=0.01)


def test_the_tail_window_does_not_move_with_the_sample():
    few, many = (
        run("recurrences", preset="standard-map", periods=1000, realizations=count).report.values
        for count in (4, 24)
    )
    assert few["tail_exponent"].note == many["tail_exponent"].note
    assert few["tail_exponent"].value == approx(many["tail_exponent"].value, abs=0.15)


def test_spreading_times_are_measured_and_t_E_is_marked_as_a_formula(cli):
    (found,) = cli("run husimi N=65536 seed=7 times=[60] --json").results
    assert found["t_cloud_turn"]["value"] == approx(48, abs=2)
    assert found["t_packet"]["value"] == approx(found["t_cloud"]["value"], abs=2)
    assert found["t_E"]["formula"]


def test_a_released_plugin_keeps_keys_of_the_new_names():
    class Own(QuantumParams):
        beta: float = 7.0
        regime: str = "mine"
        laws: int = 2

    own = Own(k=0.3)
    assert Regime(own).beta == 0
    plain = QuantumParams(k=0.3).quantum_map(0).evolve(np.ones(own.N), 3)
    np.testing.assert_array_equal(own.quantum_map(0).evolve(np.ones(own.N), 3), plain)


def test_a_search_that_can_find_no_border_ends(cli):
    failed = cli("run chaos-border model=rotor periods=10")
    assert failed.status == 1
    assert "no border to find. Run it with periods=1000" in failed.err
