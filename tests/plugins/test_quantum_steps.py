"""`floquet`, `otoc`, `anderson` and `husimi` with any steps and starts, against dense matrices."""

import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins.models.quasiperiodic import Quasiperiodic
from support.points import point

HBAR, K = 0.9, 2.0


class Phase(ctm.Step):
    """exp(-i f(n)), with no classical half."""

    def __init__(self, f):
        self.f = f

    def waves(self, psi, at):
        return psi * np.exp(-1j * self.f(at.n))

    def inverse(self):
        return Phase(lambda n: -self.f(n))


class Grating(ctm.Step):
    """exp(-i depth cos(θ + shift)), which the phases of the kicks do not move."""

    def __init__(self, depth, shift=0.0):
        self.depth, self.shift = depth, shift

    def waves(self, psi, at):
        theta = math.tau * np.arange(at.n.size) / at.n.size
        return np.fft.fft(np.exp(-1j * self.depth * np.cos(theta + self.shift)) * np.fft.ifft(psi))


class Nonlinear(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(-1j * abs(psi) ** 2)


class Lossy(ctm.Step):
    def waves(self, psi, at):
        return 0.9 * psi


class Random(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(1j * at.rng.normal() * at.n)


class Classical(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, p


class Pair(ctm.Start):
    """Two momenta with a phase between them."""

    name = "pair"
    m: int = 1

    def waves(self, at):
        return (at.n == 0) + 1j * (at.n == self.m)


def model_of(*listed):
    class Listed(ctm.Model):
        name = "listed"
        defaults = {"phases": "zero", "T": 1}

        def steps(self):
            return list(listed)

    return Listed


def dense(steps, N, hbar=HBAR, k=K, alpha=0.0, beta=0.0, potential=np.cos):
    """One pass through the steps."""
    n, theta = np.arange(N) - N // 2, math.tau * np.arange(N) / N
    to_angles, U = np.exp(1j * np.outer(theta, n)) / math.sqrt(N), np.eye(N)
    for step in steps:
        if isinstance(step, ctm.Drift):
            energy = (step.energy or (lambda p: p**2 / 2))(hbar * (n + beta))
            U = np.exp(-1j * step.duration * energy / hbar)[:, None] * U
        elif isinstance(step, Phase):
            U = np.exp(-1j * step.f(n))[:, None] * U
        else:
            if isinstance(step, Grating):
                V = step.depth * np.cos(theta + step.shift)
            else:
                V = step.share * k / hbar * (step.potential or potential)(theta + alpha)
            U = to_angles.conj().T @ (np.exp(-1j * V)[:, None] * to_angles) @ U
    return U


def assert_among(levels, U):
    assert abs(np.exp(1j * levels)[:, None] - np.linalg.eigvals(U)).min(axis=1).max() < 1e-9


def kinds(result):
    return {warning.kind for warning in result.warnings} - {"alike"}


KICK, DRIFT = ctm.Kick(), ctm.Drift()
DOUBLE = [KICK, ctm.Drift(0.1), KICK, ctm.Drift(0.9)]
RESONANT = {"hbar": 4 * math.pi / 8}
EVEN_MOMENTA = {"harmonics": [0, 1], "beta": 0.3}


@pytest.mark.parametrize(
    ("steps", "keys", "size"),
    [
        (DOUBLE, {}, 17),
        (DOUBLE, {"beta": 0.5}, 16),
        (DOUBLE, RESONANT, 17),  # only the sum of its drifts repeats
        ([KICK, ctm.Drift(0.25), KICK, DRIFT], RESONANT, 9),
        ([ctm.Drift(0.4), KICK, ctm.Drift(0.6)], {}, 17),
        ([KICK, DRIFT, ctm.Kick(np.sin), DRIFT], {}, 32),
        ([KICK, DRIFT, ctm.Kick(lambda x: np.cos(2 * x), share=-0.5), DRIFT], {}, 17),
        ([KICK, ctm.Kick(np.sin), DRIFT], {}, 17),  # together they are even about π/4
        ([KICK, ctm.Drift(1, lambda p: p**3), KICK, ctm.Drift(1, lambda p: p**2 - p**3)], {}, 32),
        ([KICK, DRIFT, Phase(np.cos)], {}, 17),
        ([KICK, DRIFT, Phase(np.cos)], {"phases": [math.pi / 4]}, 17),
        ([KICK, DRIFT, Phase(lambda n: np.sin(n) ** 3)], {}, 32),
        ([KICK, DRIFT, Phase(lambda n: np.cos(math.tau * n / 16))], RESONANT, 9),
        ([KICK, Phase(lambda n: n**2)], {}, 17),
        ([KICK, DRIFT, Grating(1)], {}, 17),
        ([KICK, DRIFT, Grating(1, 0.7)], {}, 32),
        ([KICK, DRIFT, Grating(1)], {"phases": [math.pi / 4]}, 32),
        ([KICK, DRIFT, Phase(np.cos)], EVEN_MOMENTA, 16),
        ([KICK, DRIFT, Grating(1)], EVEN_MOMENTA, 32),
    ],
)
def test_a_sector_has_levels_of_the_dense_matrix(steps, keys, size):
    keys = {"k": K, "hbar": HBAR, "N": 32, "states": 0} | keys
    result = ctm.run("floquet", keys, model=model_of(*steps))
    (levels,), (alpha,) = result.arrays()["levels"], keys.get("phases", [0])
    potential = (lambda x: np.cos(2 * x) / 2) if "harmonics" in keys else np.cos
    assert levels.size == size
    assert_among(levels, dense(steps, 32, keys["hbar"], K, alpha, keys.get("beta", 0), potential))
    assert "near-symmetry" not in kinds(result)


def test_a_step_that_breaks_parity_weakly_is_warned_of():
    model = model_of(KICK, DRIFT, Grating(1e-3, 0.7))
    assert "near-symmetry" in kinds(ctm.run("floquet", model=model, k=K, hbar=HBAR, N=32))


def test_a_strength_that_repeats_gives_the_operator_of_the_common_period():
    class Waltz(ctm.Model):
        name = "waltz"

        def strength(self, t, rng):
            return 1 + 0.5 * (t % 3)

    result = ctm.run("floquet", model=Waltz, k=K, hbar=HBAR, N=32, phases=[0.3, 1.1] * 2)
    U = np.eye(32)
    for t in range(6):
        U = dense([KICK, DRIFT], 32, k=K * (1 + 0.5 * (t % 3)), alpha=[0.3, 1.1][t % 2]) @ U
    (levels,) = result.arrays()["levels"]
    assert levels.size == 32
    assert_among(levels, U)
    assert "that of 6 kicks" in result.report.notes[0]


@pytest.mark.parametrize(
    ("analysis", "step", "words"),
    [
        ("floquet", Nonlinear(), "Nonlinear .* not linear"),
        ("floquet", Lossy(), "keeps the norm.*Lossy"),
        ("floquet", Random(), "Random .* on chance"),
        ("otoc", Nonlinear(), "Nonlinear .* not linear"),
        ("otoc", Lossy(), "keeps the norm.*Lossy"),
        ("otoc", Grating(1), "Grating .* no method inverse"),
        ("anderson", Classical(), "Classical .* no method waves"),
        ("husimi", Classical(), "Classical .* no method waves"),
    ],
)
def test_a_step_that_lacks_what_is_needed_is_named(analysis, step, words):
    with pytest.raises(ctm.InputError, match=words):
        point(analysis, model=model_of(KICK, DRIFT, step))


def pair(N, m=1):
    n = np.arange(N) - N // 2
    return n, ((n == 0) + 1j * (n == m)) / math.sqrt(2)


@pytest.mark.parametrize("steps", [DOUBLE, [DRIFT, KICK, Phase(np.cos)]])
def test_the_correlator_of_any_steps_from_any_start(steps):
    result = ctm.run("otoc", model=model_of(*steps), start=Pair, k=K, hbar=HBAR, beta=0, kicks=3)
    (n, psi), U = pair(128), np.linalg.matrix_power(dense(steps, 128), 3)
    later = U.conj().T @ (n[:, None] * U)
    C = HBAR**2 * np.linalg.norm(later @ (n * psi) - n * (later @ psi)) ** 2
    assert result.report.values["C"].value == approx(C)
    assert "no classical curve" in result.report.notes[-1]


def test_the_correlator_of_double_kicks_has_its_classical_limit():
    arrays = ctm.run("otoc", model="double", k=0.5, hbar=2e-3, beta=0, kicks=3).arrays()
    assert arrays["C"] == approx(np.exp(arrays["ln_classical"]), rel=0.01)


def test_anderson_spreads_from_any_start():
    result = ctm.run("anderson", model="double", start=Pair, m=2, k=K, hbar=HBAR, kicks=4)
    n, psi = pair(128, 2)
    psi = np.linalg.matrix_power(dense(DOUBLE, 128), 4) @ psi
    assert result.report.values["n2"].value == approx(abs(psi) ** 2 @ n**2)


def test_a_wide_start_does_not_pass_for_localized():
    given = {"k": 7.5, "kicks": 100, "realizations": 10, "start": Pair}
    wide, narrow = (ctm.run("anderson", given, m=m) for m in (40, 1))
    assert (kinds(wide), wide.report.notes) == ({"wide-start"}, [])
    assert not kinds(narrow)
    assert "looks diffusive" in narrow.report.notes[0]


def test_the_path_is_not_for_a_model_that_has_only_taken_the_name():
    class Namesake(ctm.Model):
        name = Quasiperiodic.name
        epsilon: float = 0.9

    assert point("anderson", model=Namesake).system.model.epsilon == 0.9


def test_a_start_may_have_its_own_epsilon():
    class Leaning(Pair):
        name = "leaning"
        epsilon: float = 0.1

    given = {"k": 6.5, "start": Leaning, "epsilon": 0.2}
    assert point("anderson", **given).system.model.epsilon == 0.45
    assert point("anderson", **given, **{"model.epsilon": 0.7}).system.model.epsilon == 0.7


SMALL_TORUS = {"N": 256, "k": 0.3, "T": 2, "times": [0, 2]}


def test_a_named_packet_is_the_usual_one():
    usual = ctm.run("husimi", SMALL_TORUS, start=[1, 2]).arrays()
    named = ctm.run("husimi", SMALL_TORUS, start="packet", point=[1, 2]).arrays()
    assert np.array_equal(usual["images"], named["images"])


def test_a_plane_wave_is_pictured_at_its_momentum():
    result = ctm.run("husimi", SMALL_TORUS, start="wave", momentum=2)
    rows = result.report.charts[0].image.values.sum(axis=1)
    assert rows.argmax() == int(2 / math.tau * rows.size)
    assert result.arrays()["overlap"].min() > 0.95
    assert list(result.report.values) == ["overlap"]


def test_a_start_without_orbits_has_no_cloud():
    steps = [KICK, DRIFT, ctm.Kick(np.sin), ctm.Drift(2)]
    result = ctm.run("husimi", model=model_of(*steps), start=Pair, N=256, k=0.3, times=[2])
    U = dense(steps, 256, math.tau / 256, 0.3)
    assert result.arrays()["psi"][0] == approx(U @ U @ pair(256)[1])
    assert len(result.report.charts) == 1
    assert "the start pair has no orbits" in result.report.notes[0]


def test_a_step_without_orbits_leaves_the_packet():
    result = ctm.run("husimi", SMALL_TORUS, model=model_of(KICK, DRIFT, Nonlinear()), times=[30])
    assert result.report.values["t_packet"].value > 1
    assert "overlap" not in result.report.values
    assert "Nonlinear" in result.report.notes[0]
