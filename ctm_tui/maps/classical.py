"""The classical typical map: p += f_t(θ), then θ += p."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, aligned_empty
from ctm_tui.maps.kick import phase_table, single

_TURN = 2 * math.pi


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
        self._forces = amplitudes / _TURN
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
        from ctm_tui.maps.kernels import orbits

        given, times = times, np.array(times, dtype=np.int64, ndmin=1)
        if times.ndim != 1 or (times != given).any() or (np.diff(times, prepend=start) < 0).any():
            raise ValueError("times must be whole numbers of kicks that ascend from `start`")
        shape, (angle, momentum) = self._lanes(np.divide(theta, _TURN), np.divide(p, _TURN))
        records = aligned_empty(3 * times.size * angle.size).reshape(3, times.size, angle.size)
        thetas, ps, windings = records
        orbits.trajectory(
            angle, momentum, self._shifts, self._forces, int(start), times, thetas, ps, windings
        )
        if wrap:
            thetas -= np.floor(thetas)
            thetas[thetas == 1] = 0  # what a tiny negative angle rounds to
        else:
            thetas += windings
        return _unpack(thetas, shape) * _TURN, _unpack(ps, shape) * _TURN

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
        from ctm_tui.maps.kernels import orbits

        if kicks < 0:
            raise ValueError("kicks cannot be negative")
        length = np.hypot(dtheta, dp)
        shape, lanes = self._lanes(
            np.divide(theta, _TURN), np.divide(p, _TURN), dtheta / length, dp / length, 0.0
        )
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
        ends = (angle % 1 * _TURN, momentum * _TURN, u, v, growth)
        return Tangent(*(_unpack(values, shape) for values in ends))

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives.

        A vertical tangent vector is followed by its slope z: w = z + f'(θ), z = w / (1 + w). Once
        1 + w ≤ 0 it has turned past vertical, and the orbit lies on no rotational invariant curve.
        """
        from ctm_tui.maps.kernels import orbits

        shape, (angle, momentum, lives) = self._lanes(
            np.divide(theta, _TURN), np.divide(p, _TURN), 0.0
        )
        orbits.fold_times(
            angle, momentum, self._shifts, self._forces, self._slopes, int(kicks), lives
        )
        return _unpack(lives, shape)

    @cached_property
    def _shifts(self) -> Floats:
        from ctm_tui.maps.kernels.orbits import LANES

        count, T, harmonics = self._phases.shape
        width = math.lcm(count, LANES)
        shifts = aligned_empty(T * harmonics * width).reshape(T, harmonics, width // count, count)
        shifts[:] = (self._phases / _TURN - 0.25).transpose(1, 2, 0)[:, :, None, :]
        return shifts.reshape(T, harmonics, width)

    def _lanes(self, *arrays: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
        """Flat copies, filled up to whole vectors with repeats."""
        from ctm_tui.maps.kernels.orbits import LANES

        count = len(self._phases)
        shape = np.broadcast_shapes(*map(np.shape, arrays), (count,) if count > 1 else ())
        size = -(-math.prod(shape) // LANES) * LANES
        return shape, [
            np.resize(np.broadcast_to(np.asarray(a, np.float64), shape), size) for a in arrays
        ]


def _unpack(lanes: Floats, shape: tuple[int, ...]) -> Floats:
    return lanes[..., : math.prod(shape)].reshape(lanes.shape[:-1] + shape)
