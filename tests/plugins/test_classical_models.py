"""The classical analyses on other models: against exact results, and with nothing borrowed."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ctm_tui as ctm
from support import reference


class Relativistic(ctm.Model):
    name = "relativistic"
    c: float = 10.0

    def energy(self, p):
        return self.c * np.sqrt(p**2 + self.c**2)


class Stiff(ctm.Model):
    """With P = 2p it is the standard map at 2k."""

    name = "stiff"
    defaults = {"phases": "zero", "T": 1}

    def energy(self, p):
        return p**2


class Lopsided(ctm.Model):
    name = "lopsided"

    def energy(self, p):
        return p**2 / 2 + 0.3 * np.sin(p)


class Flickering(ctm.Model):
    name = "flickering"

    def strength(self, t, rng):
        return 2 * rng.normal(size=t.size)


def report(analysis, **given):
    return ctm.run(analysis, **given).report


def labels(found):
    return {series.label for chart in found.charts for series in chart.series}


@pytest.mark.parametrize(
    ("k", "L", "expected", "tolerance"),
    [(4, 2, 0.9901, 0.004), (2, 4, 0.9899, 0.004), (3, 3, 0.954, 0.03), (10, 10, 3.247, 0.008)],
)
def test_harpers_exponent_is_that_of_an_independent_program(k, L, expected, tolerance):
    found = report("lyapunov", model="harper", k=k, L=L, realizations=64, periods=4000)
    assert found.values["lambda"].value == approx(expected, abs=tolerance)
    assert found.values["lambda"].theory == (approx(math.log(25)) if k == 10 else None)


@pytest.mark.parametrize("k", [0.1, 1, 7.3, 1e6])
def test_the_sawtooths_exponent_is_exact(k):
    found = report("lyapunov", model="sawtooth", k=k, realizations=1).values["lambda"]
    exact = math.log((2 + k + math.sqrt(k**2 + 4 * k)) / 2)
    assert (found.value, found.theory) == approx((exact, exact), rel=1e-9)


def test_the_sawtooth_diffuses_freely_at_a_whole_k():
    whole, between = (
        report("diffusion", model="sawtooth", k=k, realizations=800).values["D"] for k in (2, 2.5)
    )
    assert whole.theory == approx(4 * math.pi**2 / 3)
    assert whole.value == approx(whole.theory, rel=0.04)
    assert between.theory is None


def test_kacs_lemma_stands_only_where_no_island_is_known_to_be():
    size = {"orbits": 5000, "realizations": 10, "periods": 1000}
    sawtooth = report("recurrences", model="sawtooth", k=1.5, **size).values["mean_return"]
    assert (sawtooth.value, sawtooth.theory) == approx((10, 10), rel=0.03)
    harper = report("recurrences", model="harper", k=6, L=0.5, orbits=50, periods=50)
    assert harper.values["mean_return"].theory is None


def test_a_section_without_a_torus_is_not_wrapped():
    given = {"k": 0.5, "T": 1, "phases": "zero", "window": [0, 6, -30, 0], "periods": 5}
    (chart,) = report("poincare", model=Relativistic, orbits=0, marked=[1, -20], **given).charts
    theta, p = reference.any_classical(
        np.sin, lambda p: 10 * p / math.hypot(p, 10), [0.5] * 5, [0] * 5, 1, -20
    )
    orbit, start = chart.series
    assert (orbit.x[-1], orbit.y[-1], start.y[0]) == approx((theta % math.tau, p, -20))


def test_the_angle_spreads_about_the_models_own_free_motion():
    found = report("diffusion", model=Relativistic, c=1, k=1e-9, realizations=32)
    (short_times,) = (chart for chart in found.charts if chart.title == "Short times")
    assert short_times.series[1].y.max() < 1e-14


def test_another_twist_scales_the_border():
    stiff = report("chaos-border", model=Stiff, periods=3000)
    assert stiff.values["k_c"].value == approx(ctm.theory.GREENE / 2, rel=0.03)
    assert stiff.values["k_c"].theory is None


def test_harpers_fixed_points_have_the_residues_of_their_linear_maps():
    found = report("periodic-orbits", model="harper", k=1, L=2, arc=1)
    assert sorted(row[3] for row in found.tables[0].rows) == approx([-0.5, -0.5, 0.5, 0.5])
    assert not found.warnings


def test_a_cat_map_has_as_many_periodic_points_as_its_trace_says():
    found = report("periodic-orbits", model="sawtooth", k=1, order=3, arc=0)
    points = np.trace(np.linalg.matrix_power([[2, 1], [1, 1]], 3)) - 2
    assert found.values["orbits"].value == (points - 1) / 3
    assert not found.warnings


def test_the_way_back_needs_no_even_energy():
    orbits = ctm.System(Lopsided, k=0.7, T=3, harmonics=(1, 0.4)).orbits([0])
    start = np.array([[1.0, 4.0], [2.0, 0.5]])
    back = np.array(orbits.backwards().iterate(*orbits.iterate(*start, 6), 6))
    assert_allclose(np.exp(1j * back), np.exp(1j * start), atol=1e-10)


def test_friction_acts_on_the_models_own_map():
    """The sawtooth's tangent map is constant, with the trace 1 + η + k and the determinant η."""
    found = report("attractor", model="sawtooth", k=1, eta=0.5, periods=200, realizations=1).values
    expected = np.log(np.roots([1, -2.5, 0.5]))
    assert [found["lambda1"].value, found["lambda2"].value] == approx(expected)


