"""The four pictures of phase space, on any list of steps, against a plain loop."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ctm_tui as ctm

EQUAL = {"phases": "zero", "T": 1}


class Alternating(ctm.Model):
    """The standard map with the phases [0, π]."""

    name = "alternating"
    defaults = EQUAL

    def strength(self, t, rng):
        return (-1.0) ** t


class DriftFirst(ctm.Model):
    """The standard map, seen just after its kicks."""

    name = "drift-first"
    defaults = EQUAL

    def steps(self):
        return [ctm.Drift(), ctm.Kick()]


class Push(ctm.Step):
    def __init__(self, size):
        self.size = size

    def orbits(self, theta, p, at):
        return theta, p + self.size * np.sin(theta)


class PushAndBack(Push):
    def inverse(self):
        return PushAndBack(-self.size)


class BadlyUndone(Push):
    def inverse(self):
        return self


class Friction(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, p - 0.1 * np.sin(p)


class Rocking(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, p + 0.1 * np.cos(at.t)


class OnlyWaves(ctm.Step):
    def waves(self, psi, at):
        return psi


class Line(ctm.Start):
    name = "line"
    height: float = 1.0

    def orbits(self, count, at):
        return np.arange(count), self.height


def model_with(step):
    class Stepped(ctm.Model):
        name = "stepped"
        defaults = EQUAL

        def steps(self):
            return [ctm.Kick(), step, ctm.Drift()]

    return Stepped


def report(analysis, **given):
    return ctm.run(analysis, **given).report


def dots(found):
    return [series for series in found.charts[0].series if series.style == "dots"]


def residues(found):
    return sorted(row[3] for row in found.tables[0].rows)


def test_a_section_of_double_kicks_follows_the_plain_loop():
    (orbit,) = dots(report("poincare", model="double", k=0.5, start=[1, 31], marked=[], periods=9))
    theta, p, expected = 1.0, 31.0, []
    for _ in range(9):
        for gap in 0.1, 0.9:
            p += 0.5 * math.sin(theta)
            theta += gap * p
        expected.append((theta % math.tau, p))
    assert_allclose(np.transpose([orbit.x, orbit.y]), expected, atol=1e-10)


def test_a_section_takes_its_unmarked_orbits_from_a_start():
    found = report("poincare", start=Line, height=2, orbits=2, periods=1, k=0.3, **EQUAL)
    first, second, marked = dots(found)
    assert (first.y[0], second.y[0]) == approx((2, 2 + 0.3 * math.sin(1)))
    assert marked.label == "marked orbit"
    assert not found.notes


def test_a_start_outside_the_window_gets_a_note():
    found = report("poincare", model="double", momentum=30, orbits=3, periods=5)
    assert "never enter the view" in found.notes[-1]


def test_a_start_may_have_no_orbits_beside_the_marked_one():
    assert len(dots(report("poincare", start=[1, 1], orbits=0, periods=2))) == 1


@pytest.mark.parametrize(
    ("analysis", "given", "name"),
    [
        ("poincare", {"k": 0.2, "periods": 10, "orbits": 3}, "excursion"),
        ("chaos-map", {"k": 0.9, "periods": 60, "grid": 8, "indicator": "birkhoff"}, None),
        ("chaos-border", {"periods": 100, "realizations": 1}, "k_c_run"),
        ("periodic-orbits", {"k": 0.5, "arc": 0}, "stable"),
    ],
)
def test_a_strength_that_repeats_sets_the_period(analysis, given, name):
    by_strength = report(analysis, model=Alternating, **given).values
    by_phases = report(analysis, phases=[0, math.pi], **given).values
    name = name or "chaotic_fraction"
    assert by_strength[name].value == approx(by_phases[name].value, rel=0.03)
    assert by_strength[name].value > 0
    assert all(value.theory is None for value in by_strength.values())


def test_residues_do_not_depend_on_where_the_period_begins_or_who_wrote_the_kick():
    given = {"order": 3, "arc": 0}
    expected = residues(report("periodic-orbits", model="rotor", k=0.8, **given))
    for model, k in (DriftFirst, 0.8), (model_with(PushAndBack(0.5)), 0.3):
        found = report("periodic-orbits", model=model, k=k, **given)
        assert residues(found) == approx(expected)
        assert not found.warnings


def test_both_manifolds_are_as_long_as_asked_and_the_stable_one_leads_to_the_orbit():
    found = report("periodic-orbits", model="rotor", k=1.3, arc=3)
    stable, unstable = found.charts[1].series[:2]
    for curve in stable, unstable:
        assert np.nansum(np.hypot(np.diff(curve.x), np.diff(curve.y))) == approx(2 * 3, abs=0.2)
    theta, p = stable.x[np.isfinite(stable.x)], stable.y[np.isfinite(stable.x)]
    for _ in range(7):
        p = p + 1.3 * np.sin(theta)
        theta = theta + p
    assert np.abs(np.sin([theta / 2, p / 2])).max() < 0.01


@pytest.mark.parametrize(
    ("analysis", "given", "step", "cause"),
    [
        ("poincare", {}, OnlyWaves(), "OnlyWaves .* no method orbits"),
        ("poincare", {}, Rocking(), "Rocking .* depends on the time"),
        ("chaos-map", {"indicator": "sali"}, Friction(), "preserves area, but the step Friction"),
        ("chaos-border", {}, Push(0.1), "twist.* Push"),
        ("periodic-orbits", {}, Friction(), "preserves area, but the step Friction"),
        ("periodic-orbits", {}, Push(0.1), "Push .* no method inverse"),
        ("periodic-orbits", {}, BadlyUndone(0.1), "BadlyUndone .* not undone by its inverse"),
    ],
)
def test_a_refusal_names_the_step(analysis, given, step, cause):
    with pytest.raises(ctm.InputError, match=cause):
        ctm.run(analysis, model=model_with(step), **given)
