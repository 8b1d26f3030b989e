"""A model's strength sees the times of the run, in one piece."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import ctm_tui as ctm
from ctm_tui.parts import randomness
from ctm_tui.parts.randomness import Strengths

ROTOR = {"phases": "zero", "T": 1, "k": 3, "realizations": 1, "workers": 1}


def model(strength):
    members = {"name": "own", "__module__": __name__}
    return type("Own", (ctm.Model,), members | {"strength": lambda _, t, rng: strength(t, rng)})


def result(analysis, name, strength=None, **keys):
    own = {"model": model(strength)} if strength else {}
    return ctm.run(analysis, **ROTOR | own | keys).report.values[name]


def two_draws(t, rng):
    return 1 + 0.1 * rng.normal(size=t.size) * rng.normal(size=t.size)


@pytest.mark.parametrize(
    ("analysis", "name", "kicks", "keys"),
    [
        ("spreading", "n2", 100, {"periods": 100, "hbar": 1}),
        ("spreading", "n2", 4, {"periods": 4, "hbar": 1, "pulse": 0.1}),
        ("lyapunov", "lambda", 100, {"periods": 50, "T": 2, "k": 0.01}),
    ],
)
def test_a_table_as_long_as_the_run_is_enough(analysis, name, kicks, keys):
    found = result(analysis, name, lambda t, rng: np.ones(kicks)[t], **keys)
    assert found.value == pytest.approx(result(analysis, name, **keys).value, rel=1e-5)
    with pytest.raises(ctm.InputError, match=rf"t = 0 to {kicks - 1}: IndexError.*test_strengths"):
        result(analysis, name, lambda t, rng: np.ones(kicks - 1)[t], **keys)


@pytest.mark.parametrize(
    "ramp",
    [
        lambda t, rng: np.linspace(0, 1, len(t)),
        lambda t, rng: t / t.max() * rng.uniform(),
        lambda t, rng: 1 / len(t),
    ],
)
def test_a_strength_that_depends_on_the_length_is_refused(ramp):
    with pytest.raises(ctm.InputError, match="how many times t holds"):
        result("spreading", "n2", ramp, periods=600)
    with pytest.raises(ctm.InputError, match="how many times t holds"):
        Strengths(ramp, 0, 0)(0, 600)


@pytest.mark.parametrize(
    "strength", [two_draws, lambda t, rng: np.cos(t + rng.uniform()), lambda t, rng: np.cumsum(t)]
)
def test_any_stretch_is_that_of_one_call_on_the_whole_run(strength, monkeypatch):
    monkeypatch.setattr(randomness, "_MOST_STRENGTHS", 256)
    whole = strength(np.arange(1000), np.random.default_rng([4, 0, 3, 7]))
    strengths = Strengths(strength, 7, 3, 1000)
    strengths.check()
    for start, kicks in (700, 300), (0, 1000), (250, 10):
        assert_array_equal(strengths(start, kicks), whole[start : start + kicks])


def test_without_a_length_a_table_serves_as_far_as_it_goes():
    strengths = Strengths(lambda t, rng: np.arange(100.0)[t], 0, 0)
    strengths.check()
    assert_array_equal([strengths(t, 1)[0] for t in range(100)], np.arange(100))


def test_a_longer_run_does_not_join_other_draws_to_a_shorter_one(tmp_path):
    keys = ROTOR | {"model": model(two_draws), "hbar": 1, "realizations": 2}
    ctm.run("spreading", **keys, periods=8, name="short", sessions=tmp_path)
    longer = ctm.resume("short", model=keys["model"], periods=16, sessions=tmp_path, workers=1)
    fresh = ctm.run("spreading", **keys, periods=16)
    assert longer.report.values["n2"].value == pytest.approx(fresh.report.values["n2"].value)


def test_a_strength_that_is_random_only_late_is_averaged():
    def late(t, rng):
        return np.where(t > 4200, rng.uniform(), 1.0)

    keys = {"hbar": 2, "k": 1, "T": 100, "realizations": 3}
    assert result("spreading", "n2", late, periods=44, **keys).error > 0
    unused = ctm.run("spreading", **ROTOR | keys, model=model(late), periods=4)
    assert "alike" in [warning.kind for warning in unused.report.warnings]


def test_a_strength_that_ends_in_nan_is_refused_with_its_time():
    with pytest.raises(ctm.CtmError, match="nan at t = 5001"):
        result("lyapunov", "lambda", lambda t, rng: np.sqrt(5000 - t), periods=6000)


def test_a_strength_of_minus_one_repeats_and_is_the_kick_shifted_by_pi():
    keys = {"k": 9, "hbar": 1, "N": 64, "beta": 0.25}
    turned = result("floquet", "r_mean", lambda t, rng: -1, **keys)
    assert turned.value == pytest.approx(result("floquet", "r_mean", **keys).value)
    keys = {"state": [0, 1, 0, 1, 0, 1], "hbar": "4pi", "periods": 4}
    current = result("spreading", "p_mean", **keys).value - 2 * np.pi
    turned = result("spreading", "p_mean", lambda t, rng: -1, **keys).value - 2 * np.pi
    assert turned == pytest.approx(-current)
    assert abs(current) > 1
