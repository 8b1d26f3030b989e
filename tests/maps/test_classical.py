import numpy as np
import pytest

from ctm_tui import ClassicalMap, random_phases
from support import reference

KICKS = [(1.0,), (1.0, 0.3), (0.0, -0.5, 0.2)]


def starts(shape):
    return np.random.default_rng(1).uniform(0, 2 * np.pi, (2, *shape))


@pytest.mark.parametrize("harmonics", KICKS)
@pytest.mark.parametrize("count", [1, 31, 100])
def test_follows_the_reference(harmonics, count):
    phases, (theta, p) = random_phases(3, 7, 0, len(harmonics)), starts((count,))
    thetas, ps = ClassicalMap(0.3, phases, harmonics).trajectory(
        theta, p, [5, 6, 25], start=5, wrap=False
    )
    for row, kicks in enumerate([0, 1, 20]):
        expected = reference.classical(0.3, phases, harmonics, theta, p, kicks, start=5)
        np.testing.assert_allclose([thetas[row], ps[row]], expected, rtol=0, atol=1e-10)


def test_the_sine_is_good_to_1e_15():
    from ctm_tui.kernels.orbits import trajectory
    from ctm_tui.kernels.processor import LANES

    turns = np.linspace(-3, 3, 4096 * LANES)
    thetas, ps, windings = np.empty((3, 1, turns.size))
    shifts, one = np.zeros((1, 1, LANES)), np.ones(1)
    trajectory(turns, 0 * turns, shifts, one, 0, np.array([1]), thetas, ps, windings)
    exact = np.cos(2 * np.pi * (0.25 - np.abs(turns - np.rint(turns))) - np.pi / 2)
    assert np.abs(ps[0] - exact).max() < 1e-15


def test_a_stack_of_realizations_equals_each_alone():
    phases, (theta, p) = np.stack([random_phases(0, 5, r) for r in range(3)]), starts((11, 3))
    together = np.array(ClassicalMap(0.4, phases).iterate(theta, p, 200))
    for r in range(3):
        alone = ClassicalMap(0.4, phases[r]).iterate(theta[:, r], p[:, r], 200)
        np.testing.assert_array_equal(together[..., r], alone)


@pytest.mark.parametrize("harmonics", KICKS)
def test_tangent_vectors_follow_the_reference_and_keep_area(harmonics):
    phases, (theta, p) = random_phases(0, 10, 0, len(harmonics)), starts((40,))
    columns = []
    for vector in np.eye(2):
        end = ClassicalMap(0.3, phases, harmonics).tangent(theta, p, *vector, 12)
        columns.append(np.array([end.dtheta, end.dp]) * np.exp(end.growth))
        expected = reference.tangent(0.3, phases, harmonics, theta, p, *vector, 12)
        np.testing.assert_allclose(columns[-1], expected, rtol=1e-8)
    np.testing.assert_allclose(np.linalg.det(np.transpose(columns)), 1, atol=1e-8)


def test_the_map_itself_keeps_area():
    the_map, (theta, p), h = ClassicalMap(0.5, random_phases(0, 5)), starts((50,)), 1e-6
    derivatives = [
        np.subtract(
            *(the_map.trajectory(theta + s * a, p + s * b, [5], wrap=False) for s in (h, -h))
        )
        for a, b in np.eye(2)
    ]
    jacobians = np.transpose(np.array(derivatives)[:, :, 0]) / (2 * h)
    np.testing.assert_allclose(np.linalg.det(jacobians), 1, atol=1e-6)


def test_short_time_variances_are_exact():
    # Three equally spaced values of each phase average every term of the variance exactly.
    k, T = 0.7, 6
    phases = 2 * np.pi / 3 * np.indices([3] * T).reshape(T, -1).T[..., None]
    t = np.arange(1, T + 1)
    thetas, ps = ClassicalMap(k, phases).trajectory(1.0, 2.0, t, wrap=False)
    np.testing.assert_allclose(((ps - 2) ** 2).mean(axis=1), k**2 * t / 2)
    spread = ((thetas - 1 - 2 * t[:, None]) ** 2).mean(axis=1)
    np.testing.assert_allclose(spread, k**2 * t * (t + 1) * (2 * t + 1) / 12)


def test_a_vertical_vector_folds_when_the_reference_says():
    phases, p = random_phases(0, 4), np.linspace(0.1, 6, 50)
    across = [reference.tangent(0.8, phases, [1], 0 * p, p, 0, 1, t)[0] for t in range(1, 21)]
    expected = np.cumprod(np.array(across) > 0, axis=0).sum(axis=0)
    assert expected.min() < 20
    np.testing.assert_array_equal(ClassicalMap(0.8, phases).fold_times(0.0, p, 20), expected)


def test_more_harmonics_leave_the_first_phases_alone():
    np.testing.assert_array_equal(random_phases(4, 9, 2, 3)[:, :1], random_phases(4, 9, 2))
