"""A user's analysis, model, key or member keeps its meaning, whatever the product adds."""

import enum
import math
from typing import Annotated

import numpy as np
import pydantic
import pytest

import ctm_tui as ctm
from support import WALK

ROTOR = {"phases": "zero", "T": 1, "k": 3, "hbar": 1, "periods": 8, "realizations": 1}
LYAPUNOV = "run lyapunov k=10 periods=400 realizations=2 --json"
HEAVY = """
import ctm_tui as ctm

class Heavy(ctm.Model):
    name = "rotor"
    defaults = {"phases": "zero", "T": 1}
    mass: float = 1e9

    def energy(self, p):
        return p**2 / (2 * self.mass)

@ctm.hookimpl
def ctm_models():
    return [Heavy]
"""


@pytest.fixture
def own_lyapunov(home):
    path = home / "plugins" / "mine.py"

    def write():
        path.write_text(WALK.read_text().replace('name = "walk"', 'name = "lyapunov"'))
        return path

    return write


def exponents(finished):
    return [results["lambda"]["value"] for results in finished.results]


def n2(model, **keys):
    return ctm.run("spreading", model=model, **ROTOR | keys).report.values["n2"].value


def test_an_analysis_keeps_its_name_and_the_built_in_is_still_there(cli, own_lyapunov):
    own_lyapunov()
    assert cli("run lyapunov --json").results == cli("run walk --json").results
    assert "ctm-tui run builtin.lyapunov" in cli("plugins").out
    built_in = cli(LYAPUNOV.replace("lyapunov", "builtin.lyapunov"))
    assert exponents(built_in) == [pytest.approx(math.log(5), rel=0.05)]


def test_a_run_that_keeps_no_state_is_still_reported():
    class Stateless(ctm.Analysis):
        name, params = "otoc", ctm.Params

        def work(self, params, task):
            yield 1.0

        def report(self, params, tasks):
            return ctm.Report({"tasks": ctm.Value(len(tasks))})

    assert ctm.run(Stateless(), realizations=2).report.values["tasks"].value == 2


def test_a_session_stays_with_the_analysis_that_began_it(cli, own_lyapunov):
    cli(LYAPUNOV, "--name", "before")
    mine = own_lyapunov()
    cli("run lyapunov --name own")
    cli(LYAPUNOV.replace("lyapunov", "builtin.lyapunov"), "--name", "after")
    grown = cli("resume before realizations=3 --json")
    assert "lambda" in grown.results[0]
    assert not grown.json["warnings"]
    assert "another analysis" in cli("run lyapunov --name before --resume").err
    mine.unlink()
    assert "needs the plugin 'lyapunov'" in cli("resume own realizations=9").err
    assert cli("resume after realizations=3 --json").results == grown.results


def test_the_built_in_does_not_stand_in_for_a_broken_one(cli, own_lyapunov):
    mine = own_lyapunov()
    mine.write_text(mine.read_text() + "\n1 / 0\n")
    refusal = cli("run lyapunov").err
    assert "ZeroDivisionError" in refusal
    assert "builtin.lyapunov" in refusal


def test_a_model_keeps_its_name_and_its_sessions(cli, home):
    (standard,) = exponents(cli(LYAPUNOV, "model=rotor", "--name", "before"))
    (home / "plugins" / "heavy.py").write_text(HEAVY)
    both = cli(LYAPUNOV, "--sweep", "model=rotor,builtin.rotor", "--name", "both")
    assert exponents(both) == [pytest.approx(0, abs=0.01), standard]
    assert "model=builtin.rotor" in cli("plugins").out
    assert exponents(cli("resume before periods=800 --json"))[0] > 1
    ratchet = cli("run spreading --preset ratchet --json").json["points"][0]["params"]
    assert ratchet["model"] == "builtin.rotor"
    (home / "plugins" / "heavy.py").unlink()
    assert "needs the model 'rotor'" in cli("resume both realizations=3").err


def test_a_key_that_a_model_shares_with_the_analysis_has_its_own_name():
    class Keys(ctm.ModelParams):
        L: float = 7

    class Both(ctm.Analysis):
        name, params = "both", Keys

        def work(self, params, task):
            task.state["speed"] = params.velocity(math.pi / 2)

        def report(self, params, tasks):
            return ctm.Report({"v": ctm.Value(tasks[0].state["speed"]), "L": ctm.Value(params.L)})

    values = ctm.run(Both(), {"model": "harper", "model.L": 3, "L": 5}).report.values
    assert (values["v"].value, values["L"].value) == (-3, 5)


def skewed(kind):
    class Skewed(ctm.Model):
        name = "skewed"
        phi: kind = 0.0

        def potential(self, theta):
            return np.cos(theta) + 0.5 * np.cos(2 * theta + self.phi)

    return Skewed


def test_a_validator_converts_a_key_once_also_in_a_saved_session():
    degrees = skewed(Annotated[float, pydantic.AfterValidator(np.radians)])
    wanted = n2(skewed(float), phi=math.pi / 2)
    assert n2(degrees, phi=90, name="a") == wanted
    again = ctm.resume("a", model=degrees, periods=9)
    assert again.points[0].params["phi"] == 90
    assert again.report.values["n2"].value == pytest.approx(n2(degrees, phi=90, periods=9))
    with pytest.raises(ctm.InputError, match="converts its keys"):
        n2(degrees(phi=90))


class Species(enum.Enum):
    LIGHT = "light"
    HEAVY = "heavy"


class Weighted(ctm.Model):
    name = "weighted"
    species: Species = Species.LIGHT
    mass: float = pydantic.Field(1.0, gt=0, alias="m")

    def energy(self, p):
        return p**2 / (2 * self.mass * (3 if self.species is Species.HEAVY else 1))


class Heavier(Weighted):
    name = "heavier"
    defaults = {"mass": 3.0}


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        (Weighted, {"mass": 3}),
        (Weighted, {"m": 3}),
        (Weighted, {"species": "heavy"}),
        (Weighted, {"species": Species.HEAVY}),
        (Weighted(species=Species.HEAVY), {}),
        (Heavier, {}),
        (Heavier(), {}),
    ],
)
def test_inherited_defaults_enums_and_aliases_reach_the_model(model, keys):
    n, psi = np.arange(-64, 64), np.eye(128)[64]
    kick = np.exp(-3j * np.cos(2 * np.pi * np.arange(128) / 128))
    squares = []
    for _ in range(8):
        psi = np.fft.fft(kick * np.fft.ifft(psi)) * np.exp(-1j * n**2 / 6)
        squares.append(abs(psi) ** 2 @ n**2)
    assert n2(model, **keys) == pytest.approx(np.mean(squares[3:]))


def test_a_bound_of_a_model_s_key_is_still_worded():
    with pytest.raises(ctm.InputError, match="must be above 0"):
        n2(Weighted, mass=-1)
