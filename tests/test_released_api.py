"""Plugins and scripts that were written for version 0.3 give what they gave then."""

import json

import numpy as np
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


def test_a_models_laws_still_get_the_members_of_the_older_classes():
    class OwnLaws(ctm.ModelLaws):
        @property
        def lyapunov(self):
            _, p = self.params.classical_map(0).iterate(1.0, 0.0, 1)
            return ctm.Law(float(p) + self.params.force(1.0), "two kicks")

    class Steep(ctm.Model):
        name, laws = "steep", OwnLaws
        a: float = 1

        def potential(self, theta):
            return self.a * np.cos(theta)

    keys = {"k": 3, "a": 2, "phases": "zero", "T": 1}
    result = ctm.run("lyapunov", model=Steep, realizations=2, periods=10, **keys)
    assert result.report.values["lambda"].theory == pytest.approx(8 * np.sin(1))
    params = ctm.System(Steep, hbar=1, N=32, **keys).laws.params
    assert params.from_rest and params.quantum_map(0).n.tolist() == params.momenta.tolist()
    assert not hasattr(params, "unheard_of")
