"""The indicators, each over the starts of one tile."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State
from ctm_plugins.chaos_map import grid
from ctm_plugins.chaos_map.keys import Setup

Mask = NDArray[np.bool_]

BY_STRETCHING = ("lyapunov", "sali")

_SPARE_DIGITS = 2  # two chaotic averages agree on so many more by chance, once in a hundred


class Indication(NamedTuple):
    image: Floats
    chaotic: Mask


def kicks_of(setup: Setup) -> int:
    """The length of each orbit."""
    return setup.keys.periods * setup.system.period


def stretching(
    setup: Setup, orbits: ctm.Orbits, task: ctm.Task
) -> Generator[float, None, Indication]:
    """The finite-time exponent, or SALI from a vector along p and one along θ."""
    keys, state, kicks = setup.keys, task.state, kicks_of(setup)
    if not state:
        directions = np.eye(2)[: 2 if keys.indicator == "sali" else 1, ::-1].T[..., None]
        theta, p, *vector = np.broadcast_arrays(*grid.starts(keys, task), *directions)
        state.update(theta=theta, p=p, vector=np.array(vector), earlier=0)
    yield from _stretch(setup, orbits, state)
    growth = state["growth"].mean(axis=0)
    state["vector"] = state["vector"].astype(np.float32)  # an error in it dies away
    chaotic = _stretched(growth, kicks)
    if keys.indicator == "lyapunov":
        return Indication(growth / kicks, chaotic)
    # Area is kept, so the sine of the angle between the two vectors is exactly 1/(their growths).
    sine = np.exp(-np.clip(2 * growth, 0, 16 * math.log(10)))
    return Indication(np.log10(sine * np.sqrt(2 / (1 + np.sqrt(1 - sine**2)))), chaotic)


def averages(
    setup: Setup, orbits: ctm.Orbits, task: ctm.Task
) -> Generator[float, None, Indication]:
    """Weighted Birkhoff averages: of cos θ over each half of the run, and of the advance of θ."""
    keys, state, period = setup.keys, task.state, setup.system.period
    half, (theta, p) = keys.periods // 2, grid.starts(keys, task)
    if not state:
        state.update(theta=theta, p=p, last=theta, weight=np.zeros(3), earlier=0)
        state.update(sums=np.zeros((2, theta.size)), advance=np.zeros(theta.size))
    times = range(period, 2 * half * period + 1, period)
    for leg in orbits.follow(state, times):
        sample = np.arange(leg.rows.start, leg.rows.stop)
        which, place = np.divmod(sample, half)
        halves = _bump((place + 1) / (half + 1)) * (which == np.arange(2)[:, None])
        whole = _bump((sample + 1) / (2 * half + 1))
        path = np.vstack([state["last"], leg.theta])
        state["sums"] += np.einsum("ht,to->ho", halves, np.cos(leg.theta))
        state["advance"] += np.einsum("t,to->o", whole, np.diff(path, axis=0))
        state.update(last=path[-1], weight=state["weight"] + [*halves.sum(axis=1), whole.sum()])
        yield 0.7 * leg.progress
    first, second = state["sums"] / state["weight"][:2, None]
    digits = -np.log10(np.maximum(np.abs(first - second), 1e-16))
    rotation = state["advance"] / state["weight"][2] / (TURN * period)
    # Averages on a chaotic orbit converge as 1/√t, and on a regular one faster than any power. A
    # slow regular orbit has not got that far, so the suspects must also stretch a vector.
    chaotic = digits < math.log10(half) / 2 + _SPARE_DIGITS
    suspects: State = {"theta": theta[None, chaotic], "p": p[None, chaotic], "earlier": 0}
    if chaotic.any():
        for progress in _stretch(setup, orbits, suspects):
            yield 0.7 + 0.3 * progress
        chaotic[chaotic] = _stretched(suspects["growth"][0], kicks_of(setup))
    ctm.keep_only(state, "earlier")
    if state:
        state["earlier"] = suspects["earlier"]
    return Indication(digits if keys.indicator == "birkhoff" else rotation, chaotic)


def _stretch(setup: Setup, orbits: ctm.Orbits, state: State) -> Generator[float, None, None]:
    """The chaotic orbits are counted halfway too, to see whether their number drifts."""
    times = [setup.keys.periods // 2 * setup.system.period, kicks_of(setup)]
    for leg in orbits.follow(state, times, vectors=1):
        if state["time"] == times[0] and "earlier" in state:
            state["earlier"] = chaotic_so_far(state)
        yield leg.progress


def chaotic_so_far(state: State) -> int:
    return int(_stretched(state["growth"].mean(axis=0), state["time"]).sum())


def _stretched(growth: Floats, kicks: int) -> Mask:
    return growth > 2 * math.log(kicks)


def _bump(s: Floats) -> Floats:
    return np.exp(-1 / (s * (1 - s)))
