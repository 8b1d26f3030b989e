"""Follows orbits through a long run in short legs, between which a task can be saved.

The orbits start from `state["theta"]` and `state["p"]`, which give way to `state["turns"]`: the
kernel's own numbers. So no bit depends on where the legs end, nor on how long the run is.
"""

import bisect
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_tui.analysis.contract import State
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.classical import TURN, ClassicalMap, in_turns
from ctm_tui.maps.own.compiled_map import CompiledMap, largest_first

_KICKS_PER_LEG = 10**8
_SAMPLES_PER_LEG = 2**17
_VECTOR = 32


class Leg(NamedTuple):
    """The `rows` of the times that it passed, perhaps none, with the unwrapped θ and p at those."""

    rows: slice
    theta: Floats
    p: Floats
    progress: float


class TangentLeg(NamedTuple):
    """The `rows` of the times that it passed, and the logarithm of the growth up to those."""

    rows: slice
    growth: Floats
    progress: float


class OwnLeg(NamedTuple):
    """The `rows` of the times that it passed, with the `variables` at those along a second axis."""

    rows: slice
    variables: Floats
    progress: float


def follow_orbits(classical_map: ClassicalMap, state: State, times: Sequence[int]) -> Iterator[Leg]:
    """Advance the orbits to the last of the ascending `times`, in kicks."""
    _take_up(state)
    size = state["turns"][0].size
    for now, rows, stops in _legs(state, times, size, max(1, _SAMPLES_PER_LEG // size)):
        angle, momentum = state["turns"]
        angles, momenta, windings = classical_map.trajectory_in_turns(angle, momentum, stops, now)
        windings += state.get("windings", 0.0)
        state.update(
            turns=np.array([angles[-1], momenta[-1]]), windings=windings[-1], time=stops[-1]
        )
        passed = slice(rows.stop - rows.start)
        theta, p = (angles[passed] + windings[passed]) * TURN, momenta[passed] * TURN
        yield Leg(rows, theta, p, stops[-1] / times[-1])


def follow_tangents(
    classical_map: ClassicalMap, state: State, times: Sequence[int]
) -> Iterator[TangentLeg]:
    """The same with a tangent vector on each orbit: `state["vector"]`, by default along θ."""
    _take_up(state)
    for now, rows, (stop,) in _legs(state, times, 2 * state["turns"][0].size, 1):
        (angle, momentum), (dtheta, dp) = state["turns"], state.get("vector", (1.0, 0.0))
        end = classical_map.tangent_in_turns(angle, momentum, dtheta, dp, stop - now, now)
        state.update(
            turns=np.array([end.theta, end.p]),
            vector=np.array([end.dtheta, end.dp]),
            growth=state.get("growth", 0.0) + end.growth,
            time=stop,
        )
        yield TangentLeg(rows, state["growth"][None][: rows.stop - rows.start], stop / times[-1])


def follow_map(
    own_map: CompiledMap, state: State, times: Sequence[int], *, exponents: bool = False
) -> Iterator[OwnLeg]:
    """Advance `state["variables"]` to the last of `times`.

    With `exponents`, `state["growth"]` sums the logarithm of each tangent vector's growth,
    largest first.
    """
    state["variables"] = own_map.iterate(state["variables"], 0)
    size, count = state["variables"][0].size, len(own_map.names)
    work = size * count * (4 * count if exponents else 1)
    for now, rows, stops in _legs(state, times, work, max(1, _SAMPLES_PER_LEG // size)):
        if exponents:
            path, frame, growth = own_map.tangent(
                state["variables"], stops, state.get("frame", np.eye(count)), start=now
            )
            state["frame"] = frame
            _add_growth(state, growth)
        else:
            path = own_map.trajectory(state["variables"], stops, start=now)
        state.update(variables=path[-1], time=stops[-1])
        yield OwnLeg(rows, path[: rows.stop - rows.start], stops[-1] / times[-1])


def _add_growth(state: State, growth: Floats) -> None:
    """The frame keeps its own order, so `growth_order` tells which vector each sum belongs to."""
    before = state.get("growth", 0.0) + np.zeros_like(growth)
    order = state.get("growth_order")
    if order is not None and order.shape == before.shape:
        before = np.take_along_axis(before, np.argsort(order, axis=0), axis=0)
    total = before + growth
    order = largest_first(total)
    state.update(growth=np.take_along_axis(total, order, axis=0), growth_order=order)


def _take_up(state: State) -> None:
    # "orbit" and "wound" are from tasks that were paused in format 1.
    if "orbit" in state:
        theta, p, *vector = state.pop("orbit")
        state.update(theta=theta, p=p, vector=np.array(vector))
    if "wound" in state:
        state["windings"] = state.pop("wound") / TURN
    if "turns" not in state:
        state["turns"] = np.array(
            np.broadcast_arrays(*in_turns(state.pop("theta"), state.pop("p")))
        )


def _legs(
    state: State, times: Sequence[int], orbits: int, most_samples: int
) -> Iterator[tuple[int, slice, Sequence[int]]]:
    while (now := int(state.get("time", 0))) < times[-1]:
        limit = now + max(1, _KICKS_PER_LEG // max(orbits, _VECTOR))
        first = bisect.bisect_right(times, now)
        last = min(bisect.bisect_right(times, limit), first + most_samples)
        yield now, slice(first, last), times[first:last] if last > first else [limit]
