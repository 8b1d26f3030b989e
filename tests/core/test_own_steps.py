"""Steps that users write: what they are told, how they are batched, and what they lack."""

import math

import numpy as np
import pytest

import ctm_tui as ctm
from ctm_tui.methods.compiled_orbits import CompiledOrbits
from ctm_tui.methods.interleaved import Interleaved
from ctm_tui.runner.workload import Load
from support import reference_steps as reference

ROTOR = {"k": 5, "hbar": 1, "phases": "zero", "T": 1}


def with_step(step):
    class Mine(ctm.Model):
        name = "mine"

        def steps(self):
            return [ctm.Kick(), step, ctm.Drift()]

    return Mine


def step_of(**halves):
    return type("Own", (ctm.Step,), {name: staticmethod(half) for name, half in halves.items()})()


class Nonlinear(ctm.Step):
    def __init__(self, g):
        self.g = g

    def waves(self, psi, at):
        return psi * np.exp(-1j * self.g * abs(psi) ** 2)


class Friction(ctm.Step):
    def orbits(self, theta, p, at):
        return theta, 0.7 * p + 0.1 * np.cos(theta)


class Jitter(ctm.Step):
    def waves(self, psi, at):
        return psi * np.exp(-0.05j * at.rng.normal() * at.p**2)

    def orbits(self, theta, p, at):
        return theta + 0.1 * at.rng.normal() * p, p


def states(count, N=64):
    real, imag = np.random.default_rng(3).normal(size=(2, count, 1, N))
    return (real + 1j * imag) / math.sqrt(2 * N)


def test_a_nonlinear_step_has_the_value_of_an_independent_script():
    result = ctm.run("spreading", model=with_step(Nonlinear(1)), periods=20, **ROTOR)
    assert result.report.values["n2"].value == pytest.approx(71.630410, abs=1e-6)
    assert math.isnan(result.report.values["classical_D_over_D0"].value)
    assert any("the step Nonlinear" in note for note in result.notes)


@pytest.mark.parametrize(
    "waves",
    [
        lambda psi, at: psi / np.linalg.norm(psi) * np.exp(1j * abs(psi).max() * at.n),
        lambda psi, at: np.roll(psi, 1),
        lambda psi, at: psi[::-1],
        lambda psi, at: np.array([psi[n] * np.exp(1j * n) for n in range(len(psi))]),
        lambda psi, at: psi * np.exp(1j * float(at.beta) * at.n),
        lambda psi, at: np.roll(psi, 1) if at.t > 2 else psi,
        lambda psi, at: np.roll(psi, 1) if at.t > 2 and at.rng.random() < 0.5 else psi,
        Jitter().waves,
    ],
)
def test_a_step_written_for_one_state_never_mixes_realizations(waves):
    system = ctm.System(with_step(step_of(waves=waves)), k=2, hbar=1, N=64, T=3, beta="random")
    psi = states(3)
    together = system.evolution([0, 1, 2]).evolve(psi, 6)
    for row in range(3):
        alone = system.evolution([row]).evolve(psi[row : row + 1], 6)
        assert np.array_equal(together[row], alone[0])


def test_a_step_is_told_the_time_and_the_momenta():
    step = step_of(waves=lambda psi, at: psi * np.exp(1j * at.t * at.p / at.hbar / 7))
    system = ctm.System(with_step(step), k=1, hbar=0.5, N=64, phases="zero", T=1, beta=0.25)
    psi = expected = states(1)[0, 0]
    for t in range(3, 7):
        expected = reference.waves([reference.kick()], [1], [0], 0.5, expected)
        expected = expected * np.exp(1j * t * (system.n + 0.25) / 7)
        expected = reference.waves([reference.drift()], [1], [0], 0.5, expected, 0.25)
    assert system.evolve(psi, 4, start=3) == pytest.approx(expected, abs=1e-12)


