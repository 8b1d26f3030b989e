"""Values with units, and the names of isotopes."""

import copy
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ctm_tui as ctm
from ctm_tui import text
from ctm_tui.analysis.params import table_of
from ctm_tui.inputs.sweeps import read_axis, read_filter
from ctm_tui.inputs.values import assignments, read_value, write_value

KEYS = table_of(ctm.StartParams)


@pytest.mark.parametrize(
    ("key", "spellings", "value", "shown"),
    [
        ("interval", "36us|36 µs|36μs|3.6e-5s|0,036 ms|36 US|72/2 usec|36\u00a0µs", 36e-6, "36 µs"),
        ("interval", "3.6×10⁻¹ s|360 milliseconds", 0.36, "360 ms"),
        ("wavelength", "1064nm|1.064 µm|1.064 microns|10640 Å|1.064e-6 m", 1064e-9, "1064 nm"),
        ("temperature", "200nK|0.2 uK|2e-7K", 2e-7, "200 nK"),
        ("depth", "734|734Er|734 E_r|7.34e2 recoils", 734, "734 Er"),
        ("atom", "Rb87|87Rb|Rb-87|rb 87|⁸⁷Rb|Rubidium-87", "Rb87", "Rb87"),
        ("atom", "Cs|caesium|cesium 133", "Cs133", "Cs133"),
    ],
)
def test_what_people_type(key, spellings, value, shown):
    for written in spellings.split("|"):
        found = read_value(KEYS, key, written)
        assert (found, text.setting(copy.deepcopy(found))) == (value, shown), written


@pytest.mark.parametrize(
    ("key", "written", "words"),
    [
        ("interval", "36", "needs a unit"),
        ("interval", 3.6e-5, "needs a unit"),
        ("interval", "36nm", "not a time"),
        ("interval", "10us,20us", "make a sweep"),
        ("wavelength", "1,064nm", "ambiguous"),
        ("depth", "3 uK", "recoil energies"),
        ("atom", "Rb", "Rb85 or Rb87"),
        ("atom", "Rb187", "no isotope 187"),
        ("atom", "sodum", "sodium"),
        ("atom", "87Rb85", "not an isotope"),
    ],
)
def test_what_is_refused(key, written, words):
    with pytest.raises(ctm.InputError, match=words):
        read_value(KEYS, key, written)


@given(st.floats(1e-300, 1e300), st.sampled_from(["interval", "wavelength", "depth"]))
def test_what_is_written_is_read_back_to_the_last_bit(value, key):
    written = write_value(text.Quantity(value, KEYS.units[key]))
    assert written.isascii()
    assert read_value(KEYS, key, written) == value


@given(
    st.lists(st.sampled_from([*"0159.,:;e-^ []/µ", "us", "nm", "Rb", "e999", "log"]), max_size=9),
    st.sampled_from(list(KEYS.units)),
)
def test_any_text_gives_values_or_a_message(pieces, key):
    with suppress(ctm.InputError):
        axis = read_axis(KEYS, key, "".join(pieces))
        assert read_axis(KEYS, key, write_value(axis)[1:-1]) == axis


@pytest.mark.parametrize(
    "written", ["500ns:1.5us:3", "0.5us, 1 us, 1500ns", "[0.5 µs 1 µs 1.5 µs]", "0,5us;1us;1,5us"]
)
def test_an_axis(written):
    assert read_axis(KEYS, "interval", written) == [0.5e-6, 1e-6, 1.5e-6]


def test_a_range_has_the_values_that_one_would_type():
    axis = read_axis(KEYS, "interval", "10us:70us:61")
    assert write_value(axis) == f"[{','.join(f'{t}us' for t in range(10, 71))}]"
    keep = read_filter(KEYS, "interval<=0.013ms")
    assert [t for t in axis if keep({"interval": t})] == axis[:4]


def test_a_unit_that_the_shell_has_split_off():
    assert assignments(["interval=36", "µs", "k=1"]) == [("interval", "36 µs"), ("k", "1")]


def test_a_plugins_own_keys_of_these_names_are_untouched():
    class Own(ctm.QuantumParams):
        atom: str = ""
        interval: float = 1
        state: tuple[float, ...] = ()

    given = {"atom": "any", "interval": "36", "state": "1,2"}
    assert [read_value(table_of(Own), *item) for item in given.items()] == ["any", 36, [1, 2]]
