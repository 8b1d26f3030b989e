"""A tuned map against the same kick in NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from ctm_tui.formulas.compiled_map import CompiledMap
from ctm_tui.formulas.vector_map import VectorMap

KICKS = {
    "factors": lambda x, y: (3 * x - 2 * (y - x) / 7 + 1, -(x * y) * 5 - 2 * x * x + (y + y) / 2),
    "cancelling": lambda x, y: (x - x + y, (2 * y - y - y) * x + 0 * x - 4),
    "quotients": lambda x, y: (x / (2 + 3 * y**2) - 5 / (x * x + 1), np.sqrt(9 * y * y + 4) / -2),
    "waves": lambda x, y: (np.sin(3 * x - 1) * np.cos(y / 2), 1 - np.exp(np.sin(np.cos(x) - y))),
    "corners": lambda x, y: (np.where(-2 * x < y, 3 * x, -y), abs(-2 * y) + (3 * x) % 2),
    "extremes": lambda x, y: (1e200 * (1e-200 * x) + y, np.sqrt(-2 * (-1 - y * y))),
}


@pytest.mark.parametrize("name", KICKS)
def test_tuning_changes_only_the_rounding(name):
    starts, kick = np.random.default_rng(0).uniform(-9, 9, (2, 200)), KICKS[name]
    tuned = VectorMap(kick, tuned=True)
    assert_allclose(tuned.iterate(starts, 1), kick(*starts), rtol=1e-12, atol=1e-13)
    if name == "waves":
        ours, plain = (m.tangent(starts, [1], [[0.6, 0.8]]) for m in (tuned, CompiledMap(kick)))
        assert_allclose(ours.growth, plain.growth, atol=1e-10)


def test_a_sine_in_a_quotient_keeps_its_digits_near_zero():
    def kick(x):
        return (1 / np.sin(x),)

    assert_allclose(VectorMap(kick, tuned=True).iterate([1e-14], 1), [1e14], rtol=1e-14)
