"""`localization`, `floquet` and `husimi` with other models, against the plain reference."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins.floquet import Floquet
from ctm_plugins.localization import Localization
from support import reference
from support.points import point


class Relativistic(ctm.Model):
    name = "relativistic"

    def energy(self, p):
        return 4 * np.sqrt(p**2 + 4**2)


class Shifted(ctm.Model):
    """Its potential is even about θ = 1 and its energy about p = 0, but for `skew` and `tilt`."""

    name = "shifted"
    defaults = {"phases": "zero", "T": 1}
    skew: float = 0.0
    tilt: float = 0.0

    def potential(self, theta):
        return np.cos(theta - 1) + 0.3 * np.cos(2 * theta - 2) + self.skew * np.sin(2 * theta - 2)

    def energy(self, p):
        return p**2 / 2 + 0.01 * p**4 + self.tilt * p**3


class Flickering(ctm.Model):
    name = "flickering"

    def strength(self, t, rng):
        return 1 + 0.5 * np.cos(t)


def finished(analysis, params, tasks=None):
    tasks = tasks or [ctm.Task(i, params.seed) for i in range(analysis.tasks(params))]
    for task in tasks:
        list(analysis.work(params, task))
        task.done = True
    return tasks


def kinds(report):
    return {warning.kind for warning in report.warnings}


def relativistic(**given):
    shared = {"k": 0.4, "T": 6, "hbar": 0.37, "realizations": 8, "stride": 1}
    return point("localization", model=Relativistic, **shared | given)


def test_bases_that_grow_give_the_lengths_of_a_large_one():
    params = relativistic(periods=60)
    tasks = finished(Localization(), params)
    assert len({task.state["psi"].size for task in tasks}) > 1
    n, rows = np.arange(512) - 256, []
    for task in tasks:
        alphas = np.resize(params.system.drive.phases_of(task.index)[:, 0], 360)
        energy, start = Relativistic().energy, (n == 0).astype(complex)
        path = reference.any_quantum(np.cos, energy, [0.4] * 360, alphas, 0.37, start)
        rows.append((abs(path[5::6][15:]) ** 2).mean(axis=0))
    report = Localization().report(params, tasks)
    found = [report.values[name].value for name in ("ell_psi", "ell_lnpsi", "ell_diff")]
    lengths = [ctm.fits.exponential(n, rows, typical=log).length.value for log in (False, True)]
    assert found == approx([*lengths, math.sqrt(np.mean(rows, axis=0) @ n**2)], rel=1e-5)
    assert "basis-edge" not in kinds(report)
    assert not any(value.theory for value in report.values.values())


@pytest.mark.parametrize("stride", [1, 8])
def test_a_run_on_a_growing_basis_can_be_made_longer(stride):
    before, after = relativistic(periods=20), relativistic(periods=160, stride=stride)
    tasks = finished(Localization(), before)
    assert all(Localization().lengthen(before, after, task) for task in tasks)
    grown, fresh = finished(Localization(), after, tasks), finished(Localization(), after)
    for one, other in zip(grown, fresh, strict=True):
        totals = [ctm.widened(task.state["total"], 1024) for task in (one, other)]
        np.testing.assert_allclose(*totals, atol=1e-4)


def test_a_state_that_spreads_on_has_no_length():
    report = ctm.run("localization", model="harper", k=4, L=2, periods=200).report
    assert "delocalized" in kinds(report)
    assert all(math.isnan(report.values[name].value) for name in ("ell_psi", "ell_diff"))
    report = ctm.run("localization", model="harper", k=2, L=4, periods=200).report
    assert kinds(report) == {"alike"}
    assert report.values["ell_diff"].value ** 2 == approx(15.29, rel=0.05)


def test_a_sweep_over_models_shows_the_laws_of_none_beside_another():
    sweep = {"model": ["rotor", "harper", "sawtooth"]}
    result = ctm.run("localization", k=2, hbar=1.1, periods=40, sweep=sweep)
    slopes = [point.report.values["slope"].theory for point in result.points]
    assert slopes == [approx(2 / 1.1**2), None, None]


def spectrum(**given):
    setup = point("floquet", model=Shifted, **{"k": 3, "hbar": 0.9, "N": 64} | given)
    tasks = finished(Floquet(), setup)
    return setup.system, tasks[0].state["levels"], Floquet().report(setup, tasks)


@pytest.mark.parametrize(
    ("given", "size", "shift"),
    [({}, 33, 1), ({"beta": 0.5}, 32, 1), ({"skew": 0.3}, 64, 0), ({"tilt": 0.1}, 64, 0)],
)
def test_parity_is_used_only_where_the_model_has_it(given, size, shift):
    found, levels, _ = spectrum(**given)
    model = found.model
    system = model.potential, model.energy, [3], [shift], 0.9
    (operator,) = reference.any_quantum(*system, np.eye(64, dtype=complex), found.keys.beta)
    assert levels.size == size
    assert abs(np.exp(1j * levels)[:, None] - np.linalg.eigvals(operator)).min(axis=1).max() < 1e-9


@pytest.mark.parametrize("given", [{"skew": 1e-4}, {"tilt": 1e-8}])
def test_a_model_that_nearly_has_parity_is_warned_about(given):
    assert "near-symmetry" in kinds(spectrum(**given)[2])


def test_a_symmetry_that_was_not_looked_for_shows_in_the_levels():
    """At k = L, Harper's operator is the square of one that exchanges θ and p."""
    torus = {"model": "harper", "N": 256, "hbar": "2pi/256", "L": 9}
    assert "hidden-symmetry" in kinds(ctm.run("floquet", torus, k=9).report)
    assert kinds(ctm.run("floquet", torus, k=7).report) == {"alike"}
    assert kinds(ctm.run("floquet", model="harper", k=2, L=4, N=256).report) == {"alike"}


@pytest.mark.parametrize("model", ["harper", "sawtooth"])
def test_a_packet_follows_its_cloud(model):
    result = ctm.run("husimi", model=model, k=1, N=4096, times=[0, 2], orbits=5000)
    assert result.arrays()["overlap"].min() > 0.97


def test_what_a_model_lacks_is_named():
    with pytest.raises(ctm.InputError, match="torus"):
        point("husimi", model=Relativistic)
    with pytest.raises(ctm.InputError, match="kicks that repeat"):
        point("floquet", model=Flickering)


def test_a_strength_that_varies_is_followed_from_kick_to_kick():
    params = point("localization", model=Flickering, k=0.5, T=3, periods=8, realizations=1)
    (task,), hbar = finished(Localization(), params), params.system.keys.hbar
    n, ks = np.arange(256) - 128, 0.5 * Flickering().strength(np.arange(24), None)
    alphas, start = np.resize(params.system.drive.phases_of(0)[:, 0], 24), (n == 0).astype(complex)
    path = reference.any_quantum(np.cos, Flickering().energy, ks, alphas, hbar, start)
    assert task.state["spread"] == approx(abs(path[2::3]) ** 2 @ n**2)
