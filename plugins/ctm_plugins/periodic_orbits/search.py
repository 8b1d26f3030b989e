"""Finds the points that `order` periods bring back, and sorts them into orbits."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, Ints, sections
from ctm_plugins.periodic_orbits.goal import Goal

QUIET = 2  # rounds without anything new that end a search
FLAT = 1e-9  # a residue below this cannot be told from a line of periodic points

_ROUNDS, _MOST_POINTS = 24, 20_000
_STEPS, _CONVERGED, _SAME = 40, 1e-8, 2e-6
_BLUR = 2e-5  # how far from a degenerate point Newton's method may stop
_KICKS_PER_PAUSE = 2**20
_LONGEST_STEP = 0.7  # in θ: within the π/4 over which a sine is nearly straight
_WORST_MISS = 1e-4  # a short step with a larger miss only shows a huge matrix
_NEARLY_FLAT = 1e-3  # a residue changes by far less than this over _BLUR


class Cycles(NamedTuple):
    """The orbits of that order. `paths` is θ and p by period and orbit, from the lowest point.

    `signs` counts all points that come back with R > 0 and with R < 0, lower orders too.
    A degenerate orbit has the residue 0, and is in neither count.
    """

    paths: Floats
    residues: Floats
    rotations: Floats
    signs: Floats


def wrapped(difference: Floats) -> Floats:
    return np.asarray((difference + math.pi) % TURN - math.pi)


def monodromy(orbits: ctm.Orbits, points: Floats, kicks: int) -> tuple[Floats, Floats]:
    """Where the points go, and the matrices M[row, column, point] of the tangent map."""
    dtheta, dp = np.eye(2)[..., None]
    end = orbits.tangent(points[0], points[1], dtheta, dp, kicks)
    matrices = np.array([end.dtheta, end.dp]) * np.exp(np.minimum(end.growth, 150))
    return np.array([end.theta[0], end.p[0]]), matrices


def residues_of(orbits: ctm.Orbits, points: Floats, kicks: int) -> Floats:
    return np.asarray((2 - np.trace(monodromy(orbits, points, kicks)[1])) / 4)


def newton(forwards: ctm.Orbits, kicks: int, points: Floats) -> Floats:
    """The fixed points that these starts lead to. A step stays within about one resonance.

    It makes half the way forwards meet half the way backwards, along which an unstable orbit
    stretches far less than along the whole.
    """
    found, ahead, backwards = [np.empty((2, 0))], (kicks + 1) // 2, forwards.backwards()
    for _ in range(_STEPS):
        if not points.size:
            break
        there, matrices = monodromy(forwards, points, ahead)
        back, inverses = monodromy(backwards, points, kicks - ahead)
        (a, b), (c, d) = matrices - inverses
        miss, determinant = wrapped(there - back), a * d - b * c
        solvable = np.abs(determinant) > FLAT
        step = np.array([d * miss[0] - b * miss[1], a * miss[1] - c * miss[0]])
        step /= np.where(solvable, determinant, 1)
        size = np.maximum(np.abs(step[0]), np.abs(step[1]) * kicks / 2)
        points = points - step / np.maximum(size / _LONGEST_STEP, 1)
        arrived = solvable & (size < _CONVERGED / np.minimum(1, 1e6 * np.abs(determinant) + 1e-3))
        arrived &= np.abs(miss).max(axis=0) < _WORST_MISS
        found.append(points[:, arrived])
        points = points[:, solvable & ~arrived]
    return _on_torus(np.hstack(found))


def fixed_points(goal: Goal, orbits: ctm.Orbits, task: ctm.Task) -> Iterator[float | None]:
    """Collects `points` in rounds, until some find nothing new and the signs are in balance."""
    state, kicks = task.state, goal.kicks
    if not state:
        state.update(points=np.empty((2, 0)), rounds=0, quiet=0)
    while state["rounds"] < _ROUNDS and state["points"].shape[1] < _MOST_POINTS:
        surplus = np.sign(residues_of(orbits, state["points"], kicks)).sum()
        known_whole = goal.keys.near or (goal.signs_balance and not surplus)
        if state["quiet"] >= (QUIET if known_whole else 4 * QUIET):
            return
        found = [state["points"]]
        starts = _starts(goal, int(state["rounds"]))
        for part in np.array_split(
            starts, math.ceil(starts.shape[1] * kicks / _KICKS_PER_PAUSE), axis=1
        ):
            theta, p = _distinct(newton(orbits, kicks, part))
            path = orbits.trajectory(theta, p, goal.period * np.arange(goal.order))
            found.append(newton(orbits, kicks, np.reshape(path, (2, -1))))
            yield None
        points, _ = _resolved(goal, orbits, _distinct(np.hstack(found)))
        quiet = state["quiet"] + 1 if points.shape == state["points"].shape else 0
        state.update(points=points, rounds=state["rounds"] + 1, quiet=quiet)
        yield min(0.9, state["rounds"] / 6)


def cycles_of(goal: Goal, orbits: ctm.Orbits, points: Floats) -> Cycles:
    points, residues = _resolved(goal, orbits, points)
    times = goal.period * np.arange(goal.order + 1)
    unwrapped = np.array(orbits.trajectory(points[0], points[1], times, wrap=False))
    paths = _on_torus(unwrapped[:, :-1])
    returns = np.abs(wrapped(paths[:, 1:] - paths[:, :1])).max(axis=0) < 100 * _SAME
    # Each orbit stands for itself by its lowest point.
    heights = np.round(paths[1], 5) * 1e3 + paths[0] * 1e-3
    chosen = ~returns.any(axis=0) & (
        (heights.argmin(axis=0) == 0) | (goal.keys.rotation == "golden")
    )
    turns, jumps = np.rint((unwrapped[:, -1] - unwrapped[:, 0]) / TURN)
    rotations = np.where(jumps == 0, turns / goal.kicks % 1, np.nan)
    order = np.flatnonzero(chosen)[np.lexsort((residues[chosen], rotations[chosen]))]
    if goal.keys.near:
        order = _nearest(goal, paths, residues, order)
    signs = np.array([(residues > 0).sum(), (residues < 0).sum()])
    return Cycles(paths[:, :, order], residues[order], rotations[order], signs)


def degenerate_points(goal: Goal, orbits: ctm.Orbits, cycles: Cycles) -> Floats:
    """θ, p and the order of the points at a bifurcation.

    Where orbits branch off one of a lower order, the search cannot converge on that one, and the
    signs are out of balance. A search at its own order finds it.
    """
    own = cycles.paths[:, :, cycles.residues == 0].reshape(2, -1)
    found = [np.vstack([own, np.full(own.shape[1], goal.order)])]
    if goal.signs_balance and cycles.signs[0] != cycles.signs[1]:
        for order in range(1, goal.order // 2 + 1):
            if goal.order % order == 0:
                lower = goal.at_order(order)
                points = _distinct(newton(orbits, lower.kicks, _starts(lower, 0)))
                flat = points[:, np.abs(residues_of(orbits, points, goal.kicks)) < FLAT]
                found.append(np.vstack([flat, np.full(flat.shape[1], order)]))
    return np.hstack(found)


def _resolved(goal: Goal, orbits: ctm.Orbits, points: Floats) -> tuple[Floats, Floats]:
    """The points and their residues. A degenerate one is found many times, and kept once."""
    residues = residues_of(orbits, points, goal.kicks)
    if goal.keys.rotation == "golden":
        return points, residues
    small = np.flatnonzero(np.abs(residues) < _NEARLY_FLAT)
    flat = small[_is_degenerate(orbits, points[:, small], goal.kicks)]
    residues[flat] = 0
    repeats = flat[_repeats(points[:, flat], 2 * _BLUR)]
    return np.delete(points, repeats, axis=1), np.delete(residues, repeats)


def _is_degenerate(orbits: ctm.Orbits, points: Floats, kicks: int) -> NDArray[np.bool_]:
    """The residue changes by more than itself along the direction that the map leaves open."""
    if not points.size:
        return np.empty(0, bool)
    matrices = np.moveaxis(monodromy(orbits, points, kicks)[1], -1, 0)
    along = _BLUR * np.linalg.svd(matrices - np.eye(2)).Vh[:, -1].T
    here, *beside = (residues_of(orbits, points + side * along, kicks) for side in (0, 1, -1))
    return np.asarray(np.abs(np.array(beside) - here).max(axis=0) > np.abs(here))


def _nearest(goal: Goal, paths: Floats, residues: Floats, among: Ints) -> Ints:
    """The nearest orbit, as the window shows it, and if that is stable the nearest hyperbolic."""
    sides = np.diff(sections.window_of(goal.keys))[..., None]
    offsets = wrapped(paths[:, :, among] - np.array(goal.keys.near)[:, None, None]) / sides
    distances = np.hypot(*offsets).min(axis=0, initial=np.inf)
    ranked = among[distances.argsort()]
    hyperbolic = ranked[np.abs(residues[ranked] - 0.5) > 0.5]
    return np.array(list(dict.fromkeys([*ranked[:1], *hyperbolic[:1]])), int)


def _starts(goal: Goal, round_number: int) -> Floats:
    """An even sequence, which each round carries on."""
    index = round_number * goal.starts + np.arange(goal.starts)
    across, up = np.outer([0.7548776662466927, 0.5698402909980532], index) % 1
    if goal.keys.near:
        return np.array(
            [TURN * across, goal.keys.near[1] + (up - 0.5) * min(TURN, 4 * TURN / goal.kicks)]
        )
    return TURN * np.array([across, up])


def _on_torus(points: Floats) -> Floats:
    """A point a hair below 2π is the one at 0."""
    inside = points % TURN
    return np.where((inside > TURN - 1e-7) | (inside < 1e-11), 0.0, inside)


def _distinct(points: Floats) -> Floats:
    _, first = np.unique(np.round(points / _SAME), axis=1, return_index=True)
    points = points[:, np.sort(first)]
    return np.delete(points, _repeats(points, 2 * _SAME), axis=1)


def _repeats(points: Floats, distance: float) -> Ints:
    """Which points lie so near an earlier one."""
    from scipy.spatial import KDTree

    twins = KDTree(points.T, boxsize=np.full(2, TURN)).query_pairs(distance, output_type="ndarray")
    return np.asarray(twins[:, 1])
