"""`periodic-orbits` and `attractor`."""

import math

import numpy as np
import pytest
from pytest import approx

from ctm_tui import ClassicalMap, run

ROTOR = {"phases": "zero", "T": 1}


def residues(result):
    table = result.report.tables[0]
    return sorted(row[table.columns.index("residue")] for row in table.rows)


def test_the_twelve_orbits_that_an_independent_program_finds():
    result = run("periodic-orbits", phases=[0.4, 1.9, 3.3, 5.1, 0.7, 2.6], k=0.1, arc=0)
    hyperbolic = [-0.900068, -0.532411, -0.237426, -0.225396, -0.152023, -0.128111]
    stable = [0.126452, 0.162235, 0.200306, 0.227921, 0.354050, 0.538304]
    assert residues(result) == approx(hyperbolic + stable, abs=1e-6)
    assert not result.warnings


def test_small_residues_follow_the_resonance_amplitudes():
    values = run("periodic-orbits", k=0.001, arc=0).report.values
    assert (values["orbits"].value, values["stable"].value) == (20, 10)
    assert values["residue_ratio"].value == approx(1, abs=0.003)


def test_the_standard_maps_orbits_each_once_and_of_their_own_order():
    assert residues(run("periodic-orbits", k=0.8, arc=0, **ROTOR)) == approx([-0.2, 0.2])
    fifth = run("periodic-orbits", k=0.8, order=5, arc=0, **ROTOR).report.tables[0].rows
    assert [row[2] for row in fifth] == approx([0.2, 0.2, 0.4, 0.4, 0.6, 0.6, 0.8, 0.8])


def test_a_period_doubling_is_no_missing_orbit():
    result = run("periodic-orbits", k=4.2, order=2, arc=0, **ROTOR)
    assert sum(np.sign(residues(result))) != 0
    assert not result.warnings


def test_a_search_that_cannot_finish_says_so():
    assert "incomplete" in run("periodic-orbits", k=6, arc=0).warnings[0]


def test_the_golden_orbits_find_greenes_border():
    assert run("periodic-orbits", preset="greene").report.values["k_c"].value == approx(
        0.971635, abs=3e-5
    )


def test_manifolds_lead_to_their_orbit_and_are_refined():
    arrays = run("periodic-orbits", k=1.5, arc=20, **ROTOR).arrays()
    (stable,), (unstable,) = arrays["stable"], arrays["unstable"]
    assert np.nanmax(np.hypot(*np.diff(unstable))) < 0.11
    for curve, reverse in ((stable, False), (unstable, True)):
        theta, p = curve[:, np.isfinite(curve[0])].astype(float)
        theta, p = (theta - p, -p) if reverse else (theta, p)
        path = np.array(ClassicalMap(1.5, [0]).trajectory(theta, p, range(16)))
        assert np.abs(np.exp(1j * path) - 1).max(axis=0).min(axis=0).max() < 0.02


@pytest.mark.parametrize(("k", "exponent"), [(0.3, 0.0545), (0.06, -0.0089)])
def test_friction(k, exponent):
    values = run("attractor", k=k).report.values
    first, second, p2 = (values[name] for name in ("lambda1", "lambda2", "p2"))
    assert first.value == approx(exponent, abs=0.0025)
    assert first.value + second.value == approx(math.log(0.9), abs=1e-9)
    assert p2.value == approx(k**2 / 2 / 0.19, rel=0.04)
    assert values["dimension"].value == approx((1 - first.value / second.value) * (exponent > 0))
