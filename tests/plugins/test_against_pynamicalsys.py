"""The standard map against an independent package, if that is installed (the `bench` extra).

It measures θ and p in turns, and its diffusion coefficient is half of D.
"""

import numpy as np
import pytest
from pytest import approx

from ctm_plugins.chaos_map import grid
from ctm_plugins.chaos_map.keys import ChaosMapKeys
from ctm_tui import CompiledMap, Task, run

System = pytest.importorskip("pynamicalsys").DiscreteDynamicalSystem
STANDARD = {"T": 1, "phases": "zero"}
TURN = 2 * np.pi


def compared(what, ours, theirs):
    print(f"\n{what}: {ours:.5g} here, {theirs:.5g} in pynamicalsys")
    return ours / theirs


def chaos_map(indicator, k):
    """The image, its chaotic fraction, and the starts of its cells."""
    report = run("chaos-map", STANDARD, k=k, indicator=indicator, grid=32, periods=4000).report
    starts = (np.transpose(grid.starts(ChaosMapKeys(grid=32), Task(0, 0))) / TURN).tolist()
    return report.charts[0].image.values.ravel(), report.values["chaotic_fraction"].value, starts


def test_lyapunov():
    system, starts = System(model="standard map"), np.random.default_rng(0).random((100, 2))
    theirs = np.mean([system.lyapunov(u, 10_000, 10.0)[0] for u in starts])
    ours = run("lyapunov", preset="standard-map").report.values["lambda"].value
    assert compared("lambda", ours, theirs) == approx(1, abs=0.003)


def test_diffusion():
    starts = np.random.default_rng(0).random((100_000, 2))
    half = System(model="unbounded standard map").diffusion_coefficient(starts, 1000, 10.0)
    ours = run("diffusion", preset="standard-map").report.values["D"].value
    assert compared("D", ours, 2 * half * TURN**2) == approx(1, abs=0.02)


def test_sali():
    _, fraction, starts = chaos_map("sali", 1.5)
    system = System(model="standard map")
    theirs = np.mean([system.SALI(u, 4000, 1.5) < 1e-14 for u in starts])
    assert compared("chaotic fraction by SALI", fraction, theirs) == approx(1, abs=0.02)


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_weighted_birkhoff_digits():
    digits, _, starts = chaos_map("birkhoff", 1.5)
    system = System(model="standard map")
    theirs = np.array([system.dig(u, 4000, 1.5) for u in starts])
    assert compared("share under 5 digits", np.mean(digits < 5), np.mean(theirs < 5)) == approx(
        1, abs=0.02
    )


def test_rotation_numbers():
    numbers, _, starts = chaos_map("rotation", 0.3)
    system = System(model="standard map")
    rotating = slice(8 * 32, 24 * 32)  # inside the main island its increments wrap
    theirs = [system.rotation_number(u, 4000, 0.3) for u in starts[rotating]]
    print(f"\nrotation numbers differ by at most {np.abs(numbers[rotating] - theirs).max():.1g}")
    assert numbers[rotating] == approx(theirs, abs=1e-3)


def test_survival():
    system, rng = System(model="standard map"), np.random.default_rng(0)
    window = np.array([[0, 1], [0.3, 0.7]])
    starts = rng.uniform(*window.T, (20_000, 2))
    left = [system.escape_analysis(u, 10, window, 1.2, escape="exiting")[0] >= 0 for u in starts]
    result = run("recurrences", STANDARD, k=1.2, centre="pi", width=0.4 * TURN, periods=10)
    ours = result.report.values["never_left"].value
    assert compared("survival after 10 kicks", ours, 1 - np.mean(left)) == approx(1, abs=0.03)


def test_periodic_orbits():
    system, k = System(model="standard map"), 0.9
    rows = run("periodic-orbits", STANDARD, k=k, order=5, arc=0).report.tables[0].rows
    assert len(rows) == 8
    for theta, p, _, residue, _ in rows:
        start = np.array([theta, p]) / TURN
        end = system.trajectory(start, 5, k)[-1]
        assert np.abs((end - start + 0.5) % 1 - 0.5).max() < 1e-9
        multipliers, _ = system.eigenvalues_and_eigenvectors(start, 5, k)
        assert compared("residue", residue, (2 - multipliers.sum().real) / 4) == approx(1, abs=1e-7)


def test_exponents_of_own_maps():
    def henon(x, y):
        return 1 - 1.4 * x * x + y, 0.3 * x

    def coupled(x1, x2, x3, x4):
        x1, x3 = (x1 + x2) % TURN, (x3 + x4) % TURN
        pull = 1 - np.cos(x1 + x3)
        return x1, (x2 - 5 * np.sin(x1) - pull) % TURN, x3, (x4 - 3 * np.sin(x3) - pull) % TURN

    for kick, model, start, parameters in [
        (henon, "henon map", [0.1, 0.1], [1.4, 0.3]),
        (coupled, "4d symplectic map", [3.0, 0.1, 3.1, 0.2], [5.0, 3.0, 1.0]),
    ]:
        ours = CompiledMap(kick).tangent(start, [10**6]).growth / 10**6
        theirs = System(model=model).lyapunov(start, 10**6, parameters)
        for pair in zip(ours, theirs, strict=True):
            assert compared(model, *pair) == approx(1, abs=0.01)
