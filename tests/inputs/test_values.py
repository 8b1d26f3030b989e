import math
import shlex
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ctm_tui import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.fields import preset_fields, read_fields, write_fields
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import assignments


@pytest.fixture
def plugin(bench):
    return bench.catalog.get("localization")


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("1e5", 100_000),
        ("2^12", 4096),
        ("2**12", 4096),
        ("2¹²", 4096),
        ("10_000", 10_000),
        ("1,000,000", 10**6),
        ("2pi/(17+golden)", 2 * math.pi / (17 + (5**0.5 - 1) / 2)),
        ("2π/4096", 2 * math.pi / 4096),
        ("0,5", 0.5),
        (" − 0.5 ", -0.5),
        ("1.5D-01", 0.15),
        ("-2^2", -4),
        ("2^3^2", 512),
        ("9007199254740993", 2**53 + 1),
    ],
)
def test_numbers_as_people_write_them(written, value):
    assert parse_number(written) == value


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("1,000", "ambiguous"),
        ("10,100,200", "not one number"),
        ("1/2pi", "ambiguous"),
        ("9^9^9", "too large"),
        ("nan", "finite"),
        ("1/0", "zero"),
        ("(" * 50 + "1" + ")" * 50, "nested"),
        ("1+" * 200, "longer"),
        ("__import__('os')", "not a number"),
        ("", "not a number"),
    ],
)
def test_what_is_no_number_is_refused(written, words):
    with pytest.raises(InputError, match=words):
        parse_number(written)


@given(st.text("0123456789.,_+-*/^()epiπ ²", max_size=30) | st.text())
def test_any_text_gives_a_finite_number_or_a_message(written):
    with suppress(InputError):
        assert math.isfinite(parse_number(written))


@given(st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(2**63), 2**63))
def test_a_written_number_reads_back_exactly(value):
    assert parse_number(str(value)) == value


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"realisations": "3"}, "Did you mean 'realizations'"),
        ({"N": "2^40"}, "at most"),
        ({"N": "1000"}, "power of two"),
        ({"T": "2.5"}, "whole number"),
        ({"k": "0"}, "at least"),
        ({"k": "1", "x": "2"}, "not both"),
        ({"k": "1", "K": "2"}, "twice"),
        ({"method": "bandid"}, "Did you mean 'banded'"),
        ({"harmonics": "[0]"}, "not zero"),
    ],
)
def test_bad_parameters_are_named(plugin, values, words):
    with pytest.raises(InputError, match=words):
        Request.of(plugin).updated(plugin, values).points(plugin)


def test_a_key_replaces_its_alternative_in_a_preset(plugin):
    (point,) = (
        Request.of(plugin, "FIG6").updated(plugin, {"X": "100", "HBAR": "0,5"}).points(plugin)
    )
    keys = point.system.keys
    assert (keys.k, keys.hbar, keys.N) == (0.1, 0.5, 4096)


def test_assignments_survive_the_shells_splitting():
    pairs = assignments(shlex.split("k = 0.2 harmonics=[1, 0.3] T= 5"))
    assert [(k, v.strip()) for k, v in pairs] == [
        ("k", "0.2"),
        ("harmonics", "[1, 0.3]"),
        ("T", "5"),
    ]


@pytest.mark.parametrize(
    ("key", "written", "axis"),
    [
        ("k", "0.1,0.2", [0.1, 0.2]),
        ("k", "0,1;0,2", [0.1, 0.2]),
        ("k", "0.1:0.3:3", [0.1, 0.2, 0.3]),
        ("T", "1:100:3:log", [1, 10, 100]),
        ("T", "[10,30]", [10, 30]),
    ],
)
def test_axes_read_alike_on_the_command_line_and_in_the_form(plugin, key, written, axis):
    request = Request.of(plugin).updated(plugin, sweep={key: written})
    assert request.sweep == {key: axis}
    assert read_fields(plugin, {key: written, "seed": " "}, "") == request


@pytest.mark.parametrize(
    ("axis", "where", "kept"),
    [
        ("1/3,2/3,1", "k<=2/3", 2),
        ("1/3,2/3,1", "k>=1/3", 3),
        ("0.1,1000", "k<1", 1),
        ("0.1,1", "x>99", 1),
    ],
)
def test_a_filter_keeps_its_boundary_and_can_drop_invalid_points(plugin, axis, where, kept):
    assert len(Request.of(plugin).updated(plugin, {}, {"k": axis}, where).points(plugin)) == kept


def test_a_decimal_comma_in_the_form_is_no_sweep(plugin):
    assert read_fields(plugin, {"k": "0,5"}, "").values == {"k": 0.5}


def test_every_preset_passes_through_the_form_unchanged(bench):
    for plugin in bench.catalog.plugins.values():
        for preset in plugin.analysis.presets:
            request = Request.of(plugin, preset)
            assert read_fields(plugin, write_fields(request), request.where) == request
            assert read_fields(plugin, *preset_fields(plugin, preset)) == request


def test_a_sweep_over_the_limit_is_refused(plugin):
    request = Request.of(plugin).updated(plugin, sweep={"k": "0.1:1:200", "seed": "1:200:200"})
    with pytest.raises(InputError, match="40000 points"):
        request.points(plugin)
