"""Missing values, nested lists, long headers and complex numbers, as other programs write them."""

import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError
from ctm_tui.inputs.data_file import read_data
from ctm_tui.inputs.phase_file import parse_phases
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.state_file import read_state

POINTS = [[1, 80.5], [2, 88], [3, 95]]
STATE = [0, 0.6, 0, 1, 0, -0.8]
MISSING = [
    *[
        "-1.#IND",
        "1.#QNAN",
        "-1.#IND00e+000",
        "-1.#J",
        "-nan",
        "-nan(ind)",
        "NaN",
        "None",
        "np.nan",
    ],
    *["NA", "<NA>", "#N/A", "#DIV/0!", "#NV", "--", "missing", "Missing[]", "Indeterminate"],
]


@pytest.fixture
def saved(home):
    def save(content):
        (home / "a.txt").write_text(content)
        return home / "a.txt"

    return save


def points(data):
    return np.transpose([data.x, data.y]).tolist()


@pytest.mark.parametrize("gap", [*MISSING, "-", "******"])
def test_a_missing_value_costs_its_point_and_no_other(saved, gap):
    for mark in " ,;\t":
        for place in (0, 1, 3):
            rows = [[x, y, 0.5] for x, y in POINTS]
            rows.insert(place, [7, gap, 0.5])
            data = read_data(saved("\n".join(mark.join(map(str, row)) for row in rows)))
            assert (points(data), data.error.tolist()) == (POINTS, [0.5] * 3)
            assert f"left out line {place + 1}" in data.account


@pytest.mark.parametrize("gap", MISSING)
def test_a_phase_or_an_amplitude_cannot_be_missing(saved, gap):
    for phases in (f"0.5\n{gap}\n2.5", f"0.5 {gap} 2.5", f"{gap}, 0.5, 2.5", f"0.5\n2.5\n{gap}"):
        with pytest.raises(InputError, match="a value is missing"):
            parse_phases(phases)
    for state in (saved(f"0 {gap} 0\n1 0 1"), f"[0,1,0,1,{gap},1]"):
        with pytest.raises(InputError, match="a value is missing"):
            read_state(state)


def test_the_empty_cell_of_a_single_column_is_a_missing_phase():
    with pytest.raises(InputError, match="line 3: a value is missing"):
        parse_phases('alpha\n0.5\n""\n1.5')


def test_windows_infinity_is_not_one(saved):
    with pytest.raises(InputError, match=r"line 2.*finite"):
        read_data(saved("1 80.5\n2 -1.#INF\n3 95"))


def test_gaps_from_python():
    x, y = [1, 2, 7, 3], [80.5, 88, None, 95]
    masked = np.ma.masked_equal([80.5, 88, 999, 95], 999)
    rows = np.ma.column_stack([x, masked])
    records = np.genfromtxt(
        io.StringIO("t,E\n1,80.5\n2,88\n7,\n3,95"), delimiter=",", names=True, usemask=True
    )
    for data in (
        *[(x, column) for column in (y, masked, list(masked))],
        *[{"t": x, "E": column, "dE": [1] * 4} for column in (y, masked, list(map(str, y)))],
        *[rows, list(rows), list(zip(x, y, strict=True)), records],
    ):
        assert points(read_data(data)) == POINTS


def test_what_lies_under_a_mask_is_no_phase_no_setting_and_no_amplitude(bench):
    plugin, masked = bench.catalog.get("spreading"), np.ma.masked_equal([1, 9, 2], 9)
    for values, sweep in (({"phases": masked}, {}), ({}, {"k": masked})):
        with pytest.raises(InputError, match="not a finite number"):
            Request.of(plugin).updated(plugin, values, sweep)
    for state in (masked, [[0, 1, None]]):
        with pytest.raises(InputError, match="row 1: a value is missing"):
            read_state(state)


