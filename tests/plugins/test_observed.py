"""Observables in `spreading`, and other steps and starts in it, `localization` and `echo`."""

import json
import math

import numpy as np
import pytest
from pytest import approx

import ctm_tui as ctm
from ctm_plugins.spreading import Spreading
from support import reference, session
from support.own_parts import Nonlinear, Pair, Speed
from support.points import point

ROTOR = {"model": "rotor", "k": 5, "hbar": 1}
SMALL = ROTOR | {"beta": "random", "periods": 6, "realizations": 3}


class Interacting(ctm.Model):
    name = "interacting"
    defaults = {"phases": "zero", "T": 1}

    def steps(self):
        return [ctm.Kick(), Nonlinear(1), ctm.Drift()]


class Peak(Speed):
    name = "peak"


class Moved(ctm.Observable):
    name = "moved"

    def orbits(self, theta, p, at):
        return (p - at.hbar * at.centre) ** 2


class Cosine(ctm.Observable):
    name = "cosine"

    def orbits(self, theta, p, at):
        return np.cos(theta)


def curves(result, title):
    chart = next(chart for chart in result.report.charts if chart.title == title)
    return {series.label: series.y for series in chart.series}


def rotor_path(psi, kicks, k=5):
    return reference.any_quantum(np.cos, lambda p: p**2 / 2, [k] * kicks, [0] * kicks, 1, psi)


@pytest.mark.parametrize(
    ("model", "periods", "n2"), [("double", 100, 134.46281), (Interacting, 20, 71.630410)]
)
def test_other_steps_give_the_spread_of_an_independent_script(model, periods, n2):
    result = ctm.run("spreading", model=model, k=5, hbar=1, periods=periods)
    assert result.report.values["n2"].value == approx(n2, rel=1e-7)
    assert ("classical" in curves(result, "Spreading")) == (model == "double")
    assert any("Nonlinear" in note for note in result.report.notes) == (model is Interacting)


def test_the_observables_of_the_rotor():
    late = {"entropy": 3.139965, "ipr": 0.10615995, "return": 0.21145747}
    result = ctm.run("spreading", ROTOR, periods=100, observe=list(late))
    for name, value in late.items():
        (curve,) = curves(result, name).values()
        assert curve[49:].mean() == approx(value, rel=2e-7)
        assert result.report.values[name].value == approx(value, rel=2e-7)


def test_both_halves_agree_with_plain_loops():
    result = ctm.run("spreading", ROTOR, periods=6, observe=[Speed, Cosine])
    n = np.arange(256) - 128
    speed = abs(rotor_path((n == 0) + 0j, 6)) ** 2 @ abs(n)
    theta, p = point("spreading", **ROTOR).system.initial.orbits([0], 4096)
    speeds, cosines = [], []
    for _ in range(6):
        p = p + 5 * np.sin(theta)
        theta = theta + p
        speeds.append(abs(p).mean())
        cosines.append(np.cos(theta).mean())
    assert curves(result, "speed") == {"quantum": approx(speed), "classical": approx(speeds)}
    assert curves(result, "cosine") == {"classical": approx(cosines)}
    values = result.report.values
    assert values["classical_speed"].value == approx(np.mean(speeds[2:]))
    assert values["cosine"].value == approx(np.mean(cosines[2:]))
    assert values["speed"].error is None
    assert values["classical_speed"].error > 0
    assert "classical_cosine" not in values


def test_an_observable_of_orbits_knows_the_starting_momentum():
    result = ctm.run("spreading", SMALL, observe=[Moved])
    assert curves(result, "moved")["classical"] == approx(curves(result, "Spreading")["classical"])


def test_an_observable_keeps_its_name_in_a_sweep():
    given = SMALL | {"observe": [Peak, "entropy"]}
    result = ctm.run("spreading", given, sweep={"seed": [0, 1]})
    report, usual = result.points[0].report, ctm.run("spreading", SMALL).report
    assert report.values["builtin.peak"] == usual.values["peak"]
    assert report.values["peak"].value == approx(report.charts[-2].series[0].y[2:].mean())
    assert [chart.title for chart in report.charts[-3:]] == ["builtin.Peak", "peak", "entropy"]
    labels = {chart.title: chart.y.label for chart in result.report.charts}
    assert labels["entropy"] == r"$-\sum P \ln P$"
    assert {"peak", "classical_peak", "builtin.peak"} <= labels.keys()


