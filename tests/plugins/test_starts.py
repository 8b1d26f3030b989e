"""Starts and pulses, against exact results and the values of an independent program."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import ctm_tui as ctm
from ctm_tui import run
from ctm_tui.parts.pulses import stages_of
from support import reference

LABORATORY = {"model": "rotor", "k": 11, "hbar": 2, "cloud": 6, "periods": 60}


def chart(result, title):
    return next(chart for chart in result.report.charts if chart.title == title)


def test_the_resonant_ratchet():
    result, hbar = run("spreading", preset="ratchet"), 4 * math.pi
    arrays, values = result.arrays(), result.report.values
    last = arrays["n1"][0, -1], arrays["curves"][0, -1, 0]
    assert last == approx((-1.887324, 9.511309), abs=1e-6)
    late = values["p_mean"].value / hbar, values["n2"].value, values["p2"].value / hbar**2
    assert late == approx((-1.290493, 5.406204, 5.406204), abs=1e-6)
    assert all(value.theory is None for value in values.values())
    assert [series.label for series in chart(result, "Current").series] == ["quantum"]


@pytest.mark.parametrize(
    "start",
    [{"momentum": 100.3}, {"start": [1, 100.3], "beta": 0.2}, {"state": [140, 3, 0, 142, 0, 4]}],
)
def test_a_start_far_from_zero_follows_the_reference(start):
    given = {"model": "rotor", "k": 2, "hbar": 0.7, "periods": 8}
    result, n = run("spreading", given | start), np.arange(1024) - 512
    if "momentum" in start:
        beta, psi = 100.3 / 0.7 - 143, (n == 143) + 0j
    elif "start" in start:
        beta, psi = 0.2, np.exp(-((0.7 * (n + 0.2) - 100.3) ** 2) / 1.4 - 1j * n)
    else:
        beta, psi = 0, 3 * (n == 140) + 4j * (n == 142)
    path = reference.any_quantum(
        np.cos, lambda p: p**2 / 2, [2] * 8, [0] * 8, 0.7, psi / np.linalg.norm(psi), beta
    )
    late, p = (abs(path[3:]) ** 2).mean(axis=0), 0.7 * (n + beta)
    found = [result.report.values[name].value for name in ("p_mean", "p2")]
    assert found == approx([late @ p, late @ p**2], rel=1e-9)
    assert "p_0" in chart(result, "Spreading").y.label
    assert result.arrays()["psi"].shape[1] <= 256
    shown = chart(result, "Distribution").series[-1]
    assert shown.y[shown.x == 141] == approx(abs(path[-1, n == 141]) ** 2)


@pytest.mark.parametrize("start", [{"start": [2, 1]}, {"cloud": 0.5, "momentum": 3}])
def test_the_orbits_take_the_distribution_of_the_state(start):
    given = {"model": "rotor", "k": 0.5, "hbar": 0.01, "periods": 4, "realizations": 8}
    result = run("spreading", given | start)
    for title in ("Current", "Energy"):
        quantum, classical = chart(result, title).series
        assert_allclose(quantum.y, classical.y, rtol=0.03)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"momentum": 0, "start": [1, 2]}, "two different starts"),
        ({"cloud": 1, "state": [0, 1, 0]}, "two different starts"),
        ({"momentum": 1, "beta": "random"}, "leave beta out"),
        ({"cloud": 1, "beta": 0.2}, "leave beta out"),
        ({"start": [1]}, "θ and p"),
        ({"state": [0.5, 1, 0]}, "not a whole number"),
        ({"state": [1, 1, 0, 1, 1, 0]}, "n = 1 is on row 1 too"),
        ({"state": [1, 0, 0]}, "every amplitude is zero"),
        ({"state": [-40, 1, 0, 40, 1, 0], "N": 64}, "does not fit"),
        ({"pulse": 0.1, "method": "banded"}, "no length"),
        ({"substeps": 3}, "give pulse"),
    ],
)
def test_what_does_not_go_together_is_refused(given, words):
    with pytest.raises(ctm.InputError, match=words):
        run("spreading", given)


@pytest.mark.parametrize(("pulse", "p2"), [(0, 619), (0.02, 735), (0.05, 740), (0.1, 413)])
def test_pulses_bound_the_spreading_of_a_cloud(pulse, p2):
    result = run("spreading", LABORATORY, pulse=pulse, realizations=100)
    found = result.report.values["p2"]
    assert found.value == approx(p2, rel=0.08)  # 100 atoms that scatter by a quarter each
    assert all(value.theory is None for value in result.report.values.values())
    if pulse >= 0.05:
        mark = chart(result, "Distribution").series[-1]
        assert np.nanmax(mark.x) == approx(2 * math.pi / pulse / 2)


@pytest.mark.parametrize(
    "given", [{"pulse": 0.1}, {"pulse": 0.9, "k": 30}, {"pulse": 0.2, "hbar": 9}]
)
def test_the_default_substeps_agree_with_a_much_finer_plain_splitting(given):
    values = {"k": 11, "hbar": 2, "T": 1, "phases": "zero", "N": 256, "momentum": 21} | given
    p, f = ctm.StartParams(**values), given["pulse"]
    fine = [(0.5 / 2000, f / 2000), *[(1 / 2000, f / 2000)] * 1999, (0.5 / 2000, 1 - f)]
    psi, theta = (p.momenta == 0) + 0j, np.linspace(0, 6, 20)
    (expected,) = reference.any_quantum(
        np.cos, lambda p: p**2 / 2, [p.k], [0], p.hbar, psi, 21 / p.hbar, fine
    )
    assert np.linalg.norm(p.quantum_map(0).evolve(psi, 1) - expected) < 1e-4 * p.k / p.hbar
    assert_allclose(p.quantum_map(0).undo(expected, 1), psi, atol=1e-4 * p.k / p.hbar)
    _, momenta = reference.any_classical(np.sin, lambda p: p, [p.k], [0], theta, 21, fine)
    assert_allclose(p.classical_map(0).iterate(theta, 21, 1)[1], momenta, atol=1.1e-4 * p.k)


def test_the_splitting_is_of_fourth_order():
    def end(substeps):
        stages = stages_of(0.5, substeps)
        return reference.any_classical(np.sin, lambda p: p, [5], [0], 1.0, 3.0, stages)[1]

    assert (end(4) - end(64)) / (end(8) - end(64)) == approx(16, rel=0.1)


def test_too_few_substeps_are_a_warning_whose_remedy_cures():
    (warning,) = run("spreading", LABORATORY, pulse=0.1, substeps=1, realizations=20).warnings
    assert not run("spreading", LABORATORY | warning.remedy, pulse=0.1, realizations=20).warnings


@pytest.mark.parametrize("analysis", ["spreading", "echo"])
def test_the_contract_holds_for_a_pulsed_packet_of_another_model(analysis):
    ctm.check_plugin(analysis, model="harper", pulse=0.3, start=[1, 2], beta="random", periods=12)
