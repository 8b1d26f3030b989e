"""The classical map: p += f_t(θ), then θ += energy'(p)."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, Ints, ascending, real
from ctm_tui.maps.kick import phase_table, single
from ctm_tui.maps.sine_orbits import TURN, SineOrbits

__all__ = ["TURN", "ClassicalMap", "Engine", "Tangent", "in_turns"]


class Engine(Protocol):
    """What moves the orbits. Angles and momenta are in turns, and the arguments are checked."""

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        """The angles, the momenta and the whole turns taken off the angles, each by time."""

    def tangent(
        self, angle: Floats, momentum: Floats, u: Floats, v: Floats, kicks: int, start: int
    ) -> list[Floats]:
        """The same four after the kicks, with (u, v) of length 1, and ln of its growth."""

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats: ...


class Tangent(NamedTuple):
    """Orbits with unit tangent vectors, and the logarithm of those vectors' growth."""

    theta: Floats
    p: Floats
    dtheta: Floats
    dp: Floats
    growth: Floats


class ClassicalMap:
    """The map with the kick f_t(θ) = k Σ a_m sin(mθ + α[t mod T, m]), on arrays of orbits.

    `phases` has the shape (T,) or (T, harmonics). A stack (R, T, harmonics) runs R realizations at
    once, and the last axis of the orbits then has length R. Orbits broadcast and are never changed.
    """

    def __init__(self, k: float, phases: ArrayLike, harmonics: Sequence[float] = (1.0,)) -> None:
        table = phase_table(phases, harmonics)
        stack = table.reshape(-1, *table.shape[-2:])
        self._engine: Engine = SineOrbits(single(k), stack, real(harmonics))

    @classmethod
    def _of(cls, engine: Engine) -> Self:
        """The map of any model."""
        made = cls.__new__(cls)
        made._engine = engine
        return made

    def iterate(
        self, theta: ArrayLike, p: ArrayLike, kicks: int, *, start: int = 0
    ) -> tuple[Floats, Floats]:
        """θ in [0, 2π) and the unwrapped p, `kicks` kicks after the time `start`."""
        thetas, ps = self.trajectory(theta, p, [start + kicks], start=start)
        return thetas[0], ps[0]

    def trajectory(
        self, theta: ArrayLike, p: ArrayLike, times: ArrayLike, *, start: int = 0, wrap: bool = True
    ) -> tuple[Floats, Floats]:
        """θ and p at ascending `times` (in kicks), along a new first axis.

        p is never wrapped. θ is brought into [0, 2π) unless `wrap` is false.
        """
        thetas, ps, windings = self.trajectory_in_turns(*in_turns(theta, p), times, start)
        if wrap:
            thetas -= np.floor(thetas)
            thetas[thetas == 1] = 0  # what a tiny negative angle rounds to
        else:
            thetas += windings
        return thetas * TURN, ps * TURN

    def trajectory_in_turns(
        self, angle: Floats, momentum: Floats, times: ArrayLike, start: int
    ) -> Floats:
        """The kernel's own angles and momenta, and the whole turns taken off the angles.

        Carrying on from these changes no bit, where the way through radians would.
        """
        return self._engine.trajectory(angle, momentum, ascending(times, start), int(start))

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
        end = self.tangent_in_turns(*in_turns(theta, p), dtheta, dp, kicks, start)
        return end._replace(theta=end.theta % 1 * TURN, p=end.p * TURN)

    def tangent_in_turns(
        self, angle: Floats, momentum: Floats, u: ArrayLike, v: ArrayLike, kicks: int, start: int
    ) -> Tangent:
        """As `tangent`, with the orbits as in `trajectory_in_turns`."""
        if kicks < 0:
            raise ValueError("kicks cannot be negative")
        u, v = real(u), real(v)
        length = np.hypot(u, v)
        end = self._engine.tangent(angle, momentum, u / length, v / length, int(kicks), int(start))
        return Tangent(*end)

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives.

        A vertical tangent vector is followed by its slope z: w = z + f'(θ), z = w / (1 + w). Once
        1 + w ≤ 0 it has turned past vertical, and the orbit lies on no rotational invariant curve.
        """
        return self._engine.fold_times(*in_turns(theta, p), int(kicks))


def in_turns(theta: ArrayLike, p: ArrayLike) -> tuple[Floats, Floats]:
    return real(theta) / TURN, real(p) / TURN
