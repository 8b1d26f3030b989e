import numpy as np
import pytest
from scipy.special import jv

from ctm_tui import ClassicalMap, QuantumMap, coherent_state, husimi, random_phases, theory
from support import finish, reference

HBAR = 2 * np.pi / (17 + theory.GOLDEN)


def random_state(N):
    psi = np.random.default_rng(0).normal(size=(N, 2)) @ [1, 1j]
    return psi / np.linalg.norm(psi)


@pytest.mark.parametrize("harmonics", [(1.0,), (1.0, 0.3), (0.0, -0.5, 0.2)])
@pytest.mark.parametrize("N", [16, 128])
@pytest.mark.parametrize(("method", "stride"), [("fft", 2), ("banded", 1), ("banded", 4)])
def test_both_methods_follow_the_reference(harmonics, N, method, stride):
    phases, psi = random_phases(1, 5, 0, len(harmonics)), random_state(N)
    propagator = QuantumMap(0.5, phases, HBAR, N, harmonics, beta=0.3).propagator(stride, method)
    end, densities = finish(propagator.advance(psi, 3))
    expected = reference.quantum(0.5, phases, harmonics, HBAR, psi, 3 * 5 * stride, beta=0.3)
    np.testing.assert_allclose(end, expected, rtol=0, atol=1e-11)
    np.testing.assert_allclose(densities[-1], abs(expected) ** 2, rtol=0, atol=1e-11)


@pytest.mark.parametrize("N", [128, 2**15])
def test_one_kick_gives_bessel_amplitudes(N):
    k, alpha = 2.0, 0.7
    the_map = QuantumMap(k, [alpha], HBAR, N)
    n = the_map.n
    expected = jv(n, k / HBAR) * np.exp(1j * n * (alpha - np.pi / 2) - 0.5j * HBAR * n**2)
    np.testing.assert_allclose(the_map.evolve([n == 0] * 2, 1), [expected] * 2, atol=1e-14)


def test_the_operator_is_unitary():
    U = QuantumMap(0.5, random_phases(0, 10), HBAR, 64).evolve(np.eye(64), 10)
    np.testing.assert_allclose(U @ U.conj().T, np.eye(64), atol=1e-13)


def test_the_band_is_accurate_over_figure_6():
    the_map = QuantumMap(0.5, random_phases(0, 100), HBAR, 4096)
    start, propagator = (the_map.n == 0).astype(complex), the_map.propagator(16)
    psi, _ = finish(propagator.advance(start, 7))
    assert np.linalg.norm(psi - the_map.evolve(start, 7 * 1600)) < 1e-10
    _, densities = finish(propagator.advance(start, 5461 // 16))
    assert np.abs(densities.sum(axis=1) - 1).max() < 1e-9


def test_the_bits_do_not_depend_on_how_a_run_is_cut():
    the_map, psi = QuantumMap(0.3, random_phases(0, 20), HBAR, 256), random_state(256)
    whole, _ = finish(the_map.propagator(2).advance(psi, 12))
    for done, steps in [(0, 1), (1, 4), (5, 1), (6, 6)]:
        psi, _ = finish(the_map.propagator(2).advance(psi, steps, done=done))
    np.testing.assert_array_equal(psi, whole)


@pytest.mark.parametrize("harmonics", [(1.0,), (1.0, 0.3)])
def test_a_packet_follows_the_classical_orbit(harmonics):
    N, phases, start = 2**14, random_phases(0, 10, 0, len(harmonics)), (5.0, 1.6)
    psi = QuantumMap(0.1, phases, 2 * np.pi / N, N, harmonics).evolve(coherent_state(N, *start), 8)
    density = husimi(psi, 128)
    waves = np.exp(2j * np.pi * (np.arange(128) + 0.5) / 128)
    centre = np.array([density.sum(axis=axis) @ waves for axis in (0, 1)])
    orbit = np.array(ClassicalMap(0.1, phases, harmonics).iterate(*start, 8))
    assert np.abs(np.angle(centre * np.exp(-1j * orbit))).max() < 0.02


def test_husimi_is_the_overlap_with_coherent_states():
    psi, centres = random_state(256), 2 * np.pi * (np.arange(16) + 0.5) / 16
    overlaps = [[np.vdot(coherent_state(256, theta, p), psi) for theta in centres] for p in centres]
    expected = np.abs(overlaps) ** 2
    np.testing.assert_allclose(husimi(psi, 16), expected / expected.sum(), atol=1e-10)
