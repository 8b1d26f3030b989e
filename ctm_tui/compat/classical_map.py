"""`ClassicalMap`, and the functions that follow one through a run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, real
from ctm_tui.compat.systems import keys_with, steps_of_sines, system_with_kicks
from ctm_tui.core.orbits import Orbits, Tangent
from ctm_tui.core.tasks import State
from ctm_tui.parts.kick_train import KickTrain, phase_table


class ClassicalMap:
    """The map with the kick f_t(θ) = k Σ a_m sin(mθ + α[t mod T, m]), on arrays of orbits.

    `phases` has the shape (T,) or (T, harmonics). A stack (R, T, harmonics) runs R realizations at
    once, and the last axis of the orbits then has length R. Orbits broadcast and are never changed.
    """

    def __init__(self, k: float, phases: ArrayLike, harmonics: Sequence[float] = (1.0,)) -> None:
        table, k = phase_table(phases, harmonics), single(k)
        stack = table.reshape(-1, *table.shape[-2:])
        trains = {number: KickTrain(k, own) for number, own in enumerate(stack)}
        steps = steps_of_sines(tuple(real(harmonics).tolist()))
        self.__orbits__ = system_with_kicks(keys_with({}), steps, trains, {0: 0.0}).orbits(trains)

    def iterate(
        self, theta: ArrayLike, p: ArrayLike, kicks: int, *, start: int = 0
    ) -> tuple[Floats, Floats]:
        """θ in [0, 2π) and the unwrapped p, `kicks` kicks after the time `start`."""
        return self.__orbits__.iterate(theta, p, kicks, start=start)

    def trajectory(
        self, theta: ArrayLike, p: ArrayLike, times: ArrayLike, *, start: int = 0, wrap: bool = True
    ) -> tuple[Floats, Floats]:
        """θ and p at ascending `times` (in kicks), along a new first axis.

        p is never wrapped. θ is brought into [0, 2π) unless `wrap` is false.
        """
        return self.__orbits__.trajectory(theta, p, times, start=start, wrap=wrap)

    def trajectory_in_turns(
        self, angle: Floats, momentum: Floats, times: ArrayLike, start: int
    ) -> Floats:
        """The kernel's own angles and momenta, and the whole turns taken off the angles."""
        return self.__orbits__.trajectory_in_turns(angle, momentum, times, start)

    def tangent(
        self,
        theta: ArrayLike,
        p: ArrayLike,
        dtheta: ArrayLike,
        dp: ArrayLike,
        kicks: int,
        *,
        start: int = 0,
    ) -> Tangent:
        """Carry the tangent vectors (dθ, dp) along the orbits. `growth / kicks` tends to λ."""
        return self.__orbits__.tangent(theta, p, dtheta, dp, kicks, start=start)

    def tangent_in_turns(
        self, angle: Floats, momentum: Floats, u: ArrayLike, v: ArrayLike, kicks: int, start: int
    ) -> Tangent:
        """As `tangent`, with the orbits as in `trajectory_in_turns`."""
        return self.__orbits__.tangent_in_turns(angle, momentum, u, v, kicks, start)

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives."""
        return self.__orbits__.fold_times(theta, p, kicks)


def classical_map_of(orbits: Orbits) -> ClassicalMap:
    front = ClassicalMap.__new__(ClassicalMap)
    front.__orbits__ = orbits
    return front


def single(k: float) -> float:
    """An array would be taken for the amplitudes of harmonics."""
    if np.ndim(k):
        raise ValueError("k must be one number; make a map for each")
    return float(k)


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


def follow_orbits(classical_map: ClassicalMap, state: State, times: Sequence[int]) -> Iterator[Leg]:
    """Advance the orbits of `state["theta"]` and `state["p"]` to the last of the `times`."""
    for leg in classical_map.__orbits__.follow(state, times):
        yield Leg(leg.rows, leg.theta, leg.p, leg.progress)


def follow_tangents(
    classical_map: ClassicalMap, state: State, times: Sequence[int]
) -> Iterator[TangentLeg]:
    """The same with a tangent vector on each orbit: `state["vector"]`, by default along θ."""
    for leg in classical_map.__orbits__.follow(state, times, vectors=1):
        passed = leg.rows.stop - leg.rows.start
        yield TangentLeg(leg.rows, state["growth"][None][:passed], leg.progress)