@pytest.mark.parametrize(
    "content",
    [
        "{{1, 80.5},\n {2, 88.},\n {3, 95.}}\n",
        "Out[2]= {{1, 80.5}, {2,\n 88.}, {3, 9.5*^1}}",
        "data = {{{1,80.5},{2,88},{3,95}}};",
        "{1, 80.5}\n{2, 88}\n{3, 95}",
        "[(1, 80.5), (2, 88), (3, 95)]",
        "((1,80.5),(2,88),(3,95))",
        "(1, 80.5)\n(2, 88)\n(3, 95)",
        "[array([ 1. , 80.5]), array([ 2., 88.]),\n array([ 3., 95.])]",
        "A = [1 80.5; 2 88; 3 95];",
        "[1, 80.5;\n 2, 88;\n 3, 95]",
        "{{1, 80.5}, {2, 88},\n {3, 95}} (* run 3 *)",
        "t = [1, 2, 3]\nE = np.array([80.5, 88,\n 95])",
        "t = {1, 2, 3};\nE = {80.5, 88, 95};",
        json.dumps({"t": [1, 2, 3], "E (Er)": [80.5, 88, 95]}, indent=2),
        json.dumps(POINTS, indent=2),
        repr(np.array(POINTS)),
    ],
)
def test_nested_lists_give_every_pair(saved, content):
    assert points(read_data(saved(content))) == POINTS


@given(
    st.lists(st.tuples(st.integers(0, 999), st.integers(0, 999)), min_size=1, max_size=5),
    st.sampled_from(["[]", "{}"]),
    st.lists(st.sampled_from(["", " ", "\n"]), min_size=9, max_size=9),
)
def test_a_nested_list_may_be_broken_after_any_comma(saved, pairs, brackets, breaks):
    first, *others = json.dumps(pairs).translate(str.maketrans("[]", brackets)).split(", ")
    content = first + "".join(f",{gap}{rest}" for gap, rest in zip(breaks, others, strict=False))
    assert points(read_data(saved(content))) == list(map(list, pairs))


def test_nested_phases_and_lists_that_are_no_table(saved):
    assert parse_phases("{{1, 0.5}, {2, 1.5},\n {3, 2.5}}") == [0.5, 1.5, 2.5]
    assert parse_phases("[[0.5], [1.5], [2.5]]") == [0.5, 1.5, 2.5]
    with pytest.raises(InputError, match="nested too deep"):
        read_data(saved("{{{1, 2}, {3, 4}}, {{5, 6}, {7, 8}}}"))
    with pytest.raises(InputError, match="not closed"):
        read_data(saved("{{1, 80.5},\n {2, 88.},\n {3, 95."))
    with pytest.raises(InputError, match="three columns"):
        read_state("[[0,1],[1,0],[2,1]]")


@pytest.mark.parametrize(
    "header",
    [
        "kicks\tE\tdE\n\tEr\tEr\n\trun 4\t",
        "kicks\tE\tdE\n\tEr\t\n\t20 uK\t2.5 V",
        "kicks\tE\tdE\n\tEr\tEr\n\tfirst\tsecond",
        "A title\nkicks\tE\tdE\n1/T\tEr\tEr\n\t\t\n\trun 4\trun 4\n\tcold\t",
        "kicks\tE\tdE\n-\tEr\t%",
        "# kicks\tE\tdE\n# \tEr\tEr\n# made on Monday",
    ],
)
def test_a_header_of_several_lines_costs_no_column(saved, header):
    data = read_data(saved(f"{header}\n1\t80.5\t2\n2\t88\t3\n3\t95\t4\n"))
    assert points(data) == POINTS
    assert "x = 'kicks', y = 'E', error = 'dE'" in data.account


def test_the_named_index_of_pandas_is_a_column(saved):
    assert points(read_data(saved("     E  dE\nt\n1 80.5 2\n2 88.0 3\n3 95.0 4"))) == POINTS

    assert points(read_data(saved(",E,dE\nt,,\n1,80.5,2\n2,88,3\n3,95,4"))) == POINTS


def test_a_header_that_tells_of_another_unit_or_order_is_heeded(saved):
    for header in ("alpha\ndeg", "alpha (°)", "phase_deg"):
        with pytest.raises(InputError, match="not radians"):
            parse_phases(f"{header}\n1\n2.5")
    assert parse_phases("Run 3\n*****\n1\n2.5") == [1, 2.5]
    assert "'kicks' is taken as y" in read_data(saved("E,kicks\n80.5,1\n88,2")).warnings[0]


