"""A user's kick function, compiled, against the same function run by Python."""

import math
import pickle
import random
from math import cos

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm

SCALE = 1.0


def typical(theta, p, k, alpha):
    p += k * math.sin(theta + alpha)
    return theta + p, p


def helper(x):
    return cos(x) ** 2 - np.tanh(x) / (1 + abs(x))


def everything(x, y, z, a, b=0.25):
    if x > y:
        x, y = y, math.exp(-x * x)
    elif x <= -0.5 or z == 7:
        x = -x
    z = np.where(z < 0, 0.5, math.atan2(z, 1 + a) + max(x, b)) * SCALE
    return (
        (helper(x) + a) % 1.3 - 0.6,
        np.sqrt(y * y + 1) * math.log(2 + z) ** 1.5 - 1,
        z - math.floor(2 * y),
    )


def in_python(function, variables, kicks, **given):
    for _ in range(kicks):
        variables = function(*variables, **given)
    return np.array(variables, float)


def test_it_follows_the_built_in_map_over_a_stack_of_realizations():
    phases = np.stack([ctm.random_phases(0, 7, r) for r in range(3)])
    starts = np.random.default_rng(0).uniform(0, 6, (2, 11, 3))
    own, built_in = (
        ctm.CompiledMap(typical, {"k": 0.3}, {"alpha": phases}),
        ctm.ClassicalMap(0.3, phases),
    )
    times = [5, 5, 6, 30]
    expected = built_in.trajectory(*starts, times, start=5, wrap=False)
    np.testing.assert_allclose(
        own.trajectory(starts, times, start=5).swapaxes(0, 1), expected, atol=1e-9
    )
    path, _, growth = own.tangent(starts, times, np.eye(2), start=5)
    np.testing.assert_allclose(path.swapaxes(0, 1), expected, atol=1e-9)
    np.testing.assert_allclose(
        growth[0], built_in.tangent(*starts, 1, 0, 25, start=5).growth, atol=1e-8
    )
    np.testing.assert_allclose(growth.sum(axis=0), 0, atol=1e-9)
    assert (
        pickle.loads(pickle.dumps(own)).iterate(starts, 9).tobytes()
        == own.iterate(starts, 9).tobytes()
    )


def test_branches_helpers_and_functions_with_their_derivatives():
    starts, a = np.random.default_rng(1).uniform(-1, 1, (3, 40)), np.linspace(0, 1, 40)
    own = ctm.CompiledMap(everything, {"a": a})
    expected = [
        in_python(everything, start, 3, a=each) for start, each in zip(starts.T, a, strict=True)
    ]
    np.testing.assert_allclose(own.iterate(starts, 3).T, expected, atol=1e-12)
    direction = np.array([0.6, 0, 0.8])
    moved = [own.iterate(starts + h * direction[:, None], 3) for h in (1e-7, -1e-7)]
    _, (unit,), (growth,) = own.tangent(starts, [3], [direction])
    np.testing.assert_allclose(unit * np.exp(growth), np.subtract(*moved) / 2e-7, atol=1e-6)


def test_known_exponents():
    logistic = ctm.CompiledMap(lambda x: 4 * x * (1 - x)).tangent(
        [np.linspace(0.11, 0.4, 9)], [20_000]
    )
    assert np.median(logistic.growth) / 20_000 == approx(math.log(2), rel=1e-3)
    henon = ctm.CompiledMap(lambda x, y: (1 - 1.4 * x * x + y, 0.3 * x)).tangent(
        [0.1, 0.1], [10**6]
    )
    assert henon.growth / 10**6 == approx([0.4192, -1.6232], abs=0.002)


def test_an_edit_is_never_served_from_a_cache(monkeypatch):
    def found():
        return ctm.CompiledMap(everything, {"a": 0.5}).iterate([0.1, 0.2, 0.3], 1)

    before = found()
    monkeypatch.setitem(globals(), "SCALE", 2.0)
    assert found() == approx(in_python(everything, [0.1, 0.2, 0.3], 1, a=0.5))
    assert found()[2] != before[2]


def looping(x):
    while x < 10:
        x = 2 * x
    return x


@pytest.mark.parametrize(
    ("function", "words", "line"),
    [
        (looping, "too many ifs", 1),
        (lambda x: math.gamma(x), "plain number", 0),
        (lambda x: [1, 2][int(x)], "cannot", 0),
        (lambda x: x + random.random(), "drawn once", 0),
        (lambda x: x + np.random.normal(), "drawn once", 0),
        (lambda x, y: x, "return its 2 variables", 0),
        (lambda x: x * 1j, "real numbers", 0),
        (lambda x: undefined(x), "undefined", 0),  # noqa: F821
    ],
)
def test_what_cannot_be_compiled_is_named_with_its_line(function, words, line):
    with pytest.raises(ctm.CtmError, match=words) as refusal:
        ctm.CompiledMap(function)
    assert f"{__file__}:{function.__code__.co_firstlineno + line})" in str(refusal.value)


def test_curves_of_unequal_length_are_averaged_where_they_reach():
    curves = [np.array([1.0, 2, 3]), [3, 6], []]
    for mean, error in (ctm.mean_and_error(curves), ctm.jackknife(curves[:2], lambda mean: mean)):
        np.testing.assert_allclose([mean, error], [[2, 4, 3], [1, 2, np.nan]])
