"""The quasi-periodic rotor in the analyses that were not written for it."""

import pytest

from ctm_tui import InputError, check_plugin, run

MODEL = {"model": "quasiperiodic"}


def test_keeps_the_contract():
    check_plugin("quasiperiodic")


def test_without_modulation_it_is_the_rotor():
    size = {"k": 6, "hbar": 2.85, "beta": "random", "periods": 40, "realizations": 3}
    ours = run("spreading", MODEL, epsilon=0, **size).report.values["n2"]
    rotor = run("spreading", model="rotor", **size).report.values["n2"]
    assert ours.value == pytest.approx(rotor.value, rel=1e-6)


def test_its_random_beta_gives_way_to_a_momentum():
    size = {"k": 1e-6, "momentum": 1.5, "periods": 4, "realizations": 2}
    assert run("spreading", MODEL, **size).report.values["p_mean"].value == pytest.approx(1.5)
    with pytest.raises(InputError, match="leave beta out"):
        run("spreading", MODEL, beta="random", **size)


@pytest.mark.parametrize(
    "analysis",
    ["attractor", "chaos-border", "floquet", "periodic-orbits", "poincare", "recurrences"],
)
def test_what_needs_a_period_says_so(analysis):
    with pytest.raises(InputError, match="strength of the model quasiperiodic"):
        run(analysis, MODEL)