def test_a_varying_strength_diffuses_by_its_mean_square():
    found = report("diffusion", model=Flickering, k=3, realizations=320, periods=20)
    assert found.values["D_over_D0"].value == approx(4, rel=0.1)
    assert not labels(found) & {"exact", "theory", "$D_0 t$"}


@pytest.mark.parametrize(
    ("analysis", "given", "cause"),
    [
        ("chaos-border", {"model": "harper"}, "needs a twist"),
        ("chaos-border", {"model": "sawtooth"}, "without jumps"),
        ("chaos-border", {"model": Relativistic}, "needs a torus"),
        ("recurrences", {"model": Relativistic}, "needs a torus"),
        ("periodic-orbits", {"model": Relativistic}, "needs a torus"),
        ("periodic-orbits", {"model": "harper", "rotation": "golden"}, "standard map"),
        ("chaos-map", {"model": Flickering, "indicator": "rotation"}, "kicks that repeat"),
        *(
            (analysis, {"model": Flickering}, "kicks that repeat")
            for analysis in (
                "poincare",
                "chaos-border",
                "periodic-orbits",
                "recurrences",
                "attractor",
            )
        ),
    ],
)
def test_an_analysis_says_what_the_model_lacks(analysis, given, cause):
    with pytest.raises(ctm.InputError, match=cause):
        ctm.run(analysis, **given)


@pytest.mark.parametrize("analysis", ["lyapunov", "diffusion"])
def test_no_law_of_the_typical_map_stands_beside_another_model(analysis):
    given = {"T": 100, "periods": 100, "realizations": 32, "orbits": 2, "phases": "random"}
    result = ctm.run(analysis, sweep={"model": ["typical", "harper"], "k": [0.1, 0.2]}, **given)
    for point in result.points:
        has_theory = any(value.theory for value in point.report.values.values())
        assert has_theory == (point.params["model"] == "typical")
    measured = result.report.charts[0].series[0]
    assert measured.x.size == 2


def test_the_sawtooth_keeps_its_digits_where_it_stretches_by_a_power_of_two():
    at, beside = (
        report("diffusion", model="sawtooth", k=k, periods=1000, realizations=640).values["D"].value
        for k in (2.25, 2.25001)
    )
    assert at == approx(beside, rel=0.05)


def test_barriers_of_any_model_are_warned_about():
    confined, free = (
        report("diffusion", model="harper", k=k, L=L, realizations=64)
        for k, L in [(0.5, 3), (9, 9)]
    )
    assert [warning.kind for warning in confined.warnings] == ["plateau"]
    assert not free.warnings
