"""The checks of steps, starts and observables pass what is right, and each can fail."""

import runpy

import numpy as np
import pytest
from scipy.special import jv

import ctm_tui as ctm
from ctm_tui.analysis.discovery import discover
from ctm_tui.authoring.check import outcomes


def part(base, **members):
    return type("Mine", (base,), {"name": "mine", "__module__": __name__, **members})


def model_with(**halves):
    step = part(ctm.Step, **halves)
    return part(ctm.Model, steps=lambda self: [ctm.Kick(), step(), ctm.Drift()])


def notes(kind, home):
    catalog = discover(home / "plugins")
    found = list(outcomes(catalog.parts.adopt(kind), catalog, {}))
    assert [each for each in found if each.problem] == []
    return " ".join(each.note for each in found if each.note)


def verdict_of(kind, check, home, **values):
    catalog = discover(home / "plugins")
    found = outcomes(catalog.parts.adopt(kind), catalog, values)
    outcome = next(each for each in found if check in each.check)
    return "FAIL" if outcome.problem else "note" if outcome.note else "ok"


class Turn(ctm.Step):
    def __init__(self, angle):
        self.angle = angle

    def waves(self, psi, at):
        return psi * np.exp(-1j * self.angle * at.t * at.n)

    def orbits(self, theta, p, at):
        return theta + self.angle * at.t, p

    def inverse(self):
        return Turn(-self.angle)


def turned(self, psi, at):
    return psi * np.exp(-0.01j * at.n)


def test_a_whole_step_passes_without_a_note(home):
    model = part(ctm.Model, steps=lambda self: [ctm.Drift(0.5), ctm.Kick(), Turn(0.3)])
    assert notes(model, home) == ""


MEANT = {
    "has no method orbits": {"waves": lambda self, psi, at: psi * np.exp(-1j * abs(psi) ** 2)},
    "changes area": {"orbits": lambda self, theta, p, at: (theta, 0.9 * p)},
    "changes the norm": {
        "waves": lambda self, psi, at: psi * (abs(at.n) < 50),
        "orbits": lambda self, theta, p, at: (theta, p),
    },
    "only on average": {
        "waves": lambda self, psi, at: psi * np.exp(-1j * at.rng.normal() * at.n),
        "orbits": lambda self, theta, p, at: (theta + at.rng.normal(size=p.shape), p),
    },
}


@pytest.mark.parametrize("words", MEANT)
def test_what_a_step_may_mean_is_a_note(home, words):
    assert words in notes(model_with(**MEANT[words]), home)


FAULTY_STEPS = {
    "waves are not finite": {"waves": lambda self, psi, at: psi / abs(psi)},
    "waves differ between two calls": {
        "waves": lambda self, psi, at: -psi if np.random.default_rng().random() < 0.1 else psi
    },
    "Check the signs": {"waves": turned, "orbits": lambda self, theta, p, at: (theta - 0.01, p)},
    "A state ends": {"waves": turned, "inverse": lambda self: self},
    "An orbit ends": {
        "orbits": lambda self, theta, p, at: (theta, p + 0.1),
        "inverse": lambda self: self,
    },
}


@pytest.mark.parametrize("words", FAULTY_STEPS)
def test_each_check_of_a_step_can_fail(words):
    with pytest.raises(AssertionError, match=f"the step Mine .*{words}"):
        ctm.check_plugin(model_with(**FAULTY_STEPS[words]))


def in_angle(factor, norm="forward"):
    def waves(self, psi, at):
        theta = 2 * np.pi * np.arange(at.n.size) / at.n.size
        wave = np.fft.ifft(np.fft.ifftshift(psi, axes=-1), norm=norm)
        return np.fft.fftshift(np.fft.fft(wave * factor(theta, wave), norm=norm), axes=-1)

    return waves


def contact(g):
    return lambda theta, wave: np.exp(-1j * g * abs(wave) ** 2)


def by_mean_angle(self, psi, at):
    theta = 2 * np.pi * np.arange(at.n.size) / at.n.size
    density = abs(np.fft.ifft(psi, norm="forward")) ** 2
    return psi * np.exp(-0.1j * at.n * (theta * density).mean(axis=-1, keepdims=True))


