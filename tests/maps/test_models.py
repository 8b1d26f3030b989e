"""The maps that are derived from a model's formulas, against the plain reference."""

import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ctm_tui as ctm
from ctm_tui.compat.joining import with_model
from support import finish, reference


class Odd(ctm.Model):
    """All three formulas are its own."""

    name = "odd"
    c: float = 3.0

    def potential(self, theta):
        return 1 - math.cos(theta) + 0.2 * np.exp(np.sin(theta))

    def energy(self, p):
        return self.c * np.sqrt(p**2 + self.c**2)

    def strength(self, t, rng):
        return 1 + 0.3 * rng.normal(size=t.size)


class Steady(Odd):
    strength = ctm.Model.strength


class Modulated(ctm.Model):
    name = "modulated"
    strength = Odd.strength


class Noisy(ctm.NoiseParams, ctm.QuantumModelParams):
    periods: int = 30


def params(model, **given):
    return with_model(Noisy, model.name, model)(
        **{"k": 0.8, "T": 3, "hbar": 0.7, "beta": "random"} | given
    )


def plain(p, realization, kicks):
    """The formulas by hand, with k and the phase of each kick."""
    ks, alphas = np.full(kicks, p.k), np.resize(p.phases_of(realization)[:, 0], kicks)
    if p.regime.modulated:
        ks *= 1 + 0.3 * np.random.default_rng([4, 0, realization, p.seed]).normal(size=kicks)
    alphas += p.jitter(realization, 0, kicks)
    if p.model == "modulated":
        return (np.sin, lambda p: p, ks, alphas), (np.cos, lambda p: p**2 / 2, ks, alphas)
    return (
        lambda x: -np.sin(x) - 0.2 * np.cos(x) * np.exp(np.sin(x)),
        lambda p: 3 * p / np.sqrt(p**2 + 9),
        ks,
        alphas,
    ), (lambda x: 1 - np.cos(x) + 0.2 * np.exp(np.sin(x)), lambda p: 3 * np.hypot(p, 3), ks, alphas)


CASES = [(Steady, 0), (Steady, 0.2), (Odd, 0), (Modulated, 0), (Modulated, 0.2)]


