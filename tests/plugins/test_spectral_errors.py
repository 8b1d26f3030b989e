"""The errors and warnings of `floquet` and `husimi`, and the seam of the torus."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins import seam
from ctm_plugins.floquet.estimators import densest_arc
from ctm_plugins.floquet.tails import fitted_tail


class Tilted(ctm.Model):
    """A quasi-momentum can close its torus."""

    name = "tilted"
    defaults = {"phases": "zero", "T": 1}

    def energy(self, p):
        return p**2 / 2 + 0.3 * p


class Drifting(ctm.Model):
    """No quasi-momentum closes its torus."""

    name = "drifting"
    defaults = {"phases": "zero", "T": 1}

    def energy(self, p):
        return np.cos(p) + 0.3 * p


def kinds(result):
    return {warning.kind for warning in result.warnings} - {"alike"}


def packet(p, **given):
    return ctm.run("husimi", {"N": 512, "k": 0.01, "start": [1, p], "times": [0, 1]} | given)


def test_the_jump_is_that_of_the_free_step():
    hbar, energy = 2 * math.pi / 64, Tilted().energy
    assert seam.jump([energy], hbar, 64, 0) == approx(math.remainder(0.3 * 64, 2 * math.pi))
    p = hbar * (np.arange(128) + seam.closing_beta([energy], hbar, 64))
    free = np.exp(-1j * energy(p) / hbar)
    assert free[:64] == approx(free[64:])
    assert seam.closing_beta([Drifting().energy], hbar, 64) is None
    assert seam.closing_beta([np.cos], hbar, 64) == 0
    assert seam.jump([energy, lambda p: -energy(p)], hbar, 64, 0)  # a kick lies between them
    twice = [energy, lambda p: 2 * energy(p)]
    assert seam.closing_beta(twice, hbar, 64) == approx(seam.closing_beta([energy], hbar, 64))


def test_a_packet_on_the_seam_moves_as_it_does_elsewhere():
    result = packet(3.1416, model=Tilted)
    assert result.report.values["overlap"].value == approx(0.997, abs=0.002)
    assert not result.warnings


@pytest.mark.parametrize("given", [{"model": Drifting}, {"model": "rotor", "beta": 0.5}])
def test_a_seam_that_remains_is_warned_of_where_the_packet_meets_it(given):
    assert kinds(packet(3.1416, **given)) == {"seam"}
    assert not kinds(packet(1, **given))


def test_a_packet_that_has_crossed_the_seam_and_left_it_is_warned_of():
    assert kinds(packet(2.2, model="rotor", k=2.5, beta=0.5, N=4096)) == {"seam"}


def test_the_remedy_for_a_seam_in_a_spectrum_closes_the_torus():
    given = {"model": Tilted, "k": 0.3, "N": 64, "hbar": "2pi/64"}
    (warning,) = (each for each in ctm.run("floquet", given).warnings if each.kind == "seam")
    assert "seam" not in kinds(ctm.run("floquet", given | warning.remedy))


def test_a_grainy_cloud_is_in_the_error_and_then_warned_of():
    given = {"k": 1, "N": 1024, "times": [30], "realizations": 10}
    assert kinds(ctm.run("husimi", given, orbits=500)) == {"few-orbits"}
    fine, grainy = (ctm.run("husimi", given, orbits=orbits) for orbits in (50_000, 4000))
    assert not grainy.warnings
    truth, found = fine.report.values["overlap"], grainy.report.values["overlap"]
    assert 2 * truth.error < truth.value - found.value < 2 * found.error


def test_only_an_exponential_tail_passes_for_one():
    n = np.arange(-100, 100)
    noise = np.random.default_rng(0).normal(0, 0.01, (8, n.size))
    straight = fitted_tail(n, noise - 2 * np.abs(n) / 5)
    assert straight.length.value == approx(5, abs=2 * straight.length.error)
    assert straight.length.error < 0.01
    assert not straight.bent
    gaussian = fitted_tail(n, noise - (n / 10) ** 2)
    assert gaussian.bent[0] > gaussian.length.value + gaussian.length.error / 2 > gaussian.bent[1]


def test_the_tails_of_regular_states_are_warned_of():
    given = {"model": "rotor", "k": 0.3, "N": 256, "hbar": "2pi/256", "beta": 0.25}
    assert kinds(ctm.run("floquet", given)) == {"no-exponential"}


def test_regular_states_that_fill_the_basis_are_warned_of():
    given = {"model": "rotor", "k": 0.5, "N": 64, "hbar": 0.005, "beta": 0.25}
    assert "basis-filled" in kinds(ctm.run("floquet", given))


def test_even_levels_have_no_dense_arc():
    found = [
        densest_arc(each) for each in np.random.default_rng(0).uniform(0, math.tau, (60, 16, 64))
    ]
    assert sum(value.value - 1 < 2 * value.error for value in found) >= 57


@pytest.mark.parametrize(
    ("given", "law"),
    [
        ({"k": 1, "T": 10, "hbar": 1, "realizations": 32}, 2 * math.log(2) - 1),
        ({"model": "rotor", "k": 11.9, "hbar": "2pi/128", "beta": "random"}, 0.5307),
    ],
)
def test_the_error_of_r_holds_the_finite_size_of_the_matrix(given, law):
    r = ctm.run("floquet", {"N": 128, "realizations": 8} | given).report.values["r_mean"]
    assert abs(r.value - law) < 2 * r.error < 0.06
