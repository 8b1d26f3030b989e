"""The stable and unstable manifolds of hyperbolic orbits, with more points where they stretch."""

import math
from collections.abc import Generator

import numpy as np
from numpy.typing import NDArray

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State
from ctm_plugins.periodic_orbits.goal import Goal
from ctm_plugins.periodic_orbits.search import Cycles, monodromy, wrapped

_MOST_POINTS_OF_ORBITS = 16
_FIRST_STEP, _WIDEST_GAP, _SHARPEST_BEND = 1e-6, 0.05, 0.15
_MOST_POINTS, _MOST_KICKS, _MOST_WORK = 6000, 100_000, 4e6  # on one branch


def of_cycles(goal: Goal, forwards: ctm.Orbits, cycles: Cycles) -> Generator[None, None, State]:
    """θ and p on the torus, with NaN between the pieces. Backwards, a stable one is unstable."""
    hyperbolic = np.abs(cycles.residues - 0.5) > 0.5
    points = (
        cycles.paths[:, :, hyperbolic].swapaxes(1, 2).reshape(2, -1)[:, :_MOST_POINTS_OF_ORBITS]
    )
    found = {}
    for name, orbits in ("unstable", forwards), ("stable", forwards.backwards()):
        pieces = [np.empty((2, 0))]
        for point in points.T if goal.keys.arc else ():
            for side in (1, -1):
                pieces.append(_cut_at_edges(_branch(goal, orbits, point, side) % TURN))
                yield
        found[name] = np.hstack(pieces).astype(np.float32)
    return found


def _branch(goal: Goal, orbits: ctm.Orbits, point: Floats, side: int) -> Floats:
    """A short piece along the unstable direction, and its images until they are long enough."""
    multipliers, directions = np.linalg.eig(
        monodromy(orbits, point[:, None], goal.kicks)[1][..., 0]
    )
    unstable = np.abs(multipliers).argmax()
    multiplier, direction = multipliers[unstable].real, side * directions[:, unstable].real
    # So many turns of the orbit stretch the piece at least twofold, and keep its side.
    turns = math.ceil(math.log(2) / math.log(max(abs(multiplier), 1 + 1e-9)))
    if multiplier < 0 and turns % 2:
        turns += 1
    stretch, parts, length = abs(multiplier) ** turns, [point[:, None]], 0.0
    places = np.linspace(0, 1, 9)
    for kicks in range(0, _MOST_KICKS, turns * goal.kicks):

        def image(places: Floats, kicks: int = kicks) -> Floats:
            theta, p = point[:, None] + direction[:, None] * _FIRST_STEP * stretch ** (places - 1)
            return np.array(orbits.iterate(theta, p, kicks))

        curve = image(places)
        while (coarse := _too_coarse(curve) & (np.diff(places) > 1e-9)).any() and places.size < min(
            _MOST_POINTS, _MOST_WORK / (kicks + 1)
        ):
            middles, after = (places[:-1] + places[1:])[coarse] / 2, np.flatnonzero(coarse) + 1
            places, curve = (
                np.insert(places, after, middles),
                np.insert(curve, after, image(middles), axis=1),
            )
        gaps = np.hypot(*wrapped(np.diff(curve)))
        usable = np.cumprod(
            (length + gaps.cumsum() < goal.keys.arc) & (gaps < 2 * _WIDEST_GAP)
        ).sum()
        parts.append(curve[:, : usable + 1])
        length += gaps.sum()
        if usable < gaps.size:
            break
    return np.hstack(parts)


def _too_coarse(curve: Floats) -> NDArray[np.bool_]:
    across, up = wrapped(np.diff(curve))
    gaps, bends = np.hypot(across, up), np.abs(wrapped(np.diff(np.arctan2(up, across))))
    sharp = np.maximum(np.append(bends, 0), np.append(0, bends)) > _SHARPEST_BEND
    return np.asarray((gaps > _WIDEST_GAP) | (sharp & (gaps > _WIDEST_GAP / 20)))


def _cut_at_edges(curve: Floats) -> Floats:
    jumps = np.flatnonzero(np.abs(np.diff(curve)).max(axis=0) > math.pi) + 1
    return np.insert(curve, [*jumps, curve.shape[1]], np.nan, axis=1)
