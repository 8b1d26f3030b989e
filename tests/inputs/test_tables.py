"""Phases, states and data from files as people save them."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError
from ctm_tui.inputs.data_file import read_data
from ctm_tui.inputs.phase_file import parse_phases
from ctm_tui.inputs.state_file import read_state

COLUMNS = [[1, 2, 10], [67.25, 130.5, 1234.5], [3.5, 4, 12.5]]
ROWS = "1,67.25,3.5\n2,130.5,4\n10,1234.5,12.5\n"
LAYOUTS = [
    ROWS,
    f"Run 3 of the day\ndepth,734.5\nwavelength = 589 nm\n\nt,E,dE\nkicks,Er,Er\n{ROWS}mean,477,\n",
    "# t E dE\n" + ROWS.replace(",", "  "),
    "t;E;dE\n1;67,25;3,5\n2;130,5;4\n10;1.234,5;12,5\n",
    "1 67,25 3,5\n2 130,5 4\n10 1234,5 12,5\n",
    '1,67.25,3.5\n2,130.5,4\n10,"1,234.5",12.5\n',
    "1,67.25,3.5,the first shot of the day\n2,130.5,4,\n10,1234.5,12.5,drift; relocked\n",
    't,E,dE,note\n1,67.25,3.5,"on two\nlines"\n2,130.5,4,ok\n10,1234.5,12.5,2nd try\n',
    "1 67.25 3.5 the first shot of 3 today\n2 130.5 4\n10 1234.5 12.5 relocked\n",
    "shot,t,E,dE\nfirst,1,67.25,3.5\nsecond,2,130.5,4\nthird,10,1234.5,12.5\n",
    ",t,E,dE\n0,1,67.25,3.5\n1,2,130.5,4\n2,10,1234.5,12.5\n",
    ",0,1,2\n0,1,67.25,3.5\n1,2,130.5,4\n2,10,1234.5,12.5\n",
    "   t  E  dE\n0  1  67.25  3.5\n1  2  130.5  4\n2  10  1234.5  12.5\n",
    "array([[1, 67.25, 3.5],\n  [2, 130.5, 4],\n  [10, 1234.5, 12.5]])",
]


def saved(home, content, encoding="utf-8"):
    (home / "a.csv").write_bytes(content.encode(encoding))
    return home / "a.csv"


def columns_of(data):
    return [values.tolist() for values in (data.x, data.y, data.error) if values is not None]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_data_and_state(home, layout):
    for encoding, ending in (("utf-8", "\n"), ("utf-16", "\r\n")):
        path = saved(home, layout.replace("\n", ending), encoding)
        assert columns_of(read_data(path)) == COLUMNS
        assert read_state(path, home) == np.transpose(COLUMNS).ravel().tolist()


@pytest.mark.parametrize(
    "content",
    [
        "t,alpha,note\n0,0.15,the first of all\n1,2.5,\n2,-1.25,ok",
        "0,0.15,the first of all\n1,2.5,\n2,-1.25,ok",
        "0.15 first kick\n2.5 second kick\n-1.25",
        "0,15;first kick\n2,5\n-1,25",
    ],
)
def test_remarks_beside_phases_are_left_out_with_a_note(content):
    phases = parse_phases(content)
    assert phases == [0.15, 2.5, -1.25]
    assert "left out the remarks" in phases.account


@pytest.mark.parametrize(
    "content", ["10 deg\n20 deg", "0,0.1\n1,oops\n2,bad", "0.1 0.2 oops 0.4", "0,aa\n1,bb\n2,cc"]
)
def test_a_word_in_place_of_a_phase_is_no_remark(content):
    with pytest.raises(InputError, match="line"):
        parse_phases(content)


def test_titles_that_begin_with_a_number_and_labels_of_rows_are_no_remarks():
    assert parse_phases("10 phases for run 3\n2.5 kHz run\n0.5\n1.5") == [0.5, 1.5]
    assert parse_phases("2024-01-05\n0.5\n1.5") == [0.5, 1.5]
    assert parse_phases("2 pi;0.5") == [2 * np.pi, 0.5]
    assert parse_phases("t 0 1 2\nalpha sqrt(4) 0.5 1.5") == [2, 0.5, 1.5]


def test_what_has_two_readings_is_doubted(home):
    assert "pandas" in read_data(saved(home, "0,1\n1.0,2.5\n2.0,3.5")).warnings[0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("t,E\n1,6(2)\n2,735(8)", "line 2.*its error"),
        ("t,E,note\n1,about 5,the first\n2,7.5,ok", "line 2.*about 5"),
        ("t,E,dE\n1,5.2 mK,0.1\n2,7.5 mK,0.1", "line 2.*mK"),
        ('t,E\n1,2.5\n"2,000",3.5', "line 3.*2000 or 2.000"),
        ("1,2.5,0.1\n2,3.5,-0.1", "line 2.*negative"),
        ("dE,E,t\n0.1,2.5,1\n0.1,3.5,2", "'dE' seems out of the order"),
        ("a,b,c,d\n1,2,3,4\n5,6,7,8", "4 columns.*a, b, c, d"),
        ("2024-01-05,2.5,0.1\n2024-01-06,3.5,0.1", "column 1 is not a column of numbers"),
        ("1.5\n2.5", "no second column"),
        ("PK\x03\x04", "save the table as CSV"),
    ],
)
def test_doubtful_data_get_their_line_and_cause(home, content, words):
    with pytest.raises(InputError, match=f"a.csv: .*{words}"):
        read_data(saved(home, content))


def test_columns_by_name_or_number_and_gaps(home):
    path = saved(home, "dE,T,E (Er),t,junk\n1,9,n/a,1,?!\n0.5,9,2.5,2,1..2\n,9,3.5,3,4\n")
    for columns in ("t,e,dE", "4, 3, 1", ["t", "E (Er)", 1]):
        data = read_data(path, columns)
        np.testing.assert_equal(columns_of(data), [[2, 3], [2.5, 3.5], [0.5, np.nan]])
        assert "left out line 2" in data.account
    with pytest.raises(InputError, match="no column 'p'"):
        read_data(path, "t,p")


@pytest.mark.parametrize(
    "above", ["# one, two, three\nt,E,dE", "one,two,three\nt,E,dE", "t,E,dE\nus,Er,Er", "# t,E,dE"]
)
def test_the_names_are_told_from_titles_and_units(home, above):
    assert "x = 't', y = 'E', error = 'dE'" in read_data(saved(home, f"{above}\n{ROWS}")).account


def test_data_from_python_and_npy(home):
    np.save(home / "a.npy", np.transpose(COLUMNS))
    named = dict(zip("abc", COLUMNS, strict=True))
    for data in (home / "a.npy", np.transpose(COLUMNS), tuple(COLUMNS), named):
        assert columns_of(read_data(data)) == COLUMNS


def test_a_state_in_any_form(home):
    np.save(home / "a.npy", [[0, 1], [1, 1j]])
    reordered = saved(home, "Im,Re,n\n0,1,0\n1,0,1")
    rows = [[0, 1, 0], [1, 0, 1]]
    for form in ("[0,1,0,1,0,1]", str(rows), rows, np.array(rows), "a.npy", reordered):
        state = read_state(form, home)
        assert state == [0, 1, 0, 1, 0, 1]
        assert "normalised (the norm was 1.414214)" in state.account
    assert "normalised" not in read_state("[0,0.6,0,1,0,0.8]").account


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("0,1,0\n0,0,1", "line 2: n = 0 is on line 1"),
        ("0,1,0\n0.5,0,1", "line 2.*whole"),
        ("0,1,0\n1,,1", "line 2.*missing"),
        ("n,abs,phase\n0,1,0\n1,1,1.5", "'abs'"),
        ("0,0,0", "zero"),
    ],
)
def test_a_faulty_state_gets_its_line_and_cause(home, content, words):
    with pytest.raises(InputError, match=words):
        read_state(saved(home, content), home)


@given(
    st.lists(st.tuples(st.floats(-1e9, 1e9), st.floats(-1e9, 1e9)), min_size=2, max_size=6),
    st.sampled_from([",", ", ", ";", "\t", " "]),
    st.lists(st.sampled_from(["", "ok", "the laser was off"]), min_size=6, max_size=6),
)
def test_written_points_read_back_exactly(home, points, mark, remarks):
    lines = [mark.join([repr(x), repr(y), r]) for (x, y), r in zip(points, remarks, strict=False)]
    assert columns_of(read_data(saved(home, "\n".join(lines)))) == np.transpose(points).tolist()


@given(st.lists(st.sampled_from([*'01,,;\t \n\n"#-[]=', "2.5", "ab", "nan", "1e999"]), max_size=25))
def test_any_file_gives_finite_numbers_or_a_message(home, pieces):
    path = saved(home, "".join(pieces))
    with suppress(InputError):
        assert np.isfinite(columns_of(read_data(path))[:2]).all()
    with suppress(InputError):
        assert np.isfinite(read_state(path, home)).all()