IN_A_LARGER_BASIS = {
    "contact": (in_angle(contact(5)), "ok"),
    "contact by grid point": (in_angle(contact(20), "ortho"), "FAIL"),
    "weak contact by grid point": (in_angle(contact(0.1), "ortho"), "FAIL"),
    "by the size": (lambda self, psi, at: psi * np.exp(-1j * at.n**2 / at.n.size), "FAIL"),
    "lattice": (in_angle(lambda theta, wave: np.exp(-9j * np.cos(theta))), "ok"),
    "deep lattice": (in_angle(lambda theta, wave: np.exp(-900j * np.cos(theta))), "note"),
    "corner": (in_angle(lambda theta, wave: np.exp(-1j * abs(theta - 2))), "ok"),
    "slit": (in_angle(lambda theta, wave: theta < 2), "ok"),
    "absorber": (lambda self, psi, at: psi * (abs(at.p) < 1), "ok"),
    "one draw": (lambda self, psi, at: psi * np.exp(1j * at.rng.normal() * at.n), "ok"),
    "many draws": (lambda self, psi, at: psi * np.exp(1j * at.rng.random(at.n.size)), "note"),
    "sum over the angles": (by_mean_angle, "note"),
}


@pytest.mark.parametrize("case", IN_A_LARGER_BASIS)
def test_a_step_must_be_the_same_in_a_larger_basis(home, case):
    waves, verdict = IN_A_LARGER_BASIS[case]
    assert verdict_of(model_with(waves=waves), "in a larger basis", home) == verdict


def test_steps_with_no_half_in_common_fail():
    steps = [part(ctm.Step, **MEANT[words])() for words in ("has no method orbits", "changes area")]
    with pytest.raises(AssertionError, match="No analysis can run it"):
        ctm.check_plugin(part(ctm.Model, steps=lambda self: [ctm.Kick(), *steps]))


def at_rest(self, at):
    return at.n == 0


