"""Orbits under any steps that are formulas: the kick is put together from those, and compiled."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Floats, Ints
from ctm_tui.formulas.vector_map import VectorMap
from ctm_tui.methods.interface import OrbitMethod, Stretched
from ctm_tui.methods.traced_steps import Compilable, TracedStep
from ctm_tui.parts.actions import Flight, Impulse
from ctm_tui.parts.finite import require_finite_orbits
from ctm_tui.parts.sequence import Steps

_FIRST_LOOK = 32  # kicks after which the orbits that have folded are first taken out
_SAFE_GROWTH = 300  # of ln of a vector's length, whose square overflows at 355
# A second vector is what is left of a difference, which must not sink into rounding.
_SAFE_GROWTH_OF_TWO = 12


class CompiledOrbits(OrbitMethod):
    """`phases` and `ks` go by realization and by kick of the period."""

    def __init__(
        self, steps: Steps, actions: tuple[Compilable, ...], phases: Floats, ks: Floats
    ) -> None:
        self._steps, self._actions, self._harmonics = steps, actions, phases.shape[-1]
        self._realizations, self._period = ks.shape
        self._greatest_k = float(np.abs(ks).max())
        self._parameters: dict[str, Any] = {}
        self._periodic = {"alpha": phases / TURN}
        if np.ptp(ks) == 0:  # a table less keeps the other in the nearest cache
            self._parameters["k"] = ks.flat[0] / TURN
        elif not np.ptp(ks, axis=1).any():
            self._parameters["k"] = ks[:, 0] / TURN
        else:
            self._periodic["k"] = ks[..., None] / TURN
        self._maps: dict[str, VectorMap] = {}

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        shift = self._shift(start)
        winding = self._map("winding")
        path = winding.trajectory([angle, momentum, 0.0], times + shift, start=start + shift)
        if times.size:
            require_finite_orbits(self._steps, [angle, momentum], path[-1], TURN * path[-1, 1])
        return path.swapaxes(0, 1)

    def tangent(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        shift, safe = self._shift(start), _SAFE_GROWTH if len(frame) == 1 else _SAFE_GROWTH_OF_TWO
        path, turned, growth = self._map("plain").tangent(
            [angle, momentum],
            times + shift,
            frame,
            start=start + shift,
            kicks_per_norm=max(1, int(safe / self._fastest_growth)),
        )
        before, after = [angle, momentum, *frame[0]], [*path[-1], *growth]
        require_finite_orbits(self._steps, before, after, TURN * path[-1, 1])
        return Stretched(path.swapaxes(0, 1), turned, growth)

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        # After the first kick the vector is no longer vertical, and its slope can stand for it.
        first = self.tangent(angle, momentum, np.array([[0.0, 1.0]]), np.array([1]), 0)
        (across, up), moved = first.frame[0], first.path[:, 0]
        orbits = np.array(np.broadcast_arrays(*moved, up / across, across > 0, across > 0), float)
        rows = orbits.reshape(5, -1, self._realizations)
        now = 1
        while now < kicks and (alive := rows[3].any(axis=1)).any():
            ahead = min(max(now, _FIRST_LOOK), kicks - now)
            rows[:, alive] = self._map("folding").iterate(rows[:, alive], ahead, start=now)
            now += ahead
        require_finite_orbits(self._steps, [angle, momentum], orbits[:2], TURN * orbits[1])
        return np.asarray(orbits[4])

    @cached_property
    def _fastest_growth(self) -> float:
        """A bound on ln of a vector's growth in one kick. A faster one costs a second try."""
        slope = max(
            (abs(i.share) * i.potential.greatest_slope for i in self._steps.impulses), default=1
        )
        twist = max((f.energy.greatest_twist for f in self._steps.flights), default=1)
        steepness = np.nan_to_num(slope * twist, nan=1e100, posinf=1e100)
        stages = max(1, len(self._steps.impulses)) + len(self._steps.own)
        return stages * math.log(2 + 2 * self._greatest_k * steepness)

    def _shift(self, start: int) -> int:
        """Whole periods that make a time before 0 one after it."""
        return start % int(self._period) - start

    def _map(self, purpose: str) -> VectorMap:
        if purpose not in self._maps:
            compiled = _compiled(self._actions, self._harmonics, purpose, "k" in self._periodic)
            self._maps[purpose] = compiled.with_tables(self._parameters, self._periodic)
        return self._maps[purpose]


def _moved(action: Compilable, angle: Any, momentum: Any, k: Any, phases: Any) -> tuple[Any, Any]:
    """Angles and momenta are in turns, and so are `k` and the phases."""
    match action:
        case Impulse(potential, share):
            return angle, momentum + share * k * potential.force(angle, phases, TURN)
        case Flight(energy, duration):
            return angle + duration * energy.velocity(momentum, TURN), momentum
        case TracedStep():
            return action.in_turns(angle, momentum)


@lru_cache(16)
def _compiled(
    actions: tuple[Compilable, ...], harmonics: int, purpose: str, k_varies: bool
) -> VectorMap:
    def winding(angle: Any, momentum: Any, turns: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        phases, whole = alpha if harmonics > 1 else [alpha], np.rint(angle)
        first, *others = actions
        if isinstance(first, Impulse):  # its force need not wait for the turns to be taken off
            _, momentum = _moved(first, angle, momentum, k, phases)
        else:
            others = [first, *others]
        angle = angle - whole
        for action in others:
            angle, momentum = _moved(action, angle, momentum, k, phases)
        return angle, momentum, turns + whole

    def plain(angle: Any, momentum: Any, k: Any, alpha: Any) -> tuple[Any, ...]:
        return winding(angle, momentum, 0.0, k, alpha)[:2]

    def folding(
        angle: Any, momentum: Any, z: Any, alive: Any, life: Any, k: Any, alpha: Any
    ) -> tuple[Any, ...]:
        """The vector is (1, z). A flight takes it to (across, z)."""
        phases = alpha if harmonics > 1 else [alpha]
        angle = angle - np.rint(angle)
        for action in actions:
            if isinstance(action, Impulse):
                z = z + TURN * action.share * k * action.potential.slope(angle, phases, TURN)
            elif isinstance(action, Flight):
                across = 1 + z * (action.duration * action.energy.twist(TURN * momentum))
                alive = np.where(across > 0, alive, 0.0)
                z = z / np.where(across > 0, across, 1.0)
            angle, momentum = _moved(action, angle, momentum, k, phases)
        return angle, momentum, z, alive, life + alive

    kicks: dict[str, Callable[..., Any]] = {"winding": winding, "plain": plain, "folding": folding}
    some_phases = {"alpha": np.full((1, 1, harmonics), 0.3)}
    if k_varies:
        some_ks = {"k": np.full((1, 1, 1), 0.17)}
        return VectorMap(kicks[purpose], {}, some_phases | some_ks, tuned=True)
    return VectorMap(kicks[purpose], {"k": 0.17}, some_phases, tuned=True)
