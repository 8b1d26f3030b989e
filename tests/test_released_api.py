"""Plugins and scripts that were written for version 0.3 give what they gave then."""

import json

import pytest

import ctm_tui as ctm
from support.released_record import FILE, interface
from support.released_scripts import SCRIPTS, plain

RELEASED = json.loads(FILE.read_text(encoding="utf-8"))
# Any other new member could collide with one that a plugin has given to its subclass.
MAY_GAIN = {"Model": {"steps"}, "Readings": {"observed"}, "Cost": {"company"}}


def leaves(value, path=""):
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        for key, item in items:
            yield from leaves(item, f"{path}/{key}")
    else:
        yield path, value


@pytest.mark.parametrize("name", RELEASED["scripts"])
def test_a_released_script_gives_the_same(name):
    released = {
        path: pytest.approx(value, rel=1e-7, abs=1e-10) if isinstance(value, float) else value
        for path, value in leaves(RELEASED["scripts"][name])
    }
    assert dict(leaves(plain(SCRIPTS[name]()))) == released


def test_every_script_is_recorded():
    assert SCRIPTS.keys() == RELEASED["scripts"].keys()


def test_every_released_name_is_still_public():
    assert RELEASED["names"].keys() <= set(ctm.__all__)


def test_released_classes_have_exactly_their_members_and_keys():
    classes, changes = interface()["classes"], {}
    for name, released in RELEASED["classes"].items():
        for part in ("members", "keys"):
            changed = set(classes[name][part]) ^ set(released[part])
            if changed := changed - MAY_GAIN.get(name, set()):
                changes[f"{part} of {name}"] = changed
    assert not changes


def test_released_functions_take_their_arguments():
    """They may gain more, if those have defaults and move none of the others."""
    functions = interface()["arguments"]
    for name, released in RELEASED["arguments"].items():
        found = functions[name]
        by_position = [each for each in released if not each.startswith(("keyword ", "*"))]
        assert found[: len(by_position)] == by_position, name
        assert set(released) <= set(found), name
        assert all("=" in each or "*" in each for each in set(found) - set(released)), name
