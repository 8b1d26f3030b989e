"""Numbers as other programs print them are read rightly, warned about, or refused with
the cause.
"""

import math
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError, run
from ctm_tui.inputs.fields import pasted_field, read_fields
from ctm_tui.inputs.phase_file import parse_phases
from ctm_tui.inputs.request import Request

PHASES = [0.25, 1.5, -3.0, 0.125, 6.2]
COLUMN = "\n".join(map(str, PHASES))
INDEXED = "\n".join(f"{index}    {phase}" for index, phase in enumerate(PHASES))
PRINTED = [
    "alpha=[0.25, 1.5, -3.0, 0.125, 6.2]",
    "alpha = np.array([0.25, 1.5,\n  -3, 0.125, 6.2])",
    "(0.25, 1.5, -3.0, 0.125, 6.2)",
    "[ 0.25   1.5   -3.\n  0.125  6.2  ]",
    "array([ 0.25 ,  1.5  , -3.   ,\n        0.125,  6.2  ], dtype=float32)",
    "[[ 0.25 ]\n [ 1.5  ]\n [-3.   ]\n [ 0.125]\n [ 6.2  ]]",
    "array([[ 0.25 ],\n [ 1.5  ],\n [-3.   ],\n [ 0.125],\n [ 6.2  ]])",
    "[np.float64(0.25), np.float64(1.5), np.float64(-3.0), np.float64(0.125), np.float64(6.2)]",
    "In [7]: phases[:5]\nOut[7]: array([ 0.25 ,  1.5  , -3.   ,  0.125,  6.2  ])",
    ">>> list(a * 2.0)\n[0.25, 1.5, -3.0, 0.125, 6.2]",
    f"{INDEXED}\nName: alpha, dtype: float64",
    f"       0\n{INDEXED}\n\n[5 rows x 1 columns]",
    "\t0\n" + INDEXED.replace("    ", "\t"),
    "ans =\n\n  Columns 1 through 3\n\n  0.2500  1.5000  -3.0000\n\n  Columns 4 through"
    " 5\n\n 0.1250 6.2",
    "a =\n\n   1.0e+03 *\n\n    0.00025    0.0015   -0.003    0.000125    0.0062\n",
    "a = [0.25 1.5 -3 ...\n 0.125 6.2];",
    "a = [0.25; 1.5; -3; 0.125; 6.2];",
    f"julia> a\n5-element Vector{{Float64}}:\n{COLUMN}",
    "1×5 Matrix{Float64}:\n 0.25  1.5  -3.0  0.125  6.2",
    "> a\n[1]  0.250  1.500 -3.000\n[4]  0.125  6.200",
    "a <- c(0.25, 1.5, -3, 0.125, 6.2)",
    "      [,1]\n" + "\n".join(f"[{row},] {phase}" for row, phase in enumerate(PHASES, 1)),
    "Out[3]= {2.5*^-1, 1.5`15., -3., \\\n1.25*^-1, 6.2}",
    " 2.500000-1  1.500000+0 -3.000000+0\n 1.250000-1  6.200000+0",
    f"k = 0.2\nT = 5\n{COLUMN}",
    "\n".join(f"alpha({index}) = {phase}" for index, phase in enumerate(PHASES)),
    "np.sqrt(0.0625)\n" + COLUMN.partition("\n")[2],
]


@pytest.mark.parametrize("printed", PRINTED)
def test_every_printout_gives_the_same_phases(printed):
    phases = parse_phases(printed)
    assert phases == pytest.approx(PHASES, rel=1e-12)
    assert not phases.warnings


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        (f"5\n{COLUMN}", "line 1.*count"),
        (" 2*0.5, 1.9", "repeat count"),
        ("t\n0\n1\n2\n3", "index, but no phases"),
        (f"alpha/2pi\n{COLUMN}", "not radians"),
        (f"t,phase (turns)\n{INDEXED}", "not radians"),
        ("[0.1 0.2 0.3 ... 0.7 0.8]", "leaves values out"),
        ("1000-element Vector{Float64}:\n 0.1\n ⋮\n 0.2", "line 3.*leaves values out"),
        (f"a = 0.7\n{COLUMN}", "phase or a remark"),
        (f"acos(0)\n{COLUMN}", "line 1"),
        (f"first 0.7\n{COLUMN}", "line 1"),
        ("1.5-1\n2.5", "sum or a Fortran exponent"),
        ("t,alpha\n0,\n1,0.5\n2,0.7", "line 2: a value is missing"),
        ("t,alpha\n0,0.1\n1,\n2,\n3,", "line 3: a value is missing"),
    ],
)
def test_what_may_be_a_value_is_never_dropped(printed, words):
    with pytest.raises(InputError, match=words):
        parse_phases(printed)


@given(st.lists(st.floats(-7, 7), min_size=1, max_size=40), st.sampled_from([str, repr]))
def test_numpys_own_printouts_read_back(phases, show):
    with np.printoptions(floatmode="unique"):
        assert parse_phases(show(np.array(phases))) == phases


@given(st.lists(st.sampled_from([*"[](){}=,;\n 1", "0.5", "a", "c(", "...", "Out[1]:", ">> "])))
def test_any_printout_gives_phases_or_a_message(pieces):
    with suppress(InputError):
        assert np.isfinite(parse_phases("".join(pieces))).all()


def test_what_was_read_is_said_and_a_doubt_stays_with_the_session(cli, home):
    (home / "a.txt").write_text(f"my phases\n{COLUMN}")
    assert "5 phases, 0.25 … 6.2; skipped line 1" in cli("run poincare phases=a.txt").err
    (home / "b.txt").write_text(f"0\n{COLUMN}")
    cli("run poincare phases=b.txt --name b")
    assert "pandas" in cli("show b --json").json["warnings"][0]


@pytest.mark.parametrize(
    ("written", "turns"),
    [("[pi/2 -pi/4 -pi/3]", [2, -4, -3]), ("[pi/2 - pi/4]", [4]), ("(np.pi/2, pi/3)", [2, 3])],
)
def test_typed_lists_are_split_as_matlab_does(written, turns):
    (point,) = run("poincare", phases=written, periods=1).points
    assert point.params["phases"] == pytest.approx([math.pi / part for part in turns])


@pytest.mark.parametrize(("axis", "remedy"), [("10:10:50", "10:50:5"), ("10:5:50", "10:50:9")])
def test_a_matlab_range_is_refused_with_its_translation(bench, axis, remedy):
    plugin = bench.catalog.get("diffusion")
    with pytest.raises(InputError, match=remedy):
        Request.of(plugin).updated(plugin, sweep={"T": axis})


def test_a_paste_of_several_lines_keeps_them_all(bench):
    plugin = bench.catalog.get("diffusion")
    fields = {
        "phases": pasted_field(plugin.keys, "phases", INDEXED)[0],
        "k": pasted_field(plugin.keys, "k", "0,1\n0,2")[0],
    }
    request = read_fields(plugin, fields, "")
    assert (request.values["phases"], request.sweep["k"]) == (PHASES, [0.1, 0.2])
