"""Cuts a run whose kicks never repeat into stretches, each with a table of its own."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ctm_tui.arrays import Floats, Ints
from ctm_tui.methods.interface import ORBITS_PER_VECTOR, OrbitMethod, Stretched
from ctm_tui.parts.kick_train import KickTrain

_PHASES_PER_TABLE = 2**17


class Stretches(OrbitMethod):
    """`tabulated(first, kicks)` gives a method for those kicks, whose time 0 is the first."""

    def __init__(
        self, trains: Sequence[KickTrain], tabulated: Callable[[int, int], OrbitMethod]
    ) -> None:
        columns = max(len(trains), ORBITS_PER_VECTOR) * trains[0].phases.shape[1]
        self._longest, self._tabulated = max(1, _PHASES_PER_TABLE // columns), tabulated

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        parts, windings = [], np.zeros(())
        for method, stops in self._stretches(times, start):
            path = method.trajectory(angle, momentum, stops, 0)
            path[2] += windings
            parts.append(path[:, :-1])
            angle, momentum, windings = path[:, -1]
        return np.concatenate(parts, axis=1)

    def tangent(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        parts, growth = [], np.zeros(())
        for method, stops in self._stretches(times, start):
            path, frame, more = method.tangent(angle, momentum, frame, stops, 0)
            parts.append(path[:, :-1])
            (angle, momentum), growth = path[:, -1], growth + more
        return Stretched(np.concatenate(parts, axis=1), frame, growth)

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        raise ValueError("the converse KAM test needs kicks that repeat")

    def _stretches(self, times: Ints, start: int) -> Iterator[tuple[OrbitMethod, Ints]]:
        """Each one's method, and its stops: the times within it, and then its end."""
        end, passed = int(times.max(initial=start)), 0
        for now in range(start, max(end, start + 1), self._longest):
            kicks = min(self._longest, end - now)
            within = int(np.searchsorted(times, now + kicks, side="right"))
            yield self._tabulated(now, kicks), np.append(times[passed:within] - now, kicks)
            passed = within