def test_random_steps_differ_between_kicks_and_realizations_but_not_with_interruptions():
    system = ctm.System(with_step(Jitter()), N=64, **ROTOR)
    psi = np.repeat(states(1), 2, axis=0)
    evolution = system.evolution([0, 1])
    whole = evolution.evolve(psi, 6)
    assert np.array_equal(evolution.evolve(evolution.evolve(psi, 2), 4, start=2), whole)
    assert not np.allclose(whole[0], whole[1])
    assert not np.allclose(evolution.evolve(psi, 1), evolution.evolve(psi, 1, start=1))


def test_a_random_step_is_averaged_over_realizations():
    result = ctm.run("spreading", model=with_step(Jitter()), periods=10, realizations=6, **ROTOR)
    assert result.report.values["n2"].error > 0


def test_both_halves_of_a_step_get_the_same_random_numbers():
    step = step_of(
        waves=lambda psi, at: psi * np.exp(1j * at.rng.random()),
        orbits=lambda theta, p, at: (theta, p + at.rng.random()),
    )
    system = ctm.System(with_step(step), k=1e-12, hbar=1, N=16, phases="zero", T=1)
    _, p = system.iterate(0.0, 0.0, 3)
    assert np.angle(system.evolve(system.n == 0, 3)[8]) == pytest.approx(p)


@pytest.mark.parametrize("by_time", [False, True], ids=["compiled", "plain"])
def test_the_tangent_map_follows_from_a_step(by_time):
    timed = step_of(orbits=lambda theta, p, at: Friction().orbits(theta, p + 0 * at.t, at))
    system = ctm.System(with_step(timed if by_time else Friction()), k=5, phases="zero", T=1)
    theta, p = first = np.random.default_rng(4).uniform(0, math.tau, (2, 20))
    u, v = 1.0, 0.0
    for _ in range(4):
        theta, p, u, v = reference.orbits([reference.kick()], [5], [0], theta, p, u, v)
        p, v = 0.7 * p + 0.1 * np.cos(theta), 0.7 * v - 0.1 * np.sin(theta) * u
        theta, p, u, v = reference.orbits([reference.drift()], [5], [0], theta, p, u, v)
    end = system.tangent(*first, 1, 0, 4)
    assert end.p == pytest.approx(p, abs=1e-9)
    assert end.growth == pytest.approx(np.log(np.hypot(u, v)), abs=1e-6)
    assert isinstance(system.orbits([0])._method(1), CompiledOrbits) != by_time


def test_undo_follows_from_the_inverse_of_a_step():
    class Reversible(Nonlinear):
        def inverse(self):
            return Reversible(-self.g)

    system, psi = ctm.System(with_step(Reversible(3)), k=2, hbar=1, N=64), states(1)[0, 0]
    assert system.undo(system.evolve(psi, 5, start=3), 5, start=3) == pytest.approx(psi, abs=1e-10)


def test_undo_names_the_step_that_has_no_inverse():
    system = ctm.System(with_step(Nonlinear(1)), N=64, **ROTOR)
    with pytest.raises(ctm.InputError, match="give the step Nonlinear a method inverse"):
        system.undo(states(1)[0, 0], 1)


def test_a_step_that_loses_norm_is_not_renormalised():
    step = step_of(waves=lambda psi, at: 0.9 * psi)
    for precision in ("double", "single"):
        system = ctm.System(with_step(step), N=64, precision=precision, **ROTOR)
        assert np.linalg.norm(system.evolve(system.n == 0, 4)) == pytest.approx(0.9**4)


@pytest.mark.parametrize(
    ("analysis", "step", "words"),
    [
        ("lyapunov", Nonlinear(1), "the step Nonlinear of the model mine has no method orbits"),
        ("diffusion", Nonlinear(1), "the step Nonlinear of the model mine has no method orbits"),
        ("spreading", Friction(), "the step Friction of the model mine has no method waves"),
        ("floquet", Nonlinear(1), "the step Nonlinear of the model mine is not linear"),
        ("floquet", Jitter(), "the step Jitter of the model mine depends on the time or on chance"),
        ("periodic-orbits", Jitter(), "the step Jitter"),
        ("chaos-border", Friction(), "the step Friction"),
    ],
)
def test_an_analysis_names_the_step_that_lacks_what_it_needs(analysis, step, words):
    with pytest.raises(ctm.InputError, match=words):
        ctm.run(analysis, model=with_step(step))


