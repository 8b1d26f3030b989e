from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError
from ctm_tui.inputs.phase_file import read_phases
from ctm_tui.inputs.recipe import read_recipe, write_recipe
from ctm_tui.inputs.request import Request
from support import ROOT

PHASES = [0.15, 2.5, -1.25, 6.0]
LAYOUTS = [
    "0.15\n2.5\n-1.25\n6.0\n",
    "0.15 2.5 -1.25 6",
    "0.15,2.5,-1.25,6.0",
    "Phasen für T = 4\n\nt,alpha\n0,0.15\n1,2.5\n\n2,-1.25\n3,6.0\n,\n",
    "# made by hand\n1\t0.15 # first\n2\t2.5\n3\t-1.25\n4\t6\n",
    "t;α\n1;0,15\n2;2,5\n3;-1,25\n4;6\n",
    "0,15\n2,5\n-1,25\n6\n",
    "  1.5D-01  2.5D+00 -1.25D0 6.D0\n",
    ',0\n0,"0.15"\n1,"2.5"\n2,"-1.25"\n3,"6.0"\n',
    '"t","alpha"\n"0","0.15"\n"1","2.5"\n"2","-1.25"\n"3","6"\n',
    "alpha,t\n0.15,0\n2.5,1\n-1.25,2\n6.0,3\n",
    "sqrt(0.0225)\n2.5\n-1.25\n6\n",
    "{0.15, 2.5, -1.25, 6}",
    "t,0,1,2,3\nalpha,0.15,2.5,-1.25,6.0\n",
]


def read(home, data):
    (home / "phases.txt").write_bytes(data)
    return read_phases("phases.txt", home)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_every_layout_gives_the_same_phases(home, encoding):
    for layout in LAYOUTS:
        for ending in ("\n", "\r\n"):
            assert read(home, layout.replace("\n", ending).encode(encoding, "replace")) == PHASES


@pytest.mark.parametrize("shape", [(4,), (1, 4), (4, 1)])
def test_npy(home, shape):
    np.save(home / "phases.npy", np.reshape(PHASES, shape))
    assert read_phases("phases.npy", home) == PHASES


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,5\n1,2\n2,7\n", "line 1.*one number or two"),
        ("0.1\n0.2\noops\n", "line 3"),
        ("0.1\nnan\n", "line 2.*finite"),
        ("0.5 0.1\n0.7 0.2\n0.3 0.3\n", "2 columns"),
        ("O.1\n0.2\n0.3\n", "line 1"),
        ("t,alpha\n0,\n1,\n2,\n", "no phases"),
        ("", "no numbers"),
    ],
)
def test_a_doubtful_file_gets_its_cause_and_line(home, content, words):
    with pytest.raises(InputError, match=words):
        read(home, content.encode())


@given(st.binary(max_size=60) | st.text('0123456789.,;-eD \t\n"#x', max_size=60).map(str.encode))
def test_any_file_gives_finite_phases_or_a_message(home, data):
    with suppress(InputError):
        assert np.isfinite(read(home, data)).all()


@given(st.lists(st.floats(-7, 7), min_size=1, max_size=20), st.sampled_from(["\n", " ", ", ", ";"]))
def test_written_phases_read_back_exactly(home, phases, separator):
    assert read(home, separator.join(map(repr, phases)).encode()) == phases


def test_the_file_sets_T_is_copied_and_may_be_in_degrees(cli, home):
    (home / "a.csv").write_text("10\n200\n350\n")
    cli("run poincare phases=a.csv --name a")
    (home / "a.csv").unlink()
    (point,) = cli("show a --json").json["points"]
    assert (point["params"]["T"], point["params"]["phases"]) == (3, [10, 200, 350])
    assert "degrees" in point["warnings"][0]


def test_a_recipe_takes_values_as_the_command_line_does(home, bench):
    (home / "r.toml").write_text("Analysis = “localization”\nN = 2^12\nk = 0,5 # kick\n", "utf-16")
    assert read_recipe(home / "r.toml", bench.catalog).values == {"N": 4096, "k": 0.5}


@given(st.text('analysis="walk\n[]sweep.params,:1{}', max_size=40))
def test_any_recipe_gives_a_request_or_a_message(home, bench, content):
    (home / "r.toml").write_text(f'analysis = "walk"\n{content}')
    with suppress(InputError):
        assert isinstance(read_recipe(home / "r.toml", bench.catalog), Request)


def test_a_range_is_no_time_of_day(home, bench):
    (home / "r.toml").write_text('analysis = "diffusion"\n[sweep]\nT = 10:50:11\n')
    assert len(read_recipe(home / "r.toml", bench.catalog).sweep["T"]) == 11


def test_the_examples_are_valid_and_survive_the_way_back(home, bench):
    examples = list((ROOT / "sessions" / "examples").glob("*.toml"))
    assert examples
    for path in examples:
        request = read_recipe(path, bench.catalog)
        assert request.points(bench.catalog.get(request.analysis))
        (home / "back.toml").write_text(write_recipe(request))
        assert read_recipe(home / "back.toml", bench.catalog) == request
