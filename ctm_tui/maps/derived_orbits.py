"""Orbits of any model: its kick is put together from its formulas, and then compiled."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ctm_tui.maps.arrays import Floats, Ints
from ctm_tui.maps.dynamics import INSTANT, Dynamics, Stages
from ctm_tui.maps.own.compiled_map import CompiledMap
from ctm_tui.maps.sine_orbits import TURN

_FIRST_LOOK = 32  # kicks after which the orbits that have folded are first taken out


class DerivedOrbits:
    """A `classical.Engine`. `phases` and `ks` go by realization and by kick of the period."""

    def __init__(
        self, dynamics: Dynamics, stages: Stages, harmonics: Floats, phases: Floats, ks: Floats
    ) -> None:
        self._system = dynamics, stages, tuple(harmonics.tolist())
        self._periodic = {"alpha": phases, "k": ks[..., None] / TURN}
        self._maps: dict[str, CompiledMap] = {}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_maps": {}}

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        shift = self._shift(start)
        winding = self._map("winding")
        path = winding.trajectory([angle, momentum, 0.0], times + shift, start=start + shift)
        return path.swapaxes(0, 1)

    def tangent(
        self, angle: Floats, momentum: Floats, u: Floats, v: Floats, kicks: int, start: int
    ) -> list[Floats]:
        start += self._shift(start)
        *orbits, u, v = np.broadcast_arrays(angle, momentum, u, v)
        path, (vector,), (growth,) = self._map("plain").tangent(
            orbits, [start + kicks], [[u, v]], start=start
        )
        return [*path[0], *vector, growth]

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        dynamics, stages, _ = self._system
        if stages != INSTANT or not dynamics.twists:
            raise ValueError("the converse KAM test needs kicks of no length, and energy'' > 0")
        angle, momentum = self._map("plain").iterate([angle, momentum], 1)
        # The first kick takes any vertical vector to the slope 1/energy''.
        twist = dynamics.velocity.derivative()(TURN * momentum) if dynamics.velocity else 1.0
        orbits = np.array(np.broadcast_arrays(angle, momentum, 1 / twist, 1.0, 1.0))
        rows = orbits.reshape(5, -1, len(self._periodic["k"]))
        now = 1
        while now < kicks and (alive := rows[3].any(axis=1)).any():
            ahead = min(max(now, _FIRST_LOOK), kicks - now)
            rows[:, alive] = self._map("folding").iterate(rows[:, alive], ahead, start=now)
            now += ahead
        return np.asarray(orbits[4])

    def _shift(self, start: int) -> int:
        """Whole periods that make a time before 0 one after it."""
        return start % int(self._periodic["k"].shape[1]) - start

    def _map(self, purpose: str) -> CompiledMap:
        if purpose not in self._maps:
            self._maps[purpose] = _compiled(*self._system, purpose)._with_tables({}, self._periodic)
        return self._maps[purpose]


@lru_cache(16)
def _compiled(
    dynamics: Dynamics, stages: Stages, harmonics: tuple[float, ...], purpose: str
) -> CompiledMap:
    """Angles and momenta are in turns, and so is `k`."""
    gradient, velocity = dynamics.gradient, dynamics.velocity
    curvature = gradient.derivative() if gradient else None
    twist = velocity.derivative() if velocity else None

    def waves(alpha: Any) -> list[tuple[int, float, Any]]:
        phases = alpha if len(harmonics) > 1 else [alpha]
        return [(m, a, phases[m - 1]) for m, a in enumerate(harmonics, 1) if a]

    def force(theta: Any, alpha: Any) -> Any:
        if gradient:
            return -gradient(theta + alpha)
        first, *others = (a * np.sin(m * theta + phase) for m, a, phase in waves(alpha))
        return sum(others, first)

    def slope(theta: Any, alpha: Any) -> Any:
        if curvature:
            return -curvature(theta + alpha)
        return sum(m * a * np.cos(m * theta + phase) for m, a, phase in waves(alpha))

    def winding(angle: Any, momentum: Any, turns: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        whole = np.rint(angle)
        angle = angle - whole
        for share, drift in stages:
            momentum = momentum + share * k * force(TURN * angle, alpha)
            speed = velocity(TURN * momentum) * (1 / TURN) if velocity else momentum
            angle = angle + drift * speed
        return angle, momentum, turns + whole

    def plain(angle: Any, momentum: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        return winding(angle, momentum, 0.0, k, alpha)[:2]

    def folding(
        angle: Any, momentum: Any, z: Any, alive: Any, life: Any, k: Any, alpha: Any
    ) -> tuple[Any, ...]:
        """The vector (1, z) becomes (across, w)."""
        w = z + TURN * k * slope(TURN * angle, alpha)
        angle, momentum = plain(angle, momentum, k, alpha)
        across = 1 + w * twist(TURN * momentum) if twist else 1 + w
        alive = np.where(across > 0, alive, 0.0)
        return angle, momentum, w / np.where(across > 0, across, 1.0), alive, life + alive

    kicks: dict[str, Callable[..., Any]] = {"winding": winding, "plain": plain, "folding": folding}
    examples = {"alpha": np.full((1, 1, len(harmonics)), 0.3), "k": np.full((1, 1, 1), 0.17)}
    return CompiledMap(kicks[purpose], {}, examples)
