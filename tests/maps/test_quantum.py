import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.special import jv

from ctm_tui import ClassicalMap, QuantumMap, coherent_state, husimi, random_phases, theory
from ctm_tui.kernels import processor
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


@pytest.mark.parametrize(
    ("k", "hbar", "N", "harmonics"),
    [
        pytest.param(0.0, HBAR, 16, (1.0,), id="no kick"),
        pytest.param(100.0, HBAR, 16, (1.0,), id="many times around the ring"),
        pytest.param(-20.0, HBAR, 1024, (1.0,), id="deep kicks"),
        pytest.param(10.0, 2 * np.pi, 256, (1.0,), id="antiresonance"),
        pytest.param(5.0, HBAR, 512, (0.0,) * 49 + (1.0,), id="gaps between the columns"),
        pytest.param(0.01, HBAR, 512, (1.0,) + (0.0,) * 58 + (0.5,), id="a weak, far harmonic"),
    ],
)
def test_unusual_bands_follow_the_split_step(k, hbar, N, harmonics):
    the_map = QuantumMap(k, random_phases(1, 3, 0, len(harmonics)), hbar, N, harmonics)
    psi = random_state(N)
    end, _ = finish(the_map.propagator(2).advance(psi, 3))
    np.testing.assert_allclose(end, the_map.evolve(psi, 3 * 2 * 3), rtol=0, atol=1e-11)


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


@pytest.mark.parametrize("outgrown", [False, True])
def test_the_bits_depend_neither_on_how_a_run_is_cut_nor_on_the_room_reserved(
    outgrown, monkeypatch
):
    the_map, psi = QuantumMap(0.3, random_phases(0, 20), HBAR, 256), random_state(256)
    whole, _ = finish(the_map.propagator(2).advance(psi, 12))
    if outgrown:
        monkeypatch.setattr("ctm_tui.methods.band_operator.half_width", lambda depths, kicks: 0)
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


@pytest.mark.parametrize("N", [64, 96, 128, 256, 512, 2048])
@pytest.mark.parametrize(("precision", "error"), [("double", 1e-10), ("single", 1e-5)])
def test_the_split_step_follows_the_reference(N, precision, error):
    harmonics, psi = (1.0, 0.0, 0.3), random_state(N)
    phases = random_phases(1, 5, 0, 3)
    the_map = QuantumMap(0.5, phases, HBAR, N, harmonics, beta=0.2, precision=precision)
    expected = reference.quantum(0.5, phases, harmonics, HBAR, psi, 12, start=3, beta=0.2)
    np.testing.assert_allclose(the_map.evolve([psi] * 2, 12, start=3), [expected] * 2, atol=error)


@pytest.mark.parametrize("N", [2**15, 3 * 2**13])
def test_large_states_with_and_without_a_table_and_however_they_are_cut(N, monkeypatch):
    phases, psi, n = random_phases(0, 3), random_state(N), np.arange(N) - N // 2
    expected = psi
    for alpha in [*phases[:, 0]] * 2:
        kick = np.exp(-0.5j / HBAR * np.cos(2 * np.pi * np.arange(N) / N + alpha))
        expected = np.exp(-0.5j * HBAR * n**2) * np.fft.fft(kick * np.fft.ifft(expected))
    the_map = QuantumMap(0.5, phases, HBAR, N)
    whole = the_map.evolve(psi, 6)
    np.testing.assert_allclose(whole, expected, atol=1e-12)
    np.testing.assert_array_equal(the_map.evolve(the_map.evolve(psi, 2), 4, start=2), whole)
    monkeypatch.setattr("ctm_tui.methods.split_step.MAX_KICK_TABLE_BYTES", 0)
    monkeypatch.setattr("ctm_tui.parts.at._MOST_BYTES_REMEMBERED", 0)
    np.testing.assert_array_equal(QuantumMap(0.5, phases, HBAR, N).evolve(psi, 6), whole)


@pytest.mark.parametrize("width", [16, 32, 64])
def test_the_kernels_are_right_at_every_width_of_register(width):
    if width == processor.REGISTER_BYTES:
        pytest.skip("the other tests have this one")
    chosen = "split_step_follows and (128 or 256)" + " or (both_methods and banded-4-128)" * (
        width == 64
    )
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        chosen,
    ]
    subprocess.run(command, env=os.environ | {"CTM_REGISTER_BYTES": str(width)}, check=True)
