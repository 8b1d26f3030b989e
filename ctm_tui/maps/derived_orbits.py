"""Orbits of any model: its kick is put together from its formulas, and then compiled."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Floats, Ints
from ctm_tui.maps.dynamics import INSTANT, Dynamics, Stages
from ctm_tui.maps.finite import require_finite_orbits
from ctm_tui.maps.own.compiled_map import CompiledMap
from ctm_tui.maps.own.tuned_map import TunedMap, stretched
from ctm_tui.maps.sine_orbits import TURN

_FIRST_LOOK = 32  # kicks after which the orbits that have folded are first taken out
_SAFE_GROWTH = 300  # of ln of a vector's length, whose square overflows at 355
_SAMPLED = np.linspace(-4 * TURN, 4 * TURN, 1000)  # angles and momenta, for the steepest slopes


class DerivedOrbits:
    """A `classical.Engine`. `phases` and `ks` go by realization and by kick of the period."""

    def __init__(
        self, dynamics: Dynamics, stages: Stages, harmonics: Floats, phases: Floats, ks: Floats
    ) -> None:
        self._system = dynamics, stages, tuple(harmonics.tolist())
        self._realizations, self._period = ks.shape
        self._greatest_k = float(np.abs(ks).max())
        self._parameters: dict[str, Any] = {}
        self._periodic = {"alpha": phases / TURN}
        if np.ptp(ks) == 0:  # a table less keeps the other in the nearest cache
            self._parameters["k"] = ks.flat[0] / TURN
        else:
            self._periodic["k"] = ks[..., None] / TURN
        self._maps: dict[str, CompiledMap] = {}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_maps": {}}

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        shift = self._shift(start)
        winding = self._map("winding")
        path = winding.trajectory([angle, momentum, 0.0], times + shift, start=start + shift)
        if times.size:
            require_finite_orbits(self._system[0], [angle, momentum], path[-1], TURN * path[-1, 1])
        return path.swapaxes(0, 1)

    def tangent(
        self, angle: Floats, momentum: Floats, u: Floats, v: Floats, kicks: int, start: int
    ) -> list[Floats]:
        start += self._shift(start)
        plain, rows = self._map("plain"), [angle, momentum, u, v]
        stretch = 2 + 2 * self._greatest_k * _steepness(*self._system)
        safe_kicks = max(1, int(_SAFE_GROWTH / math.log(stretch) / len(self._system[1])))
        end = stretched(plain, rows, kicks, start, safe_kicks)
        if not np.isfinite(end).all():  # the slopes are steeper than where they were sampled
            end = stretched(plain, rows, kicks, start, 1)
        require_finite_orbits(self._system[0], rows, end, TURN * end[1])
        return list(end)

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        dynamics, stages, _ = self._system
        if stages != INSTANT or not dynamics.twists:
            raise ValueError("the converse KAM test needs kicks of no length, and energy'' > 0")
        starts = [angle, momentum]
        angle, momentum = self._map("plain").iterate(starts, 1)
        # The first kick takes any vertical vector to the slope 1/energy''.
        twist = dynamics.velocity.derivative()(TURN * momentum) if dynamics.velocity else 1.0
        orbits = np.array(np.broadcast_arrays(angle, momentum, 1 / twist, 1.0, 1.0))
        rows = orbits.reshape(5, -1, self._realizations)
        now = 1
        while now < kicks and (alive := rows[3].any(axis=1)).any():
            ahead = min(max(now, _FIRST_LOOK), kicks - now)
            rows[:, alive] = self._map("folding").iterate(rows[:, alive], ahead, start=now)
            now += ahead
        require_finite_orbits(dynamics, starts, orbits[:2], TURN * orbits[1])
        return np.asarray(orbits[4])

    def _shift(self, start: int) -> int:
        """Whole periods that make a time before 0 one after it."""
        return start % int(self._period) - start

    def _map(self, purpose: str) -> CompiledMap:
        if purpose not in self._maps:
            compiled = _compiled(*self._system, purpose, "k" in self._periodic)
            self._maps[purpose] = compiled._with_tables(self._parameters, self._periodic)
        return self._maps[purpose]


@lru_cache(16)
def _steepness(dynamics: Dynamics, stages: Stages, harmonics: tuple[float, ...]) -> float:
    """The greatest slope of the force at k = 1, times that of the velocity."""
    slope, twist = sum(abs(m * a) for m, a in enumerate(harmonics, 1)), 1.0
    if dynamics.gradient:
        slope = float(np.abs(dynamics.gradient.derivative()(_SAMPLED)).max())
    if dynamics.velocity:
        twist = float(np.abs(dynamics.velocity.derivative()(_SAMPLED)).max())
    return float(np.nan_to_num(slope * twist, nan=1e100, posinf=1e100))


@lru_cache(16)
def _compiled(
    dynamics: Dynamics, stages: Stages, harmonics: tuple[float, ...], purpose: str, k_varies: bool
) -> CompiledMap:
    """Angles and momenta are in turns, and so are `k` and `alpha`."""
    gradient, velocity = dynamics.gradient, dynamics.velocity
    curvature = gradient.derivative() if gradient else None
    twist = velocity.derivative() if velocity else None

    def waves(alpha: Any) -> list[tuple[int, float, Any]]:
        phases = alpha if len(harmonics) > 1 else [alpha]
        return [(m, a, phases[m - 1]) for m, a in enumerate(harmonics, 1) if a]

    def force(angle: Any, alpha: Any) -> Any:
        if gradient:
            return -gradient(TURN * (angle + alpha))
        first, *others = (a * np.sin(TURN * (m * angle + phase)) for m, a, phase in waves(alpha))
        return sum(others, first)

    def slope(angle: Any, alpha: Any) -> Any:
        if curvature:
            return -curvature(TURN * (angle + alpha))
        return sum(m * a * np.cos(TURN * (m * angle + phase)) for m, a, phase in waves(alpha))

    def winding(angle: Any, momentum: Any, turns: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        # The first force need not wait for the whole turns to be taken off.
        whole = np.rint(angle)
        kicked_at, angle = angle, angle - whole
        for share, drift in stages:
            momentum = momentum + share * k * force(kicked_at, alpha)
            speed = velocity(TURN * momentum) * (1 / TURN) if velocity else momentum
            kicked_at = angle = angle + drift * speed
        return angle, momentum, turns + whole

    def plain(angle: Any, momentum: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        return winding(angle, momentum, 0.0, k, alpha)[:2]

    def folding(
        angle: Any, momentum: Any, z: Any, alive: Any, life: Any, k: Any, alpha: Any
    ) -> tuple[Any, ...]:
        """The vector (1, z) becomes (across, w)."""
        w = z + TURN * k * slope(angle, alpha)
        angle, momentum = plain(angle, momentum, k, alpha)
        across = 1 + w * twist(TURN * momentum) if twist else 1 + w
        alive = np.where(across > 0, alive, 0.0)
        return angle, momentum, w / np.where(across > 0, across, 1.0), alive, life + alive

    kicks: dict[str, Callable[..., Any]] = {"winding": winding, "plain": plain, "folding": folding}
    phases = {"alpha": np.full((1, 1, len(harmonics)), 0.3)}
    if k_varies:
        return TunedMap(kicks[purpose], {}, phases | {"k": np.full((1, 1, 1), 0.17)})
    return TunedMap(kicks[purpose], {"k": 0.17}, phases)
