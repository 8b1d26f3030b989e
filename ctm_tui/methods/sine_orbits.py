"""Feeds the tuned kernels: orbits under a kick that is a sum of sines, with the energy p²/2."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import TURN, Floats, Ints, aligned_empty
from ctm_tui.methods.interface import OrbitMethod, Stretched
from ctm_tui.parts.sequence import Steps


class SineOrbits(OrbitMethod):
    """`phases` has the shape (realizations, T, harmonics)."""

    @staticmethod
    def takes(steps: Steps, vectors: int) -> bool:
        return steps.standard and vectors <= 1

    def __init__(self, k: float, phases: Floats, harmonics: Floats) -> None:
        self._phases, amplitudes = phases, k * harmonics
        self._forces = amplitudes / TURN
        self._slopes = amplitudes * np.arange(1, harmonics.size + 1)

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        from ctm_tui.kernels import orbits

        shape, (angle, momentum) = self._lanes(angle, momentum)
        records = aligned_empty(3 * times.size * angle.size).reshape(3, times.size, angle.size)
        orbits.trajectory(angle, momentum, self._shifts, self._forces, start, times, *records)
        return _unpack(records, shape)

    def tangent(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        from ctm_tui.kernels import orbits

        shape, lanes = self._lanes(angle, momentum, *frame[0], 0.0)
        angle, momentum, u, v, growth = lanes
        # A vector that grows as fast as the map allows stays far from overflow for this long.
        safe_kicks = max(1, int(300 / math.log(2 + 2 * np.abs(self._slopes).sum())))
        tables = self._shifts, self._forces, self._slopes
        path = np.empty((2, times.size, angle.size))
        for sample, stop in enumerate(times.tolist()):
            orbits.tangent(angle, momentum, u, v, growth, *tables, start, stop - start, safe_kicks)
            path[:, sample], start = (angle, momentum), stop
        frame = np.array([[u, v]])
        return Stretched(_unpack(path, shape), _unpack(frame, shape), _unpack(growth[None], shape))

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        from ctm_tui.kernels import orbits

        shape, (angle, momentum, lives) = self._lanes(angle, momentum, 0.0)
        orbits.fold_times(angle, momentum, self._shifts, self._forces, self._slopes, kicks, lives)
        return _unpack(lives, shape)

    @cached_property
    def _shifts(self) -> Floats:
        from ctm_tui.kernels.processor import LANES

        count, T, harmonics = self._phases.shape
        width = math.lcm(count, LANES)
        shifts = aligned_empty(T * harmonics * width).reshape(T, harmonics, width // count, count)
        shifts[:] = (self._phases / TURN - 0.25).transpose(1, 2, 0)[:, :, None, :]
        return shifts.reshape(T, harmonics, width)

    def _lanes(self, *arrays: ArrayLike) -> tuple[tuple[int, ...], list[Floats]]:
        """Flat copies, filled up to whole vectors with their first."""
        from ctm_tui.kernels.processor import LANES

        count = len(self._phases)
        shape = np.broadcast_shapes(*map(np.shape, arrays), (count,) if count > 1 else ())
        size = -(-math.prod(shape) // LANES) * LANES
        lanes = np.zeros((len(arrays), size))
        for row, values in zip(lanes, arrays, strict=True):
            row[: math.prod(shape)].reshape(shape)[...] = values
            row[math.prod(shape) :] = row[:1]
        return shape, list(lanes)


def _unpack(lanes: Floats, shape: tuple[int, ...]) -> Floats:
    return lanes[..., : math.prod(shape)].reshape(lanes.shape[:-1] + shape)
