"""The classical typical map: p += f_t(θ), then θ += p."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, aligned_empty, ascending, real
from ctm_tui.maps.kick import phase_table, single

TURN = 2 * math.pi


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
        self._phases = table.reshape(-1, *table.shape[-2:])
        amplitudes = single(k) * np.array(harmonics, dtype=np.float64)
        self._forces = amplitudes / TURN
        self._slopes = amplitudes * np.arange(1, len(harmonics) + 1)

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
        from ctm_tui.maps.kernels import orbits

        times = ascending(times, start)
        shape, (angle, momentum) = self._lanes(angle, momentum)
        records = aligned_empty(3 * times.size * angle.size).reshape(3, times.size, angle.size)
        orbits.trajectory(angle, momentum, self._shifts, self._forces, int(start), times, *records)
        return _unpack(records, shape)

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
        from ctm_tui.maps.kernels import orbits

        if kicks < 0:
            raise ValueError("kicks cannot be negative")
        u, v = real(u), real(v)
        length = np.hypot(u, v)
        shape, lanes = self._lanes(angle, momentum, u / length, v / length, 0.0)
        angle, momentum, u, v, growth = lanes
        # A vector that grows as fast as the map allows stays far from overflow for this long.
        safe_kicks = max(1, int(300 / math.log(2 + 2 * np.abs(self._slopes).sum())))
        orbits.tangent(
            angle,
            momentum,
            u,
            v,
            growth,
            self._shifts,
            self._forces,
            self._slopes,
            int(start),
            int(kicks),
            safe_kicks,
        )
        return Tangent(*(_unpack(values, shape) for values in lanes))

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives.

        A vertical tangent vector is followed by its slope z: w = z + f'(θ), z = w / (1 + w). Once
        1 + w ≤ 0 it has turned past vertical, and the orbit lies on no rotational invariant curve.
        """
        from ctm_tui.maps.kernels import orbits

        shape, (angle, momentum, lives) = self._lanes(*in_turns(theta, p), 0.0)
        orbits.fold_times(
            angle, momentum, self._shifts, self._forces, self._slopes, int(kicks), lives
        )
        return _unpack(lives, shape)

    @cached_property
    def _shifts(self) -> Floats:
        from ctm_tui.maps.kernels.processor import LANES

        count, T, harmonics = self._phases.shape
        width = math.lcm(count, LANES)
        shifts = aligned_empty(T * harmonics * width).reshape(T, harmonics, width // count, count)
        shifts[:] = (self._phases / TURN - 0.25).transpose(1, 2, 0)[:, :, None, :]
        return shifts.reshape(T, harmonics, width)

    def _lanes(self, *arrays: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
        """Flat copies, filled up to whole vectors with repeats."""
        from ctm_tui.maps.kernels.processor import LANES

        count = len(self._phases)
        shape = np.broadcast_shapes(*map(np.shape, arrays), (count,) if count > 1 else ())
        size = -(-math.prod(shape) // LANES) * LANES
        return shape, [
            np.resize(np.broadcast_to(np.asarray(a, np.float64), shape), size) for a in arrays
        ]


def in_turns(theta: ArrayLike, p: ArrayLike) -> tuple[Floats, Floats]:
    return real(theta) / TURN, real(p) / TURN


def _unpack(lanes: Floats, shape: tuple[int, ...]) -> Floats:
    return lanes[..., : math.prod(shape)].reshape(lanes.shape[:-1] + shape)
