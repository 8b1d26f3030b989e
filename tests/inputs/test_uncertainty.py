"""An error that stands with a value is never a factor."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError
from ctm_tui.inputs.data_file import read_data
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.fields import read_fields
from ctm_tui.inputs.phase_file import parse_phases
from ctm_tui.inputs.recipe import read_recipe
from ctm_tui.inputs.units import read_quantity

MEASURED = [
    ("11.6(3)", 11.6, 0.3),
    ("-11.6(12)", -11.6, 1.2),
    ("11.6(1.2)", 11.6, 1.2),
    ("11,6(3)", 11.6, 0.3),
    ("11.6 (3)", 11.6, 0.3),
    ("619(6)", 619, 6),
    ("0.0(1)", 0, 0.1),
    ("1.16(3)e1", 11.6, 0.3),
    ("1.16(3)×10^1", 11.6, 0.3),
    ("11.6±0.3", 11.6, 0.3),
    ("11.6 +/- 0.3", 11.6, 0.3),
    ("11.6 ± 10%", 11.6, 1.16),
    ("(-1.16+/-0.03)e+01", -11.6, 0.3),
    ("1.16e1±3e-1", 11.6, 0.3),
]


@pytest.mark.parametrize(("written", "value", "error"), MEASURED)
def test_a_key_or_a_phase_takes_the_value_and_data_the_error_too(home, written, value, error):
    assert parse_number(written) == pytest.approx(value)
    assert parse_phases(f"0;{written}\n1;{written}") == pytest.approx([value] * 2)
    (home / "a.csv").write_text(f"t;E\n1;{written}\n2;{written}")
    data = read_data(home / "a.csv")
    assert [*data.y, *data.error] == pytest.approx([value, value, error, error])


@given(st.integers(0, 10**6), st.integers(1, 6), st.integers(1, 99))
def test_the_last_digits_in_brackets_change_no_value(digits, decimals, error):
    value = f"{digits / 10**decimals:.{decimals}f}"
    assert parse_number(f"{value}({error})") == float(value)


@pytest.mark.parametrize(
    "written",
    ["2(3)", "2(0.5)", "11.6(3)(2)", "11.6(+3-2)", "1e-6(2)", "11.6+-0.3", "1.5±0.2e-6", "1±0.1*2"],
)
def test_what_has_two_readings_is_refused(written):
    with pytest.raises(InputError, match="the value alone"):
        parse_number(written)
    with pytest.raises(InputError, match="the value alone"):
        read_quantity(f"{written}us", "s")


def test_products_are_still_products():
    products = ["2(1+2)", "2*(3)", "(2)(3)", "2sqrt(9)", "2*3.0(1)", "(3±1)*2", "1.5(2)*2²"]
    assert [parse_number(written) for written in products] == [6] * len(products)
    assert parse_number("0.50(1)pi") == math.pi / 2


@pytest.mark.parametrize(
    "written",
    ["36.0(5)us", "36.0(5) µs", "(36.0±0.5)us", "36 ± 0.5 us", "36us ± 500ns", "3.60(5)e-5s"],
)
def test_a_value_with_a_unit(written):
    assert read_quantity(written, "s") == 36e-6


def test_sweeps_and_recipes(home, bench):
    plugin = bench.catalog.get("spreading")
    for axis in ("1.5(3),2.5(1)", "[1.5 ± 0.3 2.5 +/- 0.1]", "1.5(3):2.5(1):2", "1,5±0,3;2,5(1)"):
        assert read_fields(plugin, {"k": axis}, "").sweep["k"] == [1.5, 2.5]
    for axis in ("[1.5 (3)]", "11,6±0,3"):
        with pytest.raises(InputError, match=r"brackets|ambiguous"):
            read_fields(plugin, {"k": axis}, "")
    (home / "r.toml").write_text('analysis = "spreading"\nk = 11.6(3)\n[sweep]\nT = [10(1), 20(2)]')
    request = read_recipe(home / "r.toml", bench.catalog)
    assert (request.values["k"], request.sweep["T"]) == (11.6, [10, 20])


def test_a_phase_in_brackets_may_be_negative(bench):
    for phases in ("0.5\n(1.25)\n2.5", "[0.5, (1.25), 2.5]", "[0.5 (1.25)]"):
        with pytest.raises(InputError, match="without brackets"):
            read_fields(bench.catalog.get("poincare"), {"phases": phases}, "")


@pytest.mark.parametrize(
    "content",
    [
        "1 80.5 ± 2\n2 88 +- 3",
        "1,80.5,±2\n2,88,±3",
        "1,80.5+-2\n2,88.0(30)",
        "{{1, Around[80.5, 2]}, {2, Around[88, 3]}}",
    ],
)
def test_errors_in_the_cells_become_error_bars(home, content):
    (home / "a.csv").write_text(content)
    data = read_data(home / "a.csv")
    assert [*data.y, *data.error] == [80.5, 88, 2, 3]


def test_a_third_column_beside_such_errors_is_not_taken_for_them(home):
    (home / "a.csv").write_text("t,E,N\n1,80.5(2),900\n2,88.0(3),800")
    with pytest.raises(InputError, match="'N' may be something else"):
        read_data(home / "a.csv")
    assert read_data(home / "a.csv", "t,E").error.tolist() == [0.2, 0.3]
