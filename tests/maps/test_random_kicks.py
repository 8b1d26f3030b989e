"""The compiler of kicks, tested as compilers are: on random programs."""

import random
from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ctm_tui.formulas import tangents
from ctm_tui.formulas.functions import UFUNCS
from support.random_kicks import faults


@settings(max_examples=12)
@given(st.randoms(use_true_random=True))
def test_random_kicks_give_pythons_values_and_their_slopes(rng):
    tally = Counter()
    assert faults(rng, 15, tally) == []
    assert tally["values against Python"] > tally["slopes against differences"] > 0


@pytest.mark.parametrize(
    ("table", "name", "wrong", "word"),
    [
        (UFUNCS, "floor_divide", lambda a, b: UFUNCS["floor"](a / b), "value"),
        (tangents._PARTIALS, "sub", lambda y, a, b: (1, 1), "slope"),
    ],
)
def test_they_find_a_planted_fault(monkeypatch, table, name, wrong, word):
    monkeypatch.setitem(table, name, wrong)
    monkeypatch.setattr("support.random_kicks.EXACT", ["np.floor_divide({}, 0.1)"])
    assert any(word in fault for fault in faults(random.Random(0), 30, Counter()))