def test_an_observable_can_be_a_goal():
    result = ctm.run("spreading", SMALL, observe=["ipr"], until="ipr=10%")
    found = result.report.values["ipr"]
    assert found.error <= 0.1 * found.value
    assert result.points[0].params["realizations"] > SMALL["realizations"]


def test_observables_carry_on_to_the_last_bit():
    def setup(periods):
        return point("spreading", **SMALL | {"periods": periods, "N": 256}, observe=[Speed, Cosine])

    analysis, grown = Spreading(), ctm.Task(1, 0)
    list(analysis.work(setup(6), grown))
    assert analysis.lengthen(setup(6), setup(20), grown)
    for _ in range(30):  # each time afresh, as after a pause
        work = analysis.work(setup(20), grown)
        next(work, None), next(work, None)
    together = [ctm.Task(index, 0) for index in range(3)]
    list(analysis.work_together(setup(20), together))
    assert grown.state.keys() == together[1].state.keys()
    for name, values in together[1].state.items():
        np.testing.assert_array_equal(grown.state[name], values, err_msg=name)


def test_a_state_from_a_smaller_basis_goes_on_in_the_whole_one():
    setup = point("spreading", **ROTOR, state=[0, 1, 0], periods=40, N=512)
    analysis, task = Spreading(), ctm.Task(0, 0)
    list(analysis.work(point("spreading", **ROTOR, periods=4, N=128), task))
    list(analysis.work(setup, task))
    assert task.state["psi"].size == 512


def test_localization_from_a_narrow_start_agrees_with_a_plain_loop():
    report = ctm.run("localization", ROTOR, start=Pair, periods=40, stride=1).report
    n = np.arange(512) - 256
    spread = abs(rotor_path(((n == 0) + 1j * (n == 1)) / math.sqrt(2), 40)) ** 2 @ n**2
    assert report.values["ell_diff"].value == approx(math.sqrt(spread[10:].mean()))
    assert report.values["slope"].value == approx(spread[0] - 0.5)
    assert report.charts[1].series[0].y[0] == approx(0.5)
    assert report.values["ell_psi"].value > 0
    assert all(value.theory is None for value in report.values.values())


def test_a_wide_start_gets_no_exponential():
    report = ctm.run("localization", ROTOR, state=[-30, 1, 0, 30, 1, 0], periods=40).report
    assert math.isnan(report.values["ell_psi"].value)
    assert report.values["ell_diff"].value > 30
    assert any("The start shapes the profile" in note for note in report.notes)


def test_the_profile_of_a_moving_wave_is_about_its_momentum():
    given = {"model": "rotor", "k": 10, "hbar": 1, "periods": 40}
    # Momenta 4π apart move alike, but for a phase.
    moving = ctm.run("localization", given, momentum=0.3 + 4 * math.pi).report.values
    resting = ctm.run("localization", given, beta=0.3).report.values
    assert moving["ell_diff"].value == approx(resting["ell_diff"].value)
    assert moving["ell_diff"].theory is None
    assert resting["ell_diff"].theory > 0


def test_the_echo_of_other_steps_and_starts_agrees_with_a_plain_loop():
    result = ctm.run("echo", model=Interacting, start=Pair, k=5, hbar=1, dk=0.2, periods=8)
    n = np.fft.fftfreq(256, 1 / 256)
    cosine, ks = np.cos(2 * np.pi * np.arange(256) / 256), np.array([[5], [5.2]])
    psi, fidelities = np.tile(((n == 0) + 1j * (n == 1)) / math.sqrt(2), (2, 1)), []
    for _ in range(8):
        psi = np.fft.fft(np.exp(-1j * ks * cosine) * np.fft.ifft(psi))
        psi *= np.exp(-1j * abs(psi) ** 2 - 0.5j * n**2)
        fidelities.append(abs(np.vdot(*psi)) ** 2)
    assert curves(result, "Fidelity")["measured"] == approx(fidelities)
    assert result.report.values["amplitude_T"].theory is None


def test_a_models_default_start_is_not_that_of_localization_or_of_an_older_session():
    class Warm(ctm.Model):
        name = "warm"
        defaults = {"cloud": 3.0}

    assert point("localization", model=Warm).system.from_rest
    ctm.run("echo", model=Warm, cloud=0, T=3, periods=8, realizations=2, name="old")
    file = session("old").folder / "session.json"
    saved = json.loads(file.read_text())
    for keys in saved["params"], saved["request"]["values"], saved["defaults"]:
        keys.pop("cloud", None)
    file.write_text(json.dumps(saved))
    assert ctm.resume("old", model=Warm, realizations=3).points[0].params["cloud"] == 0