@pytest.mark.parametrize(
    ("waves", "words"),
    [
        (lambda psi, at: None, "must return the new psi"),
        (lambda psi, at: psi[..., 1:], "must return the new psi, not the shape"),
        (lambda psi, at: psi * at.momentum, "The step Own failed: AttributeError"),
        (lambda psi, at: psi * np.nan, "finite"),
    ],
)
def test_a_faulty_step_gets_a_short_message(waves, words):
    with pytest.raises(ctm.CtmError, match=words):
        ctm.run("spreading", model=with_step(step_of(waves=waves)), periods=4, **ROTOR)


@pytest.mark.parametrize(("analysis", "result"), [("spreading", "n2"), ("localization", "ell_psi")])
def test_a_lossy_run_is_the_same_by_any_method_and_in_any_company(analysis, result, monkeypatch):
    model = with_step(step_of(waves=lambda psi, at: psi * np.exp(-1e-4 * abs(at.p))))
    keys = ROTOR | {"beta": "random", "periods": 200, "realizations": 5, "model": model}

    def found(workers):
        return ctm.run(analysis, workers=workers, **keys).report.values[result].value

    fast = found(1)
    assert found(5) == fast
    monkeypatch.setattr(Interleaved, "takes", lambda problem: False)
    assert found(1) == pytest.approx(fast, rel=1e-7)


@pytest.mark.parametrize(
    ("tasks", "workers", "size"), [(20, 1, 10), (20, 2, 10), (20, 4, 5), (20, 40, 1), (20, None, 1)]
)
def test_long_tasks_go_together_only_while_every_worker_has_some(tasks, workers, size):
    load = Load(None, tasks, ctm.Cost(seconds=100, company=16), can_go_together=True)
    assert load.group_size(workers) == size


def half(gap):
    return [ctm.Kick(), ctm.Drift(gap)]


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        (lambda self: half(self.gapp), "failed: AttributeError"),
        (lambda self: [half(0.1), half(0.9)], "must return a list of steps"),
        (lambda self: [Friction], "must return a list of steps"),
        (lambda self: None, "must return a list of steps"),
    ],
)
def test_faulty_steps_never_pass_for_the_usual_ones(steps, words):
    model = type("Mine", (ctm.Model,), {"name": "mine", "steps": steps, "__module__": __name__})
    with pytest.raises(ctm.InputError, match=words):
        ctm.System(model)


def test_an_older_models_own_method_steps_is_left_to_it():
    class Two(ctm.Model):
        name = "two"

        def steps(self):
            return [1, 2]

    class Three(Two):
        name = "three"

        def steps(self):
            return [*super().steps(), 3]

        def potential(self, theta):
            return sum(np.cos(m * theta) for m in self.steps())

    _, p = ctm.System(Three, **ROTOR).iterate(1.0, 0.0, 1)
    assert p == pytest.approx(5 * sum(m * math.sin(m) for m in (1, 2, 3)))


@pytest.mark.parametrize(("sites", "is_warned"), [(31, True), (8, False)])
def test_a_state_that_has_come_back_from_the_edge_is_warned_of(sites, is_warned):
    there_and_back = step_of(waves=lambda psi, at: np.roll(psi, sites * (-1) ** at.t, axis=-1))
    keys = ROTOR | {"k": 0.1, "N": 64, "periods": 6}
    warnings = ctm.run("spreading", model=with_step(there_and_back), **keys).warnings
    assert any("basis" in warning for warning in warnings) == is_warned
