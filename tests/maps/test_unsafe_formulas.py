"""Formulas that read what changes, that overflow, or that are too fine for a small basis."""

import math
from functools import cached_property

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import jv

import ctm_tui as ctm
from ctm_tui.formulas.formula import Formula
from ctm_tui.parts.energies import own_energy
from support import finish, reference

ROTOR = {"phases": "zero", "T": 1, "k": 3, "hbar": 1, "periods": 8, "realizations": 1, "workers": 1}
MASS, MASSES = 1.0, np.ones(2)


def model(**members):
    return type("Own", (ctm.Model,), {"name": "own", "__module__": __name__, **members})


def n2(**keys):
    return ctm.run("spreading", **ROTOR | keys).report.values["n2"].value


def plain_n2(potential=np.cos, mass=1.0, N=1024, k=3, periods=8):
    n, ks = np.arange(N) - N // 2, [k] * periods
    path = reference.any_quantum(
        potential, lambda p: p**2 / (2 * mass), ks, np.zeros(periods), 1, (n == 0) + 0j, 0
    )
    return np.mean((abs(path) ** 2 @ n**2)[periods // 2 - 1 :])


def cautions(result):
    return {warning.kind: warning for warning in result.report.warnings}


def helper():
    return 1.0


@pytest.mark.parametrize("source", ["global", "array", "helper", "closure", "class", "table"])
def test_a_run_follows_what_its_formulas_read(source, monkeypatch):
    enclosed = 1.0

    class Constants:
        mass = 1.0

    class Heavy(ctm.Model):
        name = "heavy"

        @cached_property
        def table(self):
            return [MASS]

        def energy(self, p):
            masses = {"global": MASS, "array": MASSES[1], "helper": helper(), "closure": enclosed}
            masses |= {"class": Constants.mass, "table": self.table[0]}
            return p**2 / (2 * masses[source])

    monkeypatch.setitem(globals(), "MASSES", np.ones(2))
    assert n2(model=Heavy) == pytest.approx(plain_n2())
    monkeypatch.setitem(globals(), "MASS", 3.0)
    monkeypatch.setitem(globals(), "helper", lambda: 3.0)
    enclosed = MASSES[1] = Constants.mass = 3.0
    assert n2(model=Heavy) == pytest.approx(plain_n2(mass=3))


def test_only_equal_formulas_share_what_follows_from_them():
    def energy(p):
        return p**2 / mass

    mass = 2
    first, again = own_energy(energy), own_energy(energy)
    mass = 4
    assert first is again
    assert own_energy(energy).velocity(1.0) == 0.5


def test_each_map_has_the_numbers_of_its_making(monkeypatch):
    def kick(x):
        return x + MASS

    phases = np.zeros(1)
    first, built_in = ctm.CompiledMap(kick), ctm.ClassicalMap(1, phases[:, None])
    monkeypatch.setitem(globals(), "MASS", 3.0)
    phases[0] = 1
    assert (first.iterate([0.0], 2), ctm.CompiledMap(kick).iterate([0.0], 2)) == (2, 6)
    assert built_in.iterate(0.5, 0, 1)[1] == pytest.approx(math.sin(0.5))


def capped(self, p):
    return 3 * np.log(np.cosh(p))


def test_overflow_within_a_few_kicks_is_refused_and_a_later_one_ends_the_run():
    keys = {"model": model(energy=capped), "phases": "zero", "T": 1, "realizations": 1}
    with pytest.raises(ctm.InputError, match=r"overflows from about \|p\| = 7[12]"):
        ctm.run("lyapunov", k=1000, **keys)
    for analysis in "lyapunov", "diffusion":
        with pytest.raises(ctm.CtmError, match=r"orbit is lost.*overflows") as failure:
            ctm.run(analysis, k=5, **keys | {"phases": "random", "T": 10_000, "periods": 10})
        assert not isinstance(failure.value, ctm.InputError)


def test_orbits_that_stay_short_of_an_overflow_have_the_right_exponent():
    def safe(self, p):
        return 3 * (abs(p) + np.log1p(np.exp(-2 * abs(p))))

    keys = {"phases": "zero", "T": 1, "k": 400, "realizations": 32, "periods": 2000}
    found, right = (
        ctm.run("lyapunov", model=model(energy=energy), **keys).report.values["lambda"].value
        for energy in (capped, safe)
    )
    assert found == pytest.approx(right, rel=0.05)  # chaos lets only the means agree


def test_an_overflow_that_leaves_a_finite_number_is_found_too():
    assert own_energy(lambda p: 1 / (1 + np.exp(p))).misleading_momentum == math.inf
    stopping = model(energy=lambda self, p: np.where(np.cosh(p) ** 2 < np.cosh(p) ** 3, p**2, 0))
    with pytest.raises(ctm.CtmError, match=r"orbit is lost.*about \|p\| = 3[56]"):
        ctm.run("diffusion", model=stopping, phases="zero", T=1, k=50, realizations=1)


def test_slopes_and_values_survive_huge_terms():
    energy = Formula(lambda p: np.log(np.cosh(p)))
    p = np.array([1.0, 400, 700])
    assert_allclose(energy.derivative().derivative()(p), np.cosh(p) ** -2.0, atol=1e-14)
    if np.finfo(np.longdouble).max > np.finfo(float).max:
        assert_allclose(energy.without_overflow(3 * p), np.logaddexp(3 * p, -3 * p) - math.log(2))
        tanh = Formula(lambda p: np.sinh(p) / np.sqrt(1 + np.sinh(p) ** 2))
        assert_allclose(tanh.without_overflow(p), np.tanh(p))


def test_a_vector_that_stretches_very_fast_keeps_its_exponent():
    steep = ctm.CompiledMap(lambda x: 1e30 * x)
    assert steep.tangent([0.0], [40]).growth[0] == pytest.approx(40 * math.log(1e30))


@pytest.mark.parametrize(("N", "method"), [(32, "fft"), (64, "fft"), (64, "banded")])
def test_a_state_that_is_not_finite_goes_no_further(N, method):
    psi = np.where(np.arange(N) == 3, np.nan, 0j)
    with pytest.raises(ctm.InputError, match="no longer finite"):
        finish(ctm.QuantumMap(1, [0], 1, N).propagator(1, method).advance(psi, 2))


def test_a_potential_with_a_gap_on_the_grid_is_named():
    with pytest.raises(ctm.CtmError, match="not finite at θ = 0"):
        n2(model=model(potential=lambda self, theta: np.sin(3 * theta) / np.sin(theta)))


@pytest.mark.parametrize(("order", "height"), [(128, 2e-3), (640, 1e-4), (4096, 1e-5)])
def test_a_growing_basis_does_not_fold_a_ripple(order, height):
    def potential(theta):
        return np.cos(theta) + height * np.cos(order * theta)

    found = n2(model=model(potential=lambda self, theta: potential(theta)))
    assert found == pytest.approx(plain_n2(potential, N=2**15), rel=1e-6)
    assert abs(found / plain_n2() - 1) > 1e-3


@pytest.mark.parametrize("method", ["fft", "banded"])
def test_a_fixed_basis_holds_a_high_harmonic_or_warns(method):
    """At ħ = 4π the kicks add up, to Bessel functions on every 64th momentum."""
    keys = ROTOR | {"harmonics": [0] * 63 + [1], "hbar": "4pi", "k": 20, "method": method}
    j, t = np.arange(-20, 21), np.arange(4, 9)[:, None]
    exact = np.mean(jv(j, t * 20 / (4 * np.pi * 64)) ** 2 @ (64 * j) ** 2)
    result = ctm.run("spreading", **keys)
    assert result.report.values["n2"].value == pytest.approx(exact)
    assert "basis-folds" not in cautions(result)
    remedy = cautions(ctm.run("spreading", **keys, N=64))["basis-folds"].remedy
    assert n2(**keys, **remedy) == pytest.approx(exact)


def tent(theta):
    return abs(theta % math.tau - math.pi)


def test_a_corner_converges_in_the_basis_or_says_how_far_off_it_is():
    keys = ROTOR | {
        "model": model(potential=lambda self, theta: tent(theta)),
        "k": 1,
        "periods": 40,
    }
    exact = plain_n2(tent, N=2**16, k=1, periods=40)
    free, held = ctm.run("spreading", **keys), ctm.run("spreading", **keys, N=1024)
    assert free.report.values["n2"].value == pytest.approx(exact, rel=3e-3)
    assert "corner" not in cautions(free)
    error = abs(held.report.values["n2"].value / exact - 1)
    told = float(cautions(held)["corner"].cause.split()[-1].rstrip("%.")) / 100
    assert error / 3 < told < 3 * error


def test_a_force_that_is_flat_between_its_jumps_has_no_exponent():
    tented = model(potential=lambda self, theta: tent(theta))
    result = ctm.run("lyapunov", model=tented, phases="zero", T=1, k=1, realizations=1)
    assert result.report.values["lambda"].value == pytest.approx(0, abs=1e-12)
