"""The way back in time, for Newton's method and the stable manifolds.

With S(θ, p) = (θ - p, -p), the reversed map is S, then the inverse map, then S. For the typical
map that is the map itself with its phases in reverse, so its tuned kernel serves.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_plugins import TURN, Floats
from ctm_plugins.periodic_orbits.params import OrbitParams
from ctm_tui import ClassicalMap, CompiledMap

REVERSAL = np.array([[1.0, -1], [0, -1]])


class Tangent(NamedTuple):
    theta: Floats
    p: Floats
    dtheta: Floats
    dp: Floats
    growth: Floats


class Reversed:
    """Of any model, whose energy need not be even. It is used as a `ClassicalMap` is."""

    def __init__(self, params: OrbitParams, realization: int) -> None:
        def kick(theta: Any, p: Any, k: Any, alpha: Any) -> tuple[Any, Any]:
            theta, p = theta - p, -p
            theta = theta - params.velocity(p)
            p = p - k * params.force(theta, alpha)
            return (theta - p) % TURN, -p

        phases = params.phases_of(realization)[::-1]
        self._map = CompiledMap(kick, {"k": params.k}, periodic={"alpha": phases})

    def iterate(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        return self._map.iterate([theta, p], kicks)

    def tangent(self, theta: Floats, p: Floats, dtheta: Floats, dp: Floats, kicks: int) -> Tangent:
        theta, p, dtheta, dp = np.broadcast_arrays(theta, p, dtheta, dp)
        (end,), (vector,), (growth,) = self._map.tangent([theta, p], [kicks], [[dtheta, dp]])
        return Tangent(end[0], end[1], vector[0], vector[1], growth)


AnyMap = ClassicalMap | Reversed


def reversed_map(params: OrbitParams, realization: int) -> AnyMap:
    if params.regime.typical:
        return ClassicalMap(params.k, params.phases_of(realization)[::-1], params.harmonics)
    return Reversed(params, realization)
