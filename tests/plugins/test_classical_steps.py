"""The four analyses of orbits with any start and any steps, against plain loops."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins.attractor import Friction
from support.points import point

TURN = 2 * math.pi
ROTOR = {"model": "rotor", "k": 0.5, "start": [2.0, 0.3]}
SMALL = {"T": 4, "k": 0.8, "periods": 10, "orbits": 8, "realizations": 4}


class Loss(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, 0.5 * p


class Jolt(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, p + 0.1 * at.rng.normal(size=p.shape)


class Detuning(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(-1j * abs(psi) ** 2)


class Lossy(ctm.Model):
    """Half of p is lost."""

    name = "lossy"

    def steps(self):
        return [Loss(), ctm.Kick(), ctm.Drift()]


class Jolted(ctm.Model):
    """Noise in p."""

    name = "jolted"

    def steps(self):
        return [ctm.Kick(), Jolt(), ctm.Drift()]


class Detuned(ctm.Model):
    """It has no classical half."""

    name = "detuned"

    def steps(self):
        return [ctm.Kick(), Detuning(), ctm.Drift()]


class Alternating(ctm.Model):
    """Every other kick is half as strong."""

    name = "alternating"
    defaults = {"phases": "zero", "T": 1}

    def strength(self, t, rng):
        return 1 - 0.5 * (t % 2)


def run(analysis, **given):
    return ctm.run(analysis, workers=1, **given)


def kinds(result):
    return [warning.kind for warning in result.report.warnings]


def series(result, title):
    return next(chart for chart in result.report.charts if chart.title == title).series


def plain_orbit(theta, p, k, kicks, eta=1.0):
    """After each kick: p, and ln of the growth of a vector that began along θ."""
    u, v, found = 1.0, 0.0, []
    for _ in range(kicks):
        p, v = eta * p + k * math.sin(theta), eta * v + k * math.cos(theta) * u
        theta, u = theta + p, u + v
        found.append((p, math.log(math.hypot(u, v))))
    return np.transpose(found)


@pytest.mark.parametrize("analysis", ["diffusion", "lyapunov", "attractor"])
def test_one_point_under_the_same_kicks_is_followed_once_and_has_no_error(analysis):
    setup = point(analysis, **ROTOR, realizations=100)
    ensemble = ctm.Ensemble(setup.system, setup.keys.orbits)
    assert (ensemble.tasks, ensemble.batch, ensemble.count) == (1, 1, 1)
    result = run(analysis, **ROTOR, realizations=100, periods=600)
    assert "alike" in kinds(result)
    assert all(value.error is None for value in result.report.values.values())


def test_a_point_is_that_orbit():
    p, growth = plain_orbit(2.0, 0.3, 0.5, 100)
    measured = series(run("diffusion", **ROTOR, periods=100), "Variance")[0]
    assert measured.y == approx((p[measured.x.astype(int) - 1] - 0.3) ** 2, abs=1e-9)
    found = run("lyapunov", **ROTOR, periods=100).report.values["lambda"]
    assert found.value == approx((growth[99] - growth[9]) / 90)


def test_a_point_reaches_its_own_attractor():
    p, _ = plain_orbit(math.pi, 6.2, 2, 1000, eta=0.9)
    result = run("attractor", model="rotor", k=2, start=[math.pi, 6.2], periods=1000)
    assert p[-1] == approx(TURN)  # not the attractor at p = 0
    assert result.report.values["p2"].value == approx(TURN**2)
    assert series(result, "Attractor")[0].y == approx(TURN)


@pytest.mark.parametrize(("analysis", "name"), [("diffusion", "D"), ("lyapunov", "lambda")])
def test_a_point_under_random_phases_has_an_error_and_no_law(analysis, name):
    given = {"k": 0.5, "T": 20, "periods": 100, "realizations": 32}
    assert run(analysis, **given).report.values[name].theory
    result = run(analysis, **given, start=[1, 2])
    assert result.report.values[name].error > 0
    assert not result.report.values[name].theory
    assert "alike" not in kinds(result)


def test_chance_parts_the_orbits_of_one_point():
    system = point("diffusion", model=Jolted, phases="zero", start=[1, 2]).system
    ensemble = ctm.Ensemble(system, 25)
    assert (ensemble.count, ensemble.alike) == (25, False)


@pytest.mark.parametrize(("model", "late"), [("rotor", 1), (Alternating, 0.5)])
def test_orbits_across_k_are_those_of_each_k(model, late):
    ks = np.array([0.2, -0.7, 1.1])
    system = point("attractor", model=model).system
    damped = system.with_step_first(Friction(0.8))
    _, p = damped.orbits_across(ks).iterate(1.0, 2.0, 2)
    first = 0.8 * 2 + ks * math.sin(1)
    assert p == approx(0.8 * first + late * ks * np.sin(1 + first))


def test_two_kicks_on_one_phase_get_no_law_for_independent_kicks():
    given = SMALL | {"model": "double", "phases": "random"}
    assert "exact" not in [s.label for s in series(run("diffusion", **given), "Short times")]
    values = run("attractor", **given | {"T": 40, "eta": 0.5}).report.values
    assert not values["p2"].theory
    assert values["lambda_sum"].value == approx(values["lambda_sum"].theory)


def test_a_model_that_loses_area_gets_no_law_that_needs_it():
    given = {"model": Lossy, "k": 0.5, "T": 1, "phases": "zero", "periods": 2000, "realizations": 2}
    total = run("attractor", **given, eta=0.8).report.values["lambda_sum"]
    assert total.value == approx(math.log(0.5 * 0.8))
    assert not total.theory
    result = run("lyapunov", **given)
    assert result.report.values["lambda"].value == approx(math.log(0.5) / 2, abs=2e-3)  # a spiral
    assert not kinds(result)


def test_returns_are_looked_for_once_in_the_period_of_the_strength():
    keys = {"k": 3, "centre": 1, "width": 2, "periods": 10, "orbits": 4000, "realizations": 1}
    theta, p = np.random.default_rng(0).uniform([0, 0], [TURN, 2], (100_000, 2)).T
    for strength in 1, 0.5:
        p = p + 3 * strength * np.sin(theta)
        theta = theta + p
    away = series(run("recurrences", model=Alternating, **keys), "Returns")[0]
    assert away.y[away.x == 1] == approx(np.mean(p % TURN > 2), abs=0.03)


@pytest.mark.parametrize("analysis", ["diffusion", "lyapunov", "attractor", "recurrences"])
def test_a_step_without_a_classical_half_is_named(analysis):
    with pytest.raises(ctm.InputError, match="step Detuning"):
        point(analysis, model=Detuned)
