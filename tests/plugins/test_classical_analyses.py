"""Against exact results where there are any, and otherwise against an independent program."""

import numpy as np
import pytest
from pytest import approx

from ctm_plugins.diffusion.scaling import refit
from ctm_tui import fits, run, theory


def values(analysis, **given):
    return run(analysis, **given).report.values


def test_the_standard_map_has_greenes_border():
    assert values("chaos-border", preset="standard-map")["k_c"].value == approx(0.971635, abs=0.01)


def test_the_typical_border_is_near_the_overlap_estimate():
    assert 2 < values("chaos-border", realizations=12, periods=300)["x_c"].value < 4


def test_diffusion_at_the_papers_point():
    found = values("diffusion", k=0.2, T=10, realizations=4000)
    assert found["D_over_D0"].value == approx(0.284, abs=0.015)
    assert found["A"].value == approx(0.0311, rel=0.1)
    assert found["B"].value == approx(0.1167, rel=0.08)


@pytest.mark.parametrize(("x", "expected"), [(5, 0.244), (30, 0.781)])
def test_diffusion_follows_the_scaling_function(x, expected):
    found = values("diffusion", x=x, T=100, realizations=800)["D_over_D0"]
    assert found.value == approx(expected, rel=0.08)


def test_error_bars_match_the_scatter_between_seeds():
    points = run("diffusion", realizations=96, sweep={"seed": range(40)}).points
    D = [point.report.values["D"] for point in points]
    assert np.std([d.value for d in D]) == approx(np.mean([d.error for d in D]), rel=0.35)


def test_diffusion_warns_below_the_border():
    assert "not diffusive" in run("diffusion", x=1, realizations=32).warnings[0]


@pytest.mark.parametrize("harmonics", [[1], [1, 0.5], [0, 0, 1]])
def test_a_general_kick_has_D0_and_the_cube_root_law(harmonics):
    k, a, m = 0.05, np.array(harmonics), np.arange(1, len(harmonics) + 1)
    shared = {"k": k, "T": 1000, "harmonics": harmonics, "periods": 20}
    D = values("diffusion", realizations=320, **shared)["D"].value
    assert approx(k**2 * (a**2).sum() / 2, rel=0.07) == D
    exponent = values("lyapunov", realizations=32, **shared)["lambda"].value
    assert exponent == approx(0.2893 * (k**2 * ((m * a) ** 2).sum() / 2) ** (1 / 3), rel=0.03)


def test_the_standard_maps_exponent():
    found = values("lyapunov", preset="standard-map", realizations=32)["lambda"]
    assert found.value == approx(1.619, abs=0.005)


def test_the_refit_recovers_known_constants():
    x = np.geomspace(1, 1000, 20)
    found = refit(x, theory.scaling_function(x, 12, 30))
    assert [constant.value for constant in found] == approx([12, 30], rel=1e-4)


def test_the_two_scale_fit_recovers_known_constants_and_leaves_out_what_is_free():
    s, noise = np.arange(1, 101), np.random.default_rng(0).normal(1, 1e-4, (20, 100))
    fit = fits.two_scale(noise * s * (1 + 0.03 * s) / (1 + 0.12 * s))
    assert [fit.A.value, fit.B.value] == approx([0.03, 0.12], rel=1e-3)
    assert np.isnan(fits.two_scale(noise * s).A.value)


def test_the_mean_return_time_obeys_kac():
    found = values("recurrences", k=2, width="2pi/10", realizations=8, periods=2000)
    assert found["mean_return"].value == approx(10, rel=0.02)
    assert found["never_returned"].value == 0


def test_orbits_that_never_return_still_count():
    result = run("recurrences", k=2, width="2pi/100", periods=50, realizations=4)
    # Strong chaos forgets: each period is a fresh chance of 1 in 100.
    assert result.report.values["never_returned"].value == approx(0.99**50, abs=0.01)
    assert "lower bound" in result.warnings[0]


@pytest.mark.parametrize("indicator", ["lyapunov", "sali", "birkhoff", "rotation"])
def test_every_indicator_tells_order_from_chaos(indicator):
    result = run("chaos-map", indicator=indicator, grid=32, sweep={"x": [0.05, 30]})
    order, chaos = (point.report.values["chaotic_fraction"].value for point in result.points)
    assert order < 0.05
    assert chaos > 0.95


def test_without_a_kick_the_rotation_number_is_the_momentum():
    image = run("chaos-map", indicator="rotation", k=1e-12, grid=8).report.charts[0].image
    np.testing.assert_allclose(image.values[:, 0], (np.arange(8) + 0.5) / 8, atol=1e-6)


def test_barriers_confine_the_section_only_below_the_border():
    below, _, above = run("poincare", preset="fig2").points
    assert below.report.values["excursion"].value < 1 < above.report.values["excursion"].value
