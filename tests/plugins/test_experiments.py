"""`spreading` and `echo`, against exact results and the values of an independent program."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.special import j0

import ctm_tui as ctm
from ctm_tui import run
from support import finish, reference


class Shaped(ctm.NoiseParams, ctm.SymmetryParams, ctm.EvolutionParams):
    pass


@pytest.mark.parametrize("T", [6, 7])
def test_a_symmetry_shapes_the_second_half_of_the_phases(T):
    plain, mirror, even = (Shaped(T=T, symmetry=s).phases_of(3) for s in ("none", "mirror", "even"))
    np.testing.assert_array_equal([mirror[:3], even[:3]], [plain[:3]] * 2)
    np.testing.assert_array_equal([-mirror[::-1], even[::-1]], [mirror, even])


@pytest.mark.parametrize(
    ("symmetry", "first", "late", "n2"),
    [("none", 1, 2, 230), ("mirror", 2, 3, 68), ("even", 1.1, 2.1, 210)],
)
def test_the_peaks_tell_the_symmetry_class(symmetry, first, late, n2):
    result = run("spreading", symmetry=symmetry, beta="random", realizations=60)
    assert not result.warnings
    found = result.report.values
    # An intensity scatters by about its mean, so 60 give it to 13%, and late means better.
    assert found["peak_T"].value == approx(first, rel=0.4)
    assert found["peak"].value == approx(late, rel=0.17)
    assert found["n2"].value == approx(n2, rel=0.25)


@pytest.mark.parametrize(("symmetry", "r"), [("mirror", 0.528), ("even", 0.525)])
def test_a_symmetry_makes_the_levels_orthogonal_and_drops_the_length_law(symmetry, r):
    found = run("floquet", k=1, T=30, N=256, hbar="2pi/256", symmetry=symmetry, realizations=24)
    r_mean = found.report.values["r_mean"]
    assert (r_mean.value, r_mean.theory) == (
        approx(r, abs=4 * 0.25 / (24 * 128) ** 0.5),  # one ratio scatters by 0.25
        approx(0.531, abs=0.001),
    )
    assert (
        run("localization", symmetry=symmetry, realizations=1, periods=8)
        .report.values["ell_psi"]
        .theory
        is None
    )


def test_noise_brings_the_diffusion_back():
    points = run("spreading", beta="random", realizations=12, sweep={"noise": [0.03, 0.1]}).points
    for point, expected in zip(points, [0.149, 0.587], strict=True):
        found = point.report.values["D_over_D0"]
        assert found.value == approx(expected, rel=0.3)  # one realization scatters by a third


@pytest.mark.parametrize("N", [32, 128])
def test_the_noisy_map_follows_the_reference(N):
    params = Shaped(T=3, noise=0.4, N=N, harmonics=(1, 0.5), beta=0.3)
    psi, jitter = (params.momenta == 0) + 0j, 0.4 * ctm.phase_noise(0, 2, 0, 12)
    phases = np.tile(params.phases_of(2), (4, 1)) + np.outer(jitter, [1, 2])
    expected = reference.quantum(params.k, phases, (1, 0.5), params.hbar, psi, 12, beta=0.3)
    slices = list(params.evolution(2, 4).follow({"psi": psi}, amplitudes=True))
    np.testing.assert_allclose(slices[-1].amplitudes[-1], expected, atol=1e-12)
    np.testing.assert_array_equal(
        finish(params.quantum_map(2).propagator(1, "fft").advance(psi, 4))[0],
        slices[-1].amplitudes[-1],
    )


def test_the_noise_depends_on_the_kick_alone():
    whole = ctm.phase_noise(1, 2, 0, 9000)
    np.testing.assert_array_equal(ctm.phase_noise(1, 2, 4000, 4500), whole[4000:8500])
    assert whole.std() == approx(1, abs=0.03)


@pytest.mark.parametrize(
    "given",
    [{"noise": 0.2, "N": 512}, {"noise": 0.2}, {}, {"noise": 0.2, "precision": "single", "N": 512}],
)
def test_a_lengthened_run_is_bit_identical(given):
    shared = {"T": 20, "realizations": 2} | given
    run("spreading", shared, periods=130, name="a")
    grown, fresh = (
        ctm.resume("a", periods=450).arrays(),
        run("spreading", shared, periods=450).arrays(),
    )
    for name in ("curves", "dp2", "snapshots"):
        np.testing.assert_array_equal(grown[name], fresh[name])


def test_the_main_resonance_is_ballistic():
    result = run("spreading", k=5, T=2, hbar="4pi", phases="zero", periods=50)
    t = 2 * np.arange(1, 51)
    np.testing.assert_allclose(
        (4 * math.pi) ** 2 * result.arrays()["curves"][0, :, 0], 25 * t**2 / 2
    )
    assert not result.warnings
    assert math.isnan(result.report.values["D_over_D0"].value)


def test_a_small_basis_is_a_warning():
    assert "edge of the basis" in run("spreading", noise=1, N=64, realizations=2).warnings[0]


@pytest.mark.parametrize("harmonics", [[1], [1, 0.6]])
def test_the_echos_first_period_is_exact(harmonics):
    found = run("echo", periods=1, harmonics=harmonics).report.values["amplitude_T"]
    depths = 0.05 / 0.35663373740746296 * np.divide(harmonics, [1, 2][: len(harmonics)])
    assert found.theory == approx(np.prod(j0(depths)) ** 30)
    assert found.value == approx(found.theory, abs=0.013)  # 300 overlaps that scatter by 0.06


def test_the_echo_follows_the_reference_and_is_carried_on():
    given = {"T": 4, "N": 64, "k": 0.5, "realizations": 1}
    run("echo", given, periods=3, name="a")
    start, phases, hbar = np.eye(64)[32], ctm.random_phases(0, 4), 0.35663373740746296
    ends = [reference.quantum(k, phases, [1], hbar, start, 80) for k in (0.5, 0.55)]
    assert ctm.resume("a", periods=20).arrays()["overlaps"][0, -1] == approx(np.vdot(*ends))


def test_a_rate_is_fitted_only_where_the_fidelity_decays():
    still, decaying = run("echo", realizations=30, sweep={"dk": [0, 0.05]}).points
    assert math.isnan(still.report.values["rate"].value)
    golden_rule = -2 * math.log(j0(0.05 / 0.3566))
    assert decaying.report.values["rate"].value == approx(golden_rule, rel=0.3)


@pytest.mark.parametrize(
    ("k", "L", "n2"), [(4, 2, 132_110.28), (2, 4, 15.285904), (3, 3, 1984.3735)]
)
def test_the_harper_model_spreads_as_an_independent_program_finds(k, L, n2):
    result = run("spreading", model="harper", k=k, L=L)
    assert result.report.values["n2"].value == approx(n2, rel=1e-7)
    assert [warning.kind for warning in result.warnings] == ["alike"]
    assert all(value.theory is None for value in result.report.values.values())


@pytest.mark.parametrize("analysis", ["spreading", "echo"])
def test_the_rotor_is_the_typical_map_with_equal_phases(analysis):
    shared = {"k": 5, "hbar": 1, "beta": "random", "realizations": 3, "periods": 20}
    rotor, typical = run(analysis, shared, model="rotor"), run(analysis, shared, phases="zero", T=1)
    assert repr(rotor.report.values) == repr(typical.report.values)


@pytest.mark.parametrize("analysis", ["spreading", "echo"])
def test_a_basis_that_follows_the_run_is_carried_on(analysis):
    shared = {"model": "harper", "k": 4, "beta": "random", "realizations": 2, "method": "fft"}
    ctm.check_plugin(analysis, **shared, periods=20)
    run(analysis, shared, periods=20, name="a")
    grown, fresh = ctm.resume("a", periods=90).arrays(), run(analysis, shared, periods=90).arrays()
    name = "curves" if analysis == "spreading" else "overlaps"
    np.testing.assert_allclose(grown[name], fresh[name], rtol=1e-8, atol=1e-10)
