"""A range gives the numbers that a person would have typed."""

from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ctm_tui as ctm
from ctm_tui.analysis.params import table_of
from ctm_tui.inputs.sweeps import read_axis


class Line(ctm.Params):
    x: float = 0.0


def axis(written):
    return read_axis(table_of(Line), "x", written)


@pytest.mark.parametrize(
    ("computed", "typed"),
    [
        ("-0.1:0.2:4", "-0.1, 0, 0.1, 0.2"),
        ("0:1:4", "0, 1/3, 2/3, 1"),
        ("-pi/3:pi:5", "-pi/3, 0, pi/3, 2pi/3, pi"),
        ("0:4pi:7", "0, 2pi/3, 4pi/3, 2pi, 8pi/3, 10pi/3, 4pi"),
        ("pi/4:4pi:5:log", "pi/4, pi/2, pi, 2pi, 4pi"),
        ("3e-30:3:4:log", "3e-30, 3e-20, 3e-10, 3"),
        ("-1e-21:2e-21:4", "-1e-21, 0, 1e-21, 2e-21"),
        (np.linspace(-0.1, 0.2, 4), "-0.1, 0, 0.1, 0.2"),
        (list(np.linspace(-0.1, 0.2, 4)), "-0.1, 0, 0.1, 0.2"),
        (np.arange(0.3, -0.05, -0.1), "0.3, 0.2, 0.1, 0"),
        (np.geomspace(1, 16, 5), "1, 2, 4, 8, 16"),
    ],
)
def test_a_range_equals_its_typed_values(computed, typed):
    assert repr(axis(computed)) == repr(axis(typed))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(-300, 300), st.integers(1, 99), st.integers(3, 200), st.integers(-12, 6))
def test_decimal_steps_give_decimals(first, step, count, exponent):
    meant = [float(Decimal(first + i * step).scaleb(exponent)) for i in range(count)]
    assert axis(f"{meant[0]}:{meant[-1]}:{count}") == meant
    assert axis(np.linspace(meant[0], meant[-1], count)) == meant


@pytest.mark.parametrize(
    "values",
    [[0, 1e-17, 1], [1e-17, 0.5, 1], [1, 1 + 1e-14, 1 + 2e-14], [1e-27, 10**-13.5, 1], [2**0.5, 2]],
)
def test_what_is_small_on_purpose_stays(values):
    assert axis(np.array(values)) == values


@pytest.mark.parametrize(
    ("saved", "added", "count"),
    [
        ([-0.1, 1.3877787807814e-17, 0.1, 0.2], "-0.1:0.3:5", 5),
        ([-0.1, 1.3877787807814e-17, 0.1, 0.2], "0", 4),
        ([-0.1, 0.0, 0.1], [0.1 + 0.2 - 0.3, 0.3 - 0.2], 3),
        ([0.0, 1.5707963267949, 3.1415926535898], "0:2pi:5", 5),
        ([1e-17, 0.1], "0", 3),
    ],
)
def test_growing_repeats_no_point(saved, added, count):
    ctm.run("walk", sweep={"drift": saved}, name="a")
    grown = [point.params["drift"] for point in ctm.resume("a", sweep={"drift": added}).points]
    assert len(grown) == count
    assert set(saved) <= set(grown)
