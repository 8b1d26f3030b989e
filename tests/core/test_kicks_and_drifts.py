"""Any list of kicks and drifts, by the fast methods and by the plain one, against a reference."""

import math
import pickle

import numpy as np
import pytest

import ctm_tui as ctm
from ctm_tui.methods.choice import orbit_method
from ctm_tui.methods.interleaved import Interleaved
from ctm_tui.methods.plain import PlainOrbits, PlainWaves
from ctm_tui.methods.split_step import SplitStep
from support import reference_steps as reference
from support.reference_steps import LISTS, Idle, model_of

ALPHAS = [0.4, 2.0, 5.1]
K, HBAR, BETA, START, KICKS = 1.3, 0.7, 0.2, 2, 5
ways = pytest.mark.parametrize("more", [(), (Idle(),)], ids=["fast", "with an own step"])
lists = pytest.mark.parametrize("name", LISTS)


def system_of(name, *more, N=256, **keys):
    keys = {"k": K, "hbar": HBAR, "beta": BETA, "phases": ALPHAS} | keys
    return ctm.System(model_of(LISTS[name], *more), N=N, **keys)


def drive(start=START, kicks=KICKS):
    return [K] * kicks, [ALPHAS[t % 3] for t in range(start, start + kicks)]


def some_state(N):
    real, imag = np.random.default_rng(1).normal(size=(2, N))
    return (real + 1j * imag) / math.sqrt(2 * N)


@ways
@lists
@pytest.mark.parametrize("N", [256, 90], ids=["fused", "plain"])
def test_waves(name, more, N):
    system, psi = system_of(name, *more, N=N), some_state(N)
    expected = reference.waves(LISTS[name], *drive(), HBAR, psi, BETA)
    after = system.evolve(psi, KICKS, start=START)
    assert after == pytest.approx(expected, abs=1e-10)
    assert system.undo(after, KICKS, start=START) == pytest.approx(psi, abs=1e-10)


@lists
def test_the_fused_kernel_takes_any_list_with_a_kick(name):
    method = system_of(name).evolution([0]).method(256)
    assert type(method) is (PlainWaves if name == "no kick" else SplitStep)
    method = system_of(name, Idle()).evolution([0]).method(256)
    assert type(method) is (PlainWaves if name == "no kick" else Interleaved)


@ways
@lists
def test_orbits_and_their_tangents(name, more):
    system = system_of(name, *more)
    first = np.random.default_rng(2).uniform(0, math.tau, (2, 40))
    theta, p, u, v = reference.orbits(LISTS[name], *drive(), *first)
    end = system.tangent(*first, 1, 0, KICKS, start=START)
    assert np.exp(1j * end.theta) == pytest.approx(np.exp(1j * theta), abs=1e-8)
    assert end.p == pytest.approx(p, abs=1e-8)
    assert np.exp(end.growth) * end.dtheta == pytest.approx(u + 0 * p, rel=1e-6, abs=1e-6)
    assert np.exp(end.growth) * end.dp == pytest.approx(v + 0 * p, rel=1e-6, abs=1e-6)
    back = system.orbits([0]).backwards().iterate(end.theta, end.p, KICKS, start=-START - KICKS)
    assert back[1] == pytest.approx(first[1], abs=1e-6)
    batch = system.evolution([0]).batches[0]
    is_plain = isinstance(orbit_method(system.steps, batch, system.space, 1), PlainOrbits)
    assert is_plain == bool(more)


@pytest.mark.parametrize("name", ["double", "symmetric", "two potentials"])
@pytest.mark.parametrize(
    "keys",
    [{"precision": "single"}, {"noise": 0.5}, {"phases": "random", "T": 7}, {"pulse": 0.05}],
    ids=str,
)
def test_the_kernel_agrees_with_the_plain_loop_under_any_drive(name, keys, monkeypatch):
    monkeypatch.setattr(Interleaved, "takes", lambda problem: False)
    if "pulse" in keys:
        keys = keys | {"substeps": 2}
    psi = np.array([some_state(128), np.roll(some_state(128), 5), some_state(128).conj()])[:, None]
    fast, plain = (
        system_of(name, *more, N=128, **keys).evolution([0, 3, 4]).evolve(psi, 9, start=4)
        for more in [(), (Idle(),)]
    )
    assert fast == pytest.approx(plain, abs=1e-5 if "precision" in keys else 1e-10)


@pytest.mark.parametrize("name", ["double", "symmetric", "drift first", "two potentials"])
def test_the_kernel_takes_the_same_samples_as_the_plain_loop(name):
    keys = {"k": 1.0, "hbar": 1.0, "T": 2, "periods": 24, "realizations": 2, "beta": "random"}
    fast, plain = (
        ctm.run("spreading", model=model_of(LISTS[name], *more), **keys).report.values
        for more in [(), (Idle(),)]
    )
    assert fast["n2"].value == pytest.approx(plain["n2"].value, rel=1e-9)


def test_the_band_refuses_a_list_that_it_cannot_take():
    with pytest.raises(ctm.InputError, match="the method must be fft"):
        ctm.run("spreading", model="double", method="banded")


def test_the_matrix_is_one_period_of_a_strength_that_repeats():
    class Alternating(ctm.Model):
        name = "alternating"

        def strength(self, t, rng):
            return 1 + 0.5 * (t % 2)

    system = ctm.System(Alternating, k=K, hbar=HBAR, N=30, phases=ALPHAS)
    ks, psi = [K, 1.5 * K] * 3, some_state(30)
    assert system.period == 6
    expected = reference.waves([reference.kick(), reference.drift()], ks, ALPHAS * 2, HBAR, psi)
    assert system.matrix() @ psi == pytest.approx(expected, abs=1e-12)


def test_a_system_can_be_pickled_and_leaves_its_arguments_alone():
    rotor = ctm.System("double", k=5, hbar=1, N=256)
    psi = (rotor.n == 0) + 0j
    after = rotor.evolve(psi, kicks=10)
    assert np.array_equal(psi, rotor.n == 0)
    assert np.array_equal(pickle.loads(pickle.dumps(rotor)).evolve(psi, kicks=10), after)


def test_the_double_kicked_rotor_has_the_value_of_an_independent_script():
    result = ctm.run("spreading", model="double", gap=0.1, k=5, hbar=1, periods=100)
    assert result.report.values["n2"].value == pytest.approx(134.46281, abs=1e-5)