FAULTY_STARTS = {
    "not all zero": {"waves": lambda self, at: 0 * at.n},
    "finite theta and p": {"orbits": lambda self, count, at: (0, np.nan)},
    "at.hbar is 0": {"orbits": lambda self, count, at: (0, 1 / at.hbar)},
    "from at.rng": {"orbits": lambda self, count, at: np.random.default_rng().random((2, count))},
    "edge of any basis": {"waves": lambda self, at: np.arange(at.n.size) == 0},
    "basis may grow": {"waves": lambda self, at: at.n == at.n.size // 512},
    "Raise its basis_reach": {"waves": lambda self, at: at.n == 3, "basis_reach": lambda *_: 1},
    "for its orbits": {
        "waves": lambda self, at: at.n == 5,
        "orbits": lambda self, count, at: (0, 5),
    },
    "has a key 'k'": {"waves": at_rest, "k": 1.0, "__annotations__": {"k": float}},
}
FAULTY_OBSERVABLES = {
    "not finite": {"waves": lambda self, psi, at: np.log(abs(psi)).sum(axis=-1)},
    "one real number for each state": {"waves": lambda self, psi, at: abs(psi)},
    "each orbit: .*not finite": {"orbits": lambda self, theta, p, at: 1 / p},
    "from at.rng": {"orbits": lambda self, theta, p, at: np.random.default_rng().random(p.shape)},
    "basis may grow": {"waves": lambda self, psi, at: (abs(psi) ** 2).mean(axis=-1)},
}


@pytest.mark.parametrize("words", FAULTY_STARTS)
def test_each_check_of_a_start_can_fail(words):
    with pytest.raises(AssertionError, match=words):
        ctm.check_plugin(part(ctm.Start, **FAULTY_STARTS[words]))


@pytest.mark.parametrize("words", FAULTY_OBSERVABLES)
def test_each_check_of_an_observable_can_fail(words):
    with pytest.raises(AssertionError, match=words):
        ctm.check_plugin(part(ctm.Observable, **FAULTY_OBSERVABLES[words]))


def test_what_a_start_or_an_observable_may_mean_is_a_note(home):
    assert "must be given N" in notes(part(ctm.Start, waves=lambda self, at: 1 + 0 * at.n), home)
    halves = {
        "waves": lambda self, psi, at: (abs(psi) ** 2 * at.p**2).sum(axis=-1),
        "orbits": lambda self, theta, p, at: p**2 / 2,
    }
    assert "3.61 for the packet, and 1.805" in notes(part(ctm.Observable, **halves), home)


@pytest.mark.parametrize(
    "words",
    [
        "rest beta=random",
        "packet point=[1,20]",
        "wave cloud=2 momentum=3",
        "state state=[0,1,0,2,0,1]",
        "entropy",
        "ipr",
        "return",
        "double",
    ],
)
def test_the_built_in_parts_pass(cli, words):
    checked = cli(f"plugins check {words}")
    assert checked.status == 0, checked
    assert "p spreads by" not in checked.out


def pulsed(self, count, at):
    theta = at.rng.uniform(0, 2 * np.pi, count)
    return theta, 2 * np.cos(theta)


def thermal(self, count, at):
    return 0, at.rng.normal(size=count)


@pytest.mark.parametrize(
    ("waves", "orbits", "verdict"),
    [
        (lambda self, at: jv(at.n, 2 / at.hbar), pulsed, "ok"),
        (lambda self, at: jv(at.n, 2), pulsed, "note"),
        (lambda self, at: at.n == round(at.rng.normal() / at.hbar), thermal, "ok"),
    ],
)
def test_halves_of_different_widths_are_noted(home, waves, orbits, verdict):
    start = part(ctm.Start, waves=waves, orbits=orbits)
    assert verdict_of(start, "same spread", home, hbar=1) == verdict


@pytest.mark.parametrize("kind", ["start", "observable"])
def test_a_new_part_passes_its_checks(cli, home, kind, monkeypatch):
    assert cli(f"plugins new my-own --{kind}").status == 0
    assert cli("plugins check my-own").out.count("ok  ") == (8 if kind == "start" else 7)
    out_of_bounds = "m=0" if kind == "start" else "q=0"
    assert cli(f"plugins check my-own {out_of_bounds}").out.count("FAIL  the values of its") == 1
    assert f"{kind} 'my-own'" in cli(f"plugins new my-own --{kind}").err
    assert "no preset" in cli(f"plugins check my-own --{kind} --preset a").err
    assert cli(f"plugins new other --{kind} --model").status == 2
    assert cli(f"plugins new {kind} --{kind} --package").status == 0
    monkeypatch.syspath_prepend(home / f"ctm-{kind}")
    runpy.run_path(f"ctm-{kind}/test_ctm_{kind}.py")["test_passes_the_checks_of_its_kind"]()


def unused(*_):
    raise NotImplementedError


@pytest.mark.parametrize(
    ("kind", "meant"),
    [
        (model_with(waves=turned, orbit=unused), "orbits"),
        (model_with(wave=unused), "waves"),
        (part(ctm.Start, wave=unused, orbits=thermal), "waves"),
        (part(ctm.Observable, waves=unused, Orbits=unused), "orbits"),
        (part(ctm.Observable, wave=unused), "waves"),
    ],
)
def test_a_misspelt_half_fails(kind, meant):
    with pytest.raises((AssertionError, TypeError), match=f"did you mean {meant}"):
        ctm.check_plugin(kind)


def test_a_helper_is_no_misspelt_half():
    ctm.check_plugin(part(ctm.Start, waves=at_rest, wave=unused, _orbit=unused, order=unused))


def test_a_new_step_passes_its_checks(cli):
    assert "poincare model=my-own" in cli("plugins new my-own --step").out
    checked = cli("plugins check my-own --step")
    assert checked.status == 0, checked
    assert "note" not in checked.out
    assert "is undone by its inverse" in checked.out
    assert "model 'my-own'" in cli("plugins new my-own --step").err