@pytest.mark.parametrize(("model", "noise"), CASES)
def test_orbits_and_tangents_follow_the_reference(model, noise):
    p, (theta, momentum) = params(model, noise=noise), np.random.default_rng(0).random((2, 5, 2))
    the_map = p.classical_map([0, 1])
    found = the_map.trajectory(theta, momentum, [0, 4, 9], wrap=False)
    end = the_map.tangent(theta, momentum, 1, 0, 9)
    for r in range(2):
        there, beside = (
            np.array(reference.any_classical(*plain(p, r, 9)[0], theta[:, r] + h, momentum[:, r]))
            for h in (0, 1e-7)
        )
        assert_allclose(np.array(found)[:, -1, :, r], there, atol=1e-10)
        vector = np.array([end.dtheta, end.dp]) * np.exp(end.growth)
        assert_allclose(vector[..., r], (beside - there) / 1e-7, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize(("model", "noise"), CASES)
@pytest.mark.parametrize("N", [32, 128])
def test_states_follow_the_reference_there_and_back(model, noise, N):
    p = params(model, noise=noise, N=N)
    the_map, psi = p.quantum_map(1), ctm.coherent_state(N, 1.0, 0.2)
    path = reference.any_quantum(*plain(p, 1, 300)[1], p.hbar, psi, p.beta_of(1))
    assert_allclose(the_map.evolve(path[3], 296, start=4), path[-1], atol=1e-10)
    assert_allclose(the_map.undo(path[-1], 296, start=4), path[3], atol=1e-10)


def evolving(p, tasks, until=None, **options):
    def record(readings):
        readings.append("means", readings.means)
        readings.append("overlaps", readings.overlaps)

    evolver = p.evolver(tasks, p.periods, **options)
    return evolver.run(record, means=lambda n: [n**2, n == 1], total=True, until=until)


def evolved(p, indices, pause_every=None, **options):
    """With `pause_every`, the run is taken up afresh from its states after so many steps."""
    tasks = [ctm.Task(index, 0) for index in indices]
    for until in range(pause_every or p.periods, p.periods + 1, pause_every or 1):
        finish(evolving(p, tasks, until, **options))
    return [task.state for task in tasks]


def interrupted(p):
    """The run is dropped each time that its state has changed, and taken up afresh."""
    task, interruptions = ctm.Task(0, 0), 0
    while (step := task.state.get("step", 0)) < p.periods:
        next(_ for _ in evolving(p, [task]) if task.state.get("step", 0) > step)
        interruptions += 1
    assert interruptions > 1
    return task.state


@pytest.mark.parametrize(
    ("given", "error"),
    [({"method": "fft"}, 1e-9), ({"method": "banded"}, 1e-9), ({"precision": "single"}, 1e-4)],
)
def test_what_is_measured_on_the_way(given, error):
    p = Noisy(k=0.8, T=3, hbar=0.7, beta="random", N=128, **given)
    twin, n = p.model_copy(update={"k": 0.9}), p.momenta
    _, state = evolved(p, [0, 1], twin=twin)
    alphas = np.resize(p.phases_of(1)[:, 0], 90)
    first, second = (
        reference.any_quantum(
            np.cos, lambda p: p**2 / 2, [k] * 90, alphas, 0.7, (n == 0) + 0j, p.beta_of(1)
        )[2::3]
        for k in (0.8, 0.9)
    )
    assert_allclose(state["means"], abs(first) ** 2 @ np.transpose([n**2, n == 1]), error, error)
    assert_allclose(state["overlaps"], np.vecdot(first, second), atol=error)
    assert_allclose(state["total"], (abs(first) ** 2).sum(axis=0), atol=error)
    (alone,) = evolved(p, [1], pause_every=3, twin=twin)
    for name in ("means", "overlaps", "total"):
        assert_array_equal(alone[name], state[name])


def test_a_basis_that_follows_the_run_changes_no_result_and_no_bit_depends_on_pauses():
    p = params(Modulated, k=3, periods=96)
    (state, *others), paused = evolved(p, range(12)), interrupted(p)
    assert len({other["psi"].size for other in others}) > 1
    assert 128 < state["psi"].size < p.N
    n = np.arange(4096) - 2048
    path = reference.any_quantum(*plain(p, 0, 288)[1], p.hbar, (n == 0) + 0j, p.beta_of(0))
    assert_allclose(state["means"][:, 0], abs(path[2::3]) ** 2 @ n**2, rtol=1e-8)
    for name in state:
        assert_array_equal(paused[name], state[name])


def test_the_converse_kam_test_of_a_derived_map_is_the_tuned_one():
    class Same(ctm.Model):
        name = "same"

        def energy(self, p):
            return p**2 / 2

    starts = np.linspace(0, 6, 200)
    own, tuned = (
        p.classical_map(0).fold_times(0, starts, 100)
        for p in (params(Same, k=0.25), ctm.MapParams(k=0.25, T=3))
    )
    assert 0 < (tuned == 100).mean() < 1
    assert_array_equal(own, tuned)


@pytest.mark.parametrize(
    ("potential", "cause"),
    [
        (lambda self, theta: theta**2, "period 2π"),
        (lambda self, theta: theta % math.tau, "jumps"),
        (lambda self, theta: np.sqrt(np.cos(theta)), "not finite"),
        (lambda self, theta: 1.0, "constant"),
        (lambda self, theta: np.cos(theta) + np.random.normal(), "cannot be compiled"),
    ],
)
def test_formulas_that_make_no_map_are_refused(potential, cause):
    with pytest.raises(ValueError, match=cause):
        params(type("Bad", (ctm.Model,), {"name": "bad", "potential": potential, "__module__": ""}))


BASES = [
    base
    for name in ctm.__all__
    if isinstance(base := getattr(ctm, name), type) and issubclass(base, ctm.PhaseParams)
]
CHANGES = {
    "k": 0.4,
    "T": 7,
    "seed": 3,
    "harmonics": (1, 0.5),
    "phases": "zero",
    "symmetry": "even",
    "noise": 0.3,
    "beta": 0.3,
    "hbar": 0.9,
    "precision": "single",
    "window": (1, 2, 3, 4),
}
ONLY_QUANTUM = ("beta", "hbar", "precision")


@pytest.mark.parametrize("first", BASES, ids=lambda base: base.__name__)
def test_in_every_pair_of_base_classes_each_key_has_its_effect(first):
    def effects(kind, **given):
        p, found = kind(**{"N": 64} if "N" in kind.model_fields else {}, **given), {}
        if isinstance(p, ctm.MapParams):
            found["classical"] = p.classical_map(0).iterate(1.0, 2.0, 12)
        if isinstance(p, ctm.QuantumParams):
            found["quantum"] = p.quantum_map(0).evolve(np.ones(64), 12)
        if isinstance(p, ctm.EnsembleParams):
            found["starts"] = p.starts(ctm.Task(0, 0))
        return found

    for second in (base for base in BASES if not issubclass(base, first)):
        kind = type("Pair", (first, second), {"__module__": __name__})
        usual = effects(kind)
        for key in CHANGES.keys() & kind.model_fields.keys():
            changed = effects(kind, **{key: CHANGES[key]})
            acts_on = {"quantum"} if key in ONLY_QUANTUM else {"classical", "quantum"}
            for name in ({"starts"} if key == "window" else acts_on) & usual.keys():
                assert not np.array_equal(changed[name], usual[name]), (second, key, name)


def test_a_pickled_map_carries_nothing_that_fits_only_this_processor():
    classical = ctm.ClassicalMap(0.3, np.stack([ctm.random_phases(0, 5, r) for r in range(3)]))
    propagator = ctm.QuantumMap(0.3, [1, 2], 0.7, 64).propagator()
    starts, psi = np.ones((2, 40, 3)), np.ones(64, complex)
    expected = classical.iterate(*starts, 9), finish(propagator.advance(psi, 3))[0]
    saved = pickle.dumps((classical, propagator))
    assert len(saved) < 3000
    classical, propagator = pickle.loads(saved)
    assert_array_equal(classical.iterate(*starts, 9), expected[0])
    assert_array_equal(finish(propagator.advance(psi, 3))[0], expected[1])


QUANTUM, CLASSICAL = ctm.QuantumMap(0.3, [1, 2], 0.7, 64), ctm.ClassicalMap(0.3, np.ones((3, 2, 1)))


@pytest.mark.parametrize(
    "call",
    [
        lambda: ctm.QuantumMap(1, [0], 1, 0),
        lambda: ctm.QuantumMap(1, [0], 1, 64.5),
        lambda: ctm.QuantumMap(math.nan, [0], 1, 64),
        lambda: ctm.QuantumMap(1, [0], 0, 64),
        lambda: ctm.QuantumMap(1, [0], 1, 64, [[1, 2]]),
        lambda: ctm.QuantumMap(1, [0], 1, 64, noise=lambda *_: [0, 1]).evolve(np.ones(64), 9),
        lambda: QUANTUM.evolve(np.ones(32), 1),
        lambda: QUANTUM.propagator(0, "fft"),
        lambda: finish(QUANTUM.propagator().advance(np.ones(32), 1)),
        lambda: finish(QUANTUM.propagator().advance(np.ones(64), -1)),
        lambda: ctm.ClassicalMap(1, [0], [[1, 2]]),
        lambda: ctm.ClassicalMap(1, [], []),
        lambda: CLASSICAL.iterate(np.ones(4), 0, 1),
        lambda: CLASSICAL.trajectory(0, 0, [2**62], start=-(2**62)),
        lambda: CLASSICAL.tangent(0, 0, np.ones(2), 0, 1),
    ],
)
def test_no_argument_of_the_wrong_size_reaches_native_code(call):
    with pytest.raises(ValueError, match=r"\w"):
        call()


def test_the_limit_on_N_names_the_key_that_caused_it():
    with pytest.raises(ctm.InputError, match=r"lower .*periods"):
        ctm.run("spreading", hbar="4pi", periods=10**6, k=50, T=1)
    with pytest.raises(ctm.InputError, match=r"lower k or .*, or lower Ntilde") as refusal:
        ctm.run("localization", k=100, periods=1000)
    assert "periods" not in str(refusal.value)
