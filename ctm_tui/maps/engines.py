"""Chooses what moves the orbits of a model, and cuts up a run whose kicks never repeat."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_tui.maps.arrays import Floats, Ints
from ctm_tui.maps.classical import ClassicalMap, Engine
from ctm_tui.maps.derived_orbits import DerivedOrbits
from ctm_tui.maps.dynamics import INSTANT, Dynamics, Stages
from ctm_tui.maps.kick import KickTrain
from ctm_tui.maps.sine_orbits import SineOrbits

_PHASES_PER_TABLE = 2**17
_VECTOR = 32  # a table has at least so many columns


def classical_map(trains: Sequence[KickTrain], dynamics: Dynamics, stages: Stages) -> ClassicalMap:
    """Its realizations, one for each train, lie along the orbits' last axis."""
    if trains[0].period:
        phases = np.stack([train.phases for train in trains])
        return ClassicalMap._of(_engine(trains[0], dynamics, stages, phases))
    return ClassicalMap._of(_Unrepeating(trains, dynamics, stages))


def _engine(
    like: KickTrain,
    dynamics: Dynamics,
    stages: Stages,
    phases: Floats,
    strengths: Floats | None = None,
) -> Engine:
    if dynamics.standard and stages == INSTANT and strengths is None:
        return SineOrbits(like.k, phases, like.harmonics)
    ks = like.k * (np.ones(phases.shape[:2]) if strengths is None else strengths)
    return DerivedOrbits(dynamics, stages, like.harmonics, phases, ks)


class _Unrepeating:
    """A `classical.Engine` that makes a periodic one for each stretch of the run."""

    def __init__(self, trains: Sequence[KickTrain], dynamics: Dynamics, stages: Stages) -> None:
        self._trains, self._dynamics, self._stages = trains, dynamics, stages

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        parts, windings, passed = [], np.zeros(()), 0
        for now, kicks, engine in self._stretches(start, int(times.max(initial=start)) - start):
            within = int(np.searchsorted(times, now + kicks, side="right"))
            path = engine.trajectory(
                angle, momentum, np.append(times[passed:within] - now, kicks), 0
            )
            path[2] += windings
            parts.append(path[:, :-1])
            (angle, momentum, windings), passed = path[:, -1], within
        return np.concatenate(parts, axis=1)

    def tangent(
        self, angle: Floats, momentum: Floats, u: Floats, v: Floats, kicks: int, start: int
    ) -> list[Floats]:
        growth = np.zeros(())
        for _, count, engine in self._stretches(start, kicks):
            angle, momentum, u, v, more = engine.tangent(angle, momentum, u, v, count, 0)
            growth = growth + more
        return [angle, momentum, u, v, growth]

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        raise ValueError("the converse KAM test needs kicks that repeat")

    def _stretches(self, start: int, kicks: int) -> Iterator[tuple[int, int, Engine]]:
        """Each one's first kick, its length, and an engine whose time 0 is that kick."""
        trains, first = self._trains, self._trains[0]
        longest = max(1, _PHASES_PER_TABLE // (max(len(trains), _VECTOR) * first.harmonics.size))
        for now in range(start, start + max(kicks, 1), longest):
            count = min(longest, start + kicks - now)
            rows = max(count, 1)
            phases = np.stack([train.phases_from(now, rows) for train in trains])
            strengths = None
            if first.strength and count:  # the run may end here, and its strength with it
                strengths = np.stack([train.strengths_from(now, rows) for train in trains])
            yield now, count, _engine(first, self._dynamics, self._stages, phases, strengths)
