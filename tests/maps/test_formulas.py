"""Functions of one variable as formulas, and copies of a map with other tables."""

import math
import pickle

import numpy as np
import pydantic
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_tui.formulas.formula import Formula
from ctm_tui.formulas.vector_map import VectorMap


class Wave(pydantic.BaseModel, frozen=True):
    c: float = 0.5

    def second(self, theta):
        return math.cos(2 * theta)

    def potential(self, theta):
        return np.cos(theta) + self.c * self.second(theta)


class Cut(Wave):
    def potential(self, theta):
        theta %= math.tau
        return super().potential(theta) if theta < 4 else np.where(theta < 5, theta**2, 1.0)


def test_a_method_gives_values_and_slopes_for_numbers_and_arrays():
    formula, theta = Formula(Cut().potential), np.linspace(-7, 7, 40).reshape(2, 20)
    assert formula(theta) == approx(np.vectorize(Cut().potential)(theta))
    assert formula(0.3) == approx(Cut().potential(0.3))
    slopes = (formula(theta + 1e-6) - formula(theta - 1e-6)) / 2e-6
    assert formula.derivative()(theta) == approx(slopes, abs=1e-7)
    assert Formula(lambda p: p * p / 2).derivative().derivative()(theta).tolist() == [[1] * 20] * 2
    assert pickle.loads(pickle.dumps(formula))(0.3) == formula(0.3)


def test_equal_formulas_have_equal_keys():
    keys = [Formula(Wave(c=c).potential).key for c in (0.5, 0.5, 0.6)]
    assert keys[0] == keys[1] != keys[2]


def test_a_formula_is_checked_against_its_function():
    with pytest.raises(ctm.CtmError, match=r"Python gives .*test_formulas.py:\d+"):
        Formula(lambda x: x if isinstance(x, float) else -x)


def test_a_kick_calls_a_formula_and_its_copies_take_other_tables():
    slope = Formula(Wave(c=0).potential).derivative()

    def kick(theta, p, k, alpha):
        p -= k * slope(theta + alpha)
        return theta + p, p

    first = VectorMap(kick, {"k": 1.0}, {"alpha": [0.0]})
    phases = np.stack([ctm.random_phases(0, 7, r) for r in range(3)])
    starts = np.random.default_rng(0).uniform(0, 6, (2, 5, 3))
    before = first.iterate(starts, 9)
    copy = first.with_tables({"k": 0.3}, {"alpha": phases})
    expected = ctm.ClassicalMap(0.3, phases).trajectory(*starts, [9], wrap=False)
    np.testing.assert_allclose(copy.iterate(starts, 9), np.array(expected)[:, 0], atol=1e-11)
    np.testing.assert_array_equal(first.iterate(starts, 9), before)
    with pytest.raises(ValueError, match="columns"):
        first.with_tables({"k": 0.3}, {"alpha": np.zeros((7, 2))})
