"""Starts and observables, built in and of one's own, against a plain loop."""

import re

import numpy as np
import pytest

import ctm_tui as ctm
from support import ROOT
from support import reference_steps as reference

ROTOR = {"model": "rotor", "k": 5, "hbar": 1}
PARTS = '''
import numpy as np

import ctm_tui as ctm


class Pair(ctm.Start):
    """Two momenta with a phase between them."""

    name = "pair"
    m: int = 1

    def waves(self, at):
        return (at.n == 0) + 1j * (at.n == self.m)


class Speed(ctm.Observable):
    """The mean of |p|."""

    name = "speed"

    def waves(self, psi, at):
        return (abs(psi) ** 2 * abs(at.p)).sum(axis=-1)

    def orbits(self, theta, p, at):
        return abs(p)


class Peak(ctm.Observable):
    """Written for one state, and depending on the time."""

    name = "peak"

    def waves(self, psi, at):
        return at.t * np.max(abs(psi) ** 2)


@ctm.hookimpl
def ctm_starts():
    return [Pair]


@ctm.hookimpl
def ctm_observables():
    return [Speed, Peak]
'''


@pytest.fixture(autouse=True)
def parts(home):
    (home / "plugins" / "parts.py").write_text(PARTS)


def late_mean(observable, psi, periods):
    values = []
    for t in range(1, periods + 1):
        psi = reference.waves([reference.kick(), reference.drift()], [5], [0], 1, psi)
        values.append(observable(abs(psi) ** 2, t))
    return np.mean(values[periods // 2 - 1 :])


def test_the_built_in_observables_have_the_values_of_an_independent_script():
    values = ctm.run(
        "spreading", periods=100, observe=["entropy", "ipr", "return"], **ROTOR
    ).report.values
    assert values["entropy"].value == pytest.approx(3.139965, abs=1e-6)
    assert values["ipr"].value == pytest.approx(0.10615995, abs=1e-8)
    assert values["return"].value == pytest.approx(0.21145747, abs=1e-8)


def test_a_start_and_observables_of_ones_own():
    result = ctm.run("spreading", periods=12, start="pair", m=2, observe=["speed", "peak"], **ROTOR)
    n = np.arange(256) - 128
    psi = ((n == 0) + 1j * (n == 2)) / np.sqrt(2)
    values = result.report.values
    assert values["speed"].value == pytest.approx(late_mean(lambda P, t: P @ abs(n), psi, 12))
    assert values["peak"].value == pytest.approx(late_mean(lambda P, t: t * P.max(), psi, 12))


def test_an_observable_changes_no_other_result():
    keys = {"k": 1, "hbar": 0.5, "T": 3, "periods": 30, "realizations": 4}
    plain, observed = (
        ctm.run("spreading", observe=names, **keys).report.values for names in ([], ["speed"])
    )
    assert observed["n2"].value == pytest.approx(plain["n2"].value, rel=1e-9)
    assert observed["speed"].error > 0


def test_a_classical_analysis_names_the_start_that_has_no_orbits():
    with pytest.raises(ctm.InputError, match="the start pair has no orbits"):
        ctm.run("diffusion", start="pair")


def test_a_classical_start_is_that_one_point():
    result = ctm.run("lyapunov", model="rotor", k=5, start=[0.0, 0.0], periods=4000)
    # The fixed point's tangent map has the trace 2 + k.
    assert result.report.values["lambda"].value == pytest.approx(np.arccosh(3.5), rel=1e-3)


@pytest.mark.parametrize("key", ["observe", "start", "steps", "system"])
def test_a_models_key_may_have_a_name_that_the_product_took_later(key):
    def model(name):
        def potential(self, theta):
            return np.cos(theta) + getattr(self, name) * np.sin(2 * theta)

        members = {"name": "mine", name: 0.0, "potential": potential, "__module__": __name__}
        return type("Mine", (ctm.Model,), members | {"__annotations__": {name: float}})

    keys = {"k": 1, "realizations": 4, "periods": 10}
    for analysis, result in [("diffusion", "D_over_D0"), ("spreading", "n2")]:
        if (analysis, key) == ("spreading", "start"):  # it had that key from the first
            continue
        clashing, harmless = (
            ctm.run(analysis, model=model(name), **{name: 0.5}, **keys).report.values[result].value
            for name in (key, "second")
        )
        assert clashing == harmless


def test_a_session_is_found_by_one_of_its_observables(cli):
    for name, observe in [("with", ["entropy", "speed"]), ("without", ["ipr"])]:
        ctm.run("spreading", periods=10, observe=observe, name=name, **ROTOR)
    listed = cli("list observe=speed").out
    assert "with" in listed and "without" not in listed


def test_an_observable_of_the_angle_is_averaged_over_a_single_random_phase():
    class Cosine(ctm.Observable):
        name = "cosine"

        def waves(self, psi, at):
            return (psi.conj() * np.roll(psi, 1, axis=-1)).real.sum(axis=-1)

    keys = {"k": 1, "hbar": 1, "T": 1, "periods": 4, "realizations": 64}
    found = ctm.run("spreading", observe=[Cosine], **keys).report.values["cosine"]
    assert abs(found.value) < 4 * found.error


def test_a_models_default_start_applies_where_it_is_documented_to():
    class Moved(ctm.Model):
        name = "moved"
        defaults = {"start": [1.0, 2.0]}

    for analysis, keys, start in [
        ("husimi", {"N": 256, "times": [1]}, [1.0, 2.0]),
        ("spreading", {"periods": 4}, [1.0, 2.0]),
        ("lyapunov", {"periods": 10}, []),
    ]:
        (point,) = ctm.run(analysis, model=Moved, realizations=1, **keys).points
        assert list(point.params["start"]) == start


def test_a_state_that_leaves_the_torus_is_refused():
    with pytest.raises(ctm.CtmError, match="does not fit in N = 256"):
        ctm.run("husimi", N=256, start="state", state=[-128, 1, 0, 128, 1, 0])


def test_built_in_plugins_use_none_of_the_older_classes():
    older = {
        name for name in ctm.__all__ if ".compat." in getattr(getattr(ctm, name), "__module__", "")
    }
    assert "QuantumMap" in older
    for file in (ROOT / "plugins").rglob("*.py"):
        assert not older & set(re.findall(r"\w+", file.read_text())), file


def test_a_system_gives_its_start():
    system = ctm.System("rotor", k=5, hbar=0.1, N=256, start=[1.0, 0.0])
    weights = abs(system.first_waves()) ** 2
    theta, p = system.first_orbits(4000)
    assert weights @ (0.1 * system.n) ** 2 == pytest.approx(0.05)
    assert (theta.mean(), p.var()) == pytest.approx((1, 0.05), rel=0.1)