def test_a_remark_of_two_words_does_not_make_x_an_index_in_silence(saved):
    rows = "1 80.5 2\n2 88 3\n3 95 4"
    assert points(read_data(saved(f"# sodium run\n{rows}"))) == POINTS
    assert "put # in front" in read_data(saved(f"sodium run\n{rows}")).warnings[0]


def test_a_blank_in_aligned_columns_shifts_nothing(saved):
    data = read_data(saved("1   80.5   2.0\n2   88.0\n7          3.0\n3   95.0   4.0"))
    np.testing.assert_equal([points(data), data.error], [POINTS, [2, np.nan, 4]])


@pytest.mark.parametrize(
    "content",
    [
        "order,Im,Re\n0,0,0.6\n1,-0.8,0",
        "q,ImPsi,RePsi\n0,0,0.6\n1,-0.8,0",
        "c_r;c_i;j\n0,6;0;0\n0;-0,8;1",
        "# k Im(c_n) Re(c_n)\n0 0 0.6\n1 -0.8 0",
        "n,psi,psi\n,imaginary,real\n0,0,0.6\n1,-0.8,0",
        "index,imag,real\n0,0,0.6\n1,-0.8,0",
        "n,re,im,prob\n0,0.6,0,0.36\n1,0,-0.8,0.64",
        "0 (6.0e-01+0.0e+00j)\n1 (0.0e+00-8.0e-01j)",
        "0 (6.0e-01+0.0e+00j)\n1 (0.0e+00+-8.0e-01j)",
        "n,amplitude\n0,0.6\n1,-0.8j",
        "psi,n\n0.6+0i,0\n0-0.8i,1",
        "0   0.6000 + 0.0000i\n1   0.0000 - 0.8000i",
        "0\t0.6 + 0.0im\n1\t0.0 - 0.8im",
        "{{0, 0.6}, {1, 0. - 0.8 I}}",
        "0 (0.6,0.0)\n1 (0.0,-0.8)",
        "[(0, (0.6+0j)), (1, -0.8j)]",
        "[0 0.6 0; 1 0 -0.8]",
    ],
)
def test_every_way_to_write_a_state(saved, content):
    assert read_state(saved(content)) == STATE
    assert read_state(content) == STATE


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_state_from_savetxt_and_from_python(home, delimiter):
    n, psi = np.arange(2), np.array([0.6, -0.8j])
    np.savetxt(home / "a.txt", np.column_stack([n, psi]), delimiter=delimiter)
    np.save(home / "a.npy", np.rec.fromarrays([psi.imag, psi.real, n], names="im,re,n"))
    for state in (home / "a.txt", home / "a.npy", (n, psi), {"psi": psi, "n": n}):
        assert read_state(state) == STATE
    columns = (np.arange(3), np.array([0.6, 0, 0]), np.array([0, -0.8, 0]))
    assert read_state(columns) == [*STATE, 2, 0, 0]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("n,amp,phi\n0,1,0\n1,1,1.5", "'amp'"),
        ("n,abs_psi,phase_rad\n0,1,0\n1,1,1.5", "'abs_psi'"),
        ("a,b,n\n1,0,0\n0,1,1", "which column is which"),
        (
            "# order, then imaginary part and real part\n0 0 1\n1 1 0",
            "line 1.*imaginary part first",
        ),
        ("(1+0j)\n(0+1j)", "n and the amplitude"),
    ],
)
def test_a_state_that_would_be_guessed_is_refused(saved, content, words):
    with pytest.raises(InputError, match=words):
        read_state(saved(content))


def test_complex_data_are_refused(saved):
    for data in (saved("1 (1+2j)\n2 (3+4j)"), {"t": [1, 2], "E": [1j, 2j], "dE": [1, 1]}):
        with pytest.raises(InputError, match="complex"):
            read_data(data)
