"""A kick gives what Python gives, or is refused with its file and line."""

import functools
import gc
import itertools
import math
import os
import pickle
import subprocess
import sys
import weakref

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from support.random_kicks import AWKWARD


def once(kick, *starts):
    return ctm.CompiledMap(kick).iterate(starts, 1)


def test_remainders_and_floor_division_are_exact_to_the_sign_of_zero():
    a, b = np.transpose(list(itertools.product(AWKWARD, repeat=2)))
    with np.errstate(all="ignore"):
        expected = np.array(divmod(a, b))
    assert repr(once(lambda a, b: (a // b, a % b), a, b).tolist()) == repr(expected.tolist())


def test_sine_and_cosine_keep_their_precision_at_every_zero_and_size():
    rng = np.random.default_rng(0)
    sizes = rng.normal(size=20_000) * 10 ** rng.uniform(-20, 20, 20_000)
    peaks = math.pi / 2 + rng.normal(size=20_000) * 1e-8
    x = np.concatenate([sizes, peaks, np.arange(-500, 500) * math.pi / 2])
    waves = once(lambda x, y: (math.sin(x), math.cos(y)), x, x)
    np.testing.assert_allclose(waves, [np.sin(x), np.cos(x)], rtol=7e-16)
    assert abs(waves).max() == 1
    assert once(lambda x, y: (math.sin(x), math.cos(y)), math.pi / 2, 0).tolist() == [1, 1]


@functools.cache
def cached(x):
    return math.cos(x)


def habits(x, y):
    turned = np.array([[0.6, -0.8], [0.8, 0.6]]) @ np.array([x, y])
    turned = np.clip(np.sin(turned) * x, -0.5, 0.7) + np.linalg.norm(turned)
    inside = (x > 0) & (y < 1) | (x < -2)
    extra = np.where(inside, np.log10(1 + x * x), math.log(2 + y * y, 3))
    return turned + np.array([extra, cached(np.dot(turned, turned))])


def filling(x, y):
    result = np.empty(2)
    result[:] = np.sin(np.array([x, 1.0], dtype=float))
    result *= y
    with np.errstate(divide="ignore"):
        result[1] += 1 / x
    return result


@pytest.mark.parametrize("kick", [habits, filling])
def test_numpy_habits_compile(kick):
    starts = np.random.default_rng(0).uniform(-3, 3, (50, 2))
    expected = [kick(*start) for start in starts]
    np.testing.assert_allclose(once(kick, *starts.T).T, expected, rtol=1e-12)


def guarded(x):
    try:
        return 1 / (x - 1e6)
    except ZeroDivisionError:
        return 0.0


COUNTER, GENERATORS = itertools.count(), [np.random.default_rng(1)]


def drawn(x, draw=GENERATORS[0].normal):
    return x + draw()


@pytest.mark.parametrize(
    ("kick", "words"),
    [
        (guarded, "`except` would never act"),
        (lambda x: guarded(x) + 1, "`except` would never act"),
        (drawn, "drawn once"),
        (lambda x: x + GENERATORS[0].normal(), "different results"),
        (lambda x: x + next(COUNTER), "different results"),
        (lambda x: x if np.isscalar(x) else -x, "Python gives"),
        (lambda x: {3.7: 5.0}.get(x, 1.0), "looked up"),
        (lambda x: math.sin(x, 2), "takes 1 argument"),
        (lambda x: math.atan2(x), "takes 2 argument"),
        (lambda x: math.floor(x) & 1, "conditions only"),
        (lambda x: x * ~(x > 0), "use `not`"),
        (lambda x: round(x, 2), "whole numbers"),
    ],
)
def test_what_tracing_cannot_see_is_refused(kick, words):
    with pytest.raises(ctm.CtmError, match=rf"{words}.*test_kicks_equal_python.py:\d+\)"):
        ctm.CompiledMap(kick)


def test_a_difference_that_only_the_first_starts_show_is_refused_every_time():
    own = ctm.CompiledMap(lambda x: 0.0 if x == 3.25 and np.isscalar(x) else x)
    for _ in range(2):
        with pytest.raises(ctm.CtmError, match=r"at 3\.25"):
            own.iterate([[1.5, 3.25]], 10)


def test_a_variable_kept_from_another_kick_is_refused():
    kept = []
    ctm.CompiledMap(lambda x, far: kept.append(far) or x, {"far": 1.0})
    with pytest.raises(ctm.CtmError, match="kept from another"):
        ctm.CompiledMap(lambda x: x + kept[0])


def chaotic(x):
    x = math.sin(x) ** 2
    for _ in range(80):
        x = 3.99 * x * (1 - x)
    return x


@pytest.mark.parametrize(
    "kick",
    [
        chaotic,
        lambda x: x - np.rint(x),
        lambda x: math.floor(math.sin(x) ** 2 + math.cos(x) ** 2) + x,
        lambda x: x + (math.tan(x) * math.cos(x) == math.sin(x)),
        lambda x: 1 / (x**3 - x * x * x + math.tan(x) - math.sin(x) / math.cos(x)),
        lambda x: math.sqrt(math.tan(x) * math.cos(x) - math.sin(x)),
        lambda x: math.sin(1e20 * math.sin(x)),
        lambda x: np.cbrt(x**0.5),
    ],
)
def test_rounding_raises_no_false_alarm(kick):
    starts = [*np.random.default_rng(0).uniform(-9, 9, 12), 0.5, 1.5, math.pi, 0]
    assert once(kick, starts).shape == (1, 16)


def test_an_orbit_for_which_python_raises_gets_what_numpy_gives():
    ends = once(lambda x: 1 / x + math.exp(x) + math.sqrt(x), [0, 1000, -1, 1])
    np.testing.assert_allclose(ends[0], [math.inf, math.inf, math.nan, 2 + math.e])


def test_a_sum_of_zeros_has_numpys_sign():
    assert once(lambda x: 1 / np.sum(np.array([x, x])), -0.0)[0] == math.inf


def test_maps_made_in_a_loop_keep_their_constants():
    maps = [ctm.CompiledMap(lambda x: c * x) for c in (2, 3)]  # noqa: B023
    assert [own.iterate([1.0], 1)[0] for own in maps] == [2, 3]


def test_exponents_come_largest_first_wherever_the_legs_end():
    own = ctm.CompiledMap(lambda x, y: (0.5 * x + math.sin(y), 3.9 * y * (1 - y)))
    whole = own.tangent([0.1, 0.3], [32_000]).growth
    assert whole / 32_000 == approx([0.497, math.log(0.5)], abs=0.01)
    state = {"variables": [0.1, 0.3]}
    for end in (16, 160, 32_000):
        list(ctm.follow_map(own, state, [end], exponents=True))
    assert state["growth"] == approx(whole, rel=1e-12)


def test_a_start_on_a_corner_has_finite_exponents():
    tent = ctm.CompiledMap(lambda x: 1 - 1.9 * abs(x)).tangent([0.0], [100])
    assert tent.growth / 100 == approx([math.log(1.9)])
    cone = ctm.CompiledMap(lambda x, y: (1 - 0.9 * math.hypot(x, y) + y, 0.3 * x))
    assert np.isfinite(cone.tangent([0.0, 0.0], [100]).growth).all()


@pytest.mark.parametrize("frame", [[[1], [0]], [1, 0], [[1, 0, 0]], np.empty((0, 2)), 1])
def test_a_frame_of_the_wrong_shape_is_refused(frame):
    with pytest.raises(ValueError, match="2 components"):
        ctm.CompiledMap(lambda x, y: (x + y, y)).tangent(np.ones((2, 100)), [9], frame)


def test_no_orbits_and_no_times_give_empty_results():
    own = ctm.CompiledMap(lambda x, y: (x + y, y))
    assert own.tangent(np.ones((2, 0)), [3]).path.shape == (1, 2, 0)
    assert own.tangent([1, 1], []).path.shape == own.trajectory([1, 1], []).shape == (0, 2)


def test_a_pickled_map_gives_the_same_bits_at_another_vector_width():
    phases = np.random.default_rng(0).uniform(0, 6, (3, 5, 1))
    own = ctm.CompiledMap(lambda x, alpha: 3 * math.sin(x + alpha), periodic={"alpha": phases})
    starts = np.linspace(0, 1, 120).reshape(1, 40, 3)
    here = own.iterate(starts, 50)
    code = (
        "import pickle, sys; m, s = pickle.load(sys.stdin.buffer); print(m.iterate(s, 50).tolist())"
    )
    there = subprocess.check_output(
        [sys.executable, "-c", code],
        input=pickle.dumps((own, starts)),
        env=os.environ | {"CTM_REGISTER_BYTES": "16"},
    )
    assert there.decode().strip() == str(here.tolist())


def test_machine_code_is_freed(monkeypatch):
    monkeypatch.setattr("ctm_tui.formulas.machine_code._recent", {})
    monkeypatch.setattr("ctm_tui.formulas.machine_code._LOOPS_KEPT", 1)
    own = ctm.CompiledMap(lambda x: x + 1)
    code = weakref.ref(own._map._code.compiled(0)[0])
    once(lambda x: x + 2, 0.0)
    assert own.iterate([0.0], 3)[0] == 3
    del own
    gc.collect()
    assert code() is None
