"""Follows a `CompiledMap` through a run, in the legs of the orbits' driver."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_tui.arrays import Floats
from ctm_tui.core.orbits import SAMPLES_PER_LEG, legs
from ctm_tui.core.tasks import State
from ctm_tui.formulas.compiled_map import CompiledMap
from ctm_tui.formulas.vector_map import largest_first


class OwnLeg(NamedTuple):
    """The `rows` of the times that it passed, with the `variables` at those along a second axis."""

    rows: slice
    variables: Floats
    progress: float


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
    for now, rows, stops in legs(state, times, work, max(1, SAMPLES_PER_LEG // size)):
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
