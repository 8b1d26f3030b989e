import shutil

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import schur

from ctm_plugins.floquet.spectrum import eigensystem
from ctm_tui import InputError, QuantumMap, random_phases, run
from ctm_tui.runner.ledger import Ledger
from support import ROOT, session

LENGTHS = ("ell_psi", "ell_lnpsi", "ell_diff")


def lengths(**given):
    values = run("localization", **given).report.values
    return [values[name].value for name in LENGTHS]


def test_the_three_lengths_match_an_independent_program():
    assert lengths(k=0.2, T=50, realizations=100) == approx([15.9, 13.3, 11.9], rel=0.08)


def test_both_methods_give_the_same_lengths():
    shared = {"k": 0.2, "T": 20, "realizations": 3, "periods": 100}
    assert lengths(method="fft", **shared) == approx(lengths(method="banded", **shared), rel=1e-6)


def test_sampling_less_often_moves_the_lengths_by_under_a_percent():
    shared = {"k": 0.5, "T": 30, "realizations": 8, "periods": 2400}
    assert lengths(stride=8, **shared) == approx(lengths(stride=1, **shared), rel=0.01)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"k": 0.5, "T": 50, "N": 128, "periods": 100}, "edge of the basis"),
        ({"k": 0.5, "T": 50, "periods": 12}, "not saturated"),
        ({"hbar": "4pi/5", "k": 1, "T": 10, "periods": 20}, "resonance"),
    ],
)
def test_untrustworthy_lengths_come_with_a_warning(given, words):
    assert words in " ".join(run("localization", realizations=4, **given).warnings)


def test_the_overlap_is_high_until_the_ehrenfest_time():
    result = run("husimi", N=2**12, times=[0, 10], seed=7)
    assert result.arrays()["overlap"].min() > 0.97
    assert result.arrays()["distance"].max() < 0.05
    values = run("husimi", N=2**16, times=[0]).report.values
    assert [values["t_E_printed"].value, values["t_E"].value] == approx([103, 131], abs=1)


def test_the_eigensystem_is_that_of_the_schur_form():
    U = QuantumMap(0.5, random_phases(0, 10), 0.35, 128).evolve(np.eye(128), 10).T
    levels, vectors = eigensystem(U)
    expected = np.angle(np.diag(schur(U, output="complex")[0])) % (2 * np.pi)
    np.testing.assert_allclose(levels, np.sort(expected), atol=1e-10)
    np.testing.assert_allclose(U @ vectors, vectors * np.exp(1j * levels), atol=1e-10)
    np.testing.assert_allclose(vectors.conj().T @ vectors, np.eye(128), atol=1e-12)


def test_localized_eigenstates_have_poisson_statistics():
    values = run("floquet", k=0.2, T=50, N=512, realizations=6).report.values
    assert values["ell_eig"].value == approx(8.6, rel=0.08)
    assert values["r_mean"].value == approx(0.39, abs=0.025)


def test_ergodic_eigenstates_follow_the_unitary_ensemble():
    values = run("floquet", preset="ergodic", realizations=4).report.values
    assert values["r_mean"].value == approx(0.6, abs=0.02)
    assert values["ipr"].value == approx(2 / 513, rel=0.02)


def test_an_operator_that_cannot_fit_is_refused_with_the_estimate():
    with pytest.raises(InputError, match=r"needs about [0-9.]+ TB"):
        run("floquet", N=2**20)


@pytest.mark.parametrize("method", ["banded", "fft"])
def test_single_precision_keeps_the_lengths_and_marks_its_floor(method):
    shared = {"k": 0.3, "T": 20, "N": 512, "realizations": 2, "method": method}
    assert lengths(precision="single", **shared) == approx(lengths(**shared), rel=2e-3)
    mean, *_, floor = run("localization", precision="single", **shared).report.charts[0].series
    assert "floor" in floor.label
    assert np.isnan(mean.y[0])
    assert np.nanmin(mean.y) >= floor.y[0]


def test_single_precision_warns_of_a_very_long_run_and_stays_normalised():
    result = run("localization", k=0.2, T=20, periods=10**6, realizations=1, precision="single")
    assert "precision=double" in " ".join(result.warnings)
    assert result.arrays()["total"].sum() == approx(result.arrays()["samples"].sum())


def test_a_session_of_format_1_keeps_the_method_that_auto_chose_then(bench):
    shutil.copytree(ROOT / "tests/samples/format-1/localization-halfway", session("a").folder)
    released = Ledger(session("a"), bench.catalog).loads[0].params
    fresh = bench.catalog.get("localization").point(released.settings)
    methods = [setup.system.basis.plan(40, 1).method for setup in (released, fresh)]
    assert methods == ["banded", "fft"]


def test_a_small_echo_takes_the_split_step_which_gives_the_overlaps_on_its_way():
    def final_state(method):
        given = {"k": 0.9, "T": 30, "hbar": 1, "N": 128, "periods": 546, "realizations": 1}
        return run("echo", given, method=method).arrays()["psi"]

    assert np.array_equal(final_state("auto"), final_state("fft"))
    assert not np.array_equal(final_state("auto"), final_state("banded"))
