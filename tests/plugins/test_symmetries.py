"""A value within rounding of a symmetry or a bifurcation is on it; one near it is warned about."""

import math

import numpy as np
import pytest
from pytest import approx

from ctm_tui import Laws, MapParams, QuantumMap, run

ROTOR = {"phases": "zero", "T": 1}
LOCALIZED = ROTOR | {"k": 5, "hbar": 1, "N": 256}
TORUS = {"k": 1, "T": 30, "hbar": 2 * math.pi / 128, "N": 128, "realizations": 2}


def kinds(result):
    return {warning.kind for warning in result.warnings}


@pytest.mark.parametrize(
    ("exact", "rounded"),
    [
        (LOCALIZED, {"beta": 1.4e-17}),
        (LOCALIZED | {"beta": 0.5}, {"beta": 0.5 - 1e-12}),
        (LOCALIZED | {"T": 2, "phases": [0, math.pi]}, {"phases": [1, 4.14159265359]}),
        (TORUS | {"harmonics": [0, 1]}, {"harmonics": [1e-17, 1]}),
        (TORUS | {"hbar": 4 * math.pi / 128}, {"beta": 1e-17, "hbar": 0.098174770424681}),
    ],
)
def test_rounding_changes_no_level_statistics(exact, rounded):
    on, beside = run("floquet", exact), run("floquet", exact | rounded)
    expected, found = on.report.values["r_mean"], beside.report.values["r_mean"]
    assert found.value == approx(expected.value, abs=1e-6)
    assert found.value > 0.35
    assert (found.theory, kinds(beside)) == (expected.theory, kinds(on))


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        (LOCALIZED | {"beta": 1e-7}, "near-symmetry"),
        (LOCALIZED | {"T": 2, "phases": [0, 1e-4]}, "near-symmetry"),
        (TORUS | {"harmonics": [1e-5, 1]}, "near-symmetry"),
        (TORUS | {"hbar": 0.09817478}, "near-symmetry"),
        (TORUS | {"k": 0.5, "T": 20, "hbar": 1, "symmetry": "even"}, "paired-levels"),
    ],
)
def test_mixed_spectra_are_warned_about_and_have_no_theory(given, kind):
    result = run("floquet", given)
    assert kind in kinds(result)
    assert result.report.values["r_mean"].theory is None
    assert result.report.values["r_mean"].value < 0.48


def test_a_beta_far_from_the_symmetry_is_quiet():
    assert kinds(run("floquet", LOCALIZED, beta=0.02)) == {"alike"}


def test_any_even_kick_has_its_parity_sector():
    phases, harmonics = [0.3, 0.3 + math.pi], [0.5, 1]
    result = run("floquet", k=3, hbar=0.7, N=32, phases=phases, harmonics=harmonics)
    (levels,) = result.arrays()["levels"]
    shifted = QuantumMap(3, [0, math.pi], 0.7, 32, harmonics)
    whole = np.linalg.eigvals(shifted.evolve(np.eye(32), 2))
    assert levels.size == 17
    assert np.abs(np.exp(1j * levels)[:, None] - whole).min(axis=1).max() < 1e-10


def test_a_rounded_beta_is_ballistic_too():
    result = run("spreading", ROTOR, k=1, hbar="4pi", beta=1e-17, periods=8)
    assert not result.warnings


@pytest.mark.parametrize(("order", "orbits", "degenerate"), [(1, 4, 2), (2, 7, 1)])
def test_an_orbit_at_a_bifurcation_is_listed_once_as_degenerate(order, orbits, degenerate):
    result = run("periodic-orbits", ROTOR, k="2pi", order=order, arc=0)
    labels = [row[-1] for row in result.report.tables[0].rows]
    assert (len(labels), labels.count("degenerate")) == (orbits, degenerate)
    assert result.report.values["stable"].value == 0
    assert kinds(result) == {"degenerate"}


@pytest.mark.parametrize(("k", "order"), [(2, 4), (3, 3), (4, 2)])
def test_a_degenerate_orbit_of_a_lower_order_is_named(k, order):
    (warning,) = run("periodic-orbits", ROTOR, k=k, order=order, arc=0).warnings
    assert "order 1 at θ = 3.1416, p = 0.0000 is degenerate" in warning


@pytest.mark.parametrize(("k", "order"), [(6.2832, 2), (2.001, 4), (0.01, 4)])
def test_a_small_residue_is_no_bifurcation(k, order):
    assert not run("periodic-orbits", ROTOR, k=k, order=order, arc=0).warnings


def test_the_lyapunov_law_names_the_T_that_it_needs():
    assert "T of 4 or more" in Laws(MapParams(k=0.7, T=3)).lyapunov.reason
    assert Laws(MapParams(k=0.7, T=4)).lyapunov
