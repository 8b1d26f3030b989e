"""Realizations that are computed side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ctm_tui.arrays import Floats, Ints
from ctm_tui.parts.drive import Drive
from ctm_tui.parts.kick_train import KickTrain

_KICKS_AT_ONCE = 128


@dataclass(frozen=True, eq=False)
class Batch:
    """Each realization has a row. Its basis has p/ħ = n + centre.

    In a batch that runs `backwards`, the kick at the time -t undoes the usual one at t - 1.
    """

    drive: Drive
    realizations: Sequence[int]
    centres: Floats
    backwards: bool = False
    _kicks: dict[int, tuple[Floats, Floats]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.realizations)

    @cached_property
    def trains(self) -> Sequence[KickTrain]:
        trains = self.drive.trains(self.realizations)
        if not self.backwards:
            return trains
        # Realizations that share a train share its reverse too, and so its table.
        reverse = {train: train.reversed() for train in dict.fromkeys(trains)}
        return [reverse[train] for train in trains]

    def reversed(self) -> "Batch":
        return Batch(self.drive, self.realizations, self.centres, not self.backwards)

    def of_rows(self, rows: Sequence[int] | Ints) -> "Batch":
        """A row may come more than once."""
        realizations = [self.realizations[row] for row in rows]
        part = Batch(self.drive, realizations, self.centres[np.asarray(rows, int)], self.backwards)
        if "trains" in vars(self):
            vars(part)["trains"] = [self.trains[row] for row in rows]
        return part

    def prepare_kicks(self, start: int, kicks: int) -> int:
        """Gets the next few of these ready for `kick`, and says how many."""
        count, trains = min(kicks, _KICKS_AT_ONCE), self.trains
        if all(train is trains[0] for train in trains):
            trains = trains[:1]
        strengths = np.stack([t.k * t.strengths_from(start, count) for t in trains], axis=-1)
        phases = np.stack([train.phases_from(start, count) for train in trains], axis=-1)
        self._kicks.clear()
        for later in range(count):
            self._kicks[start + later] = strengths[later, :, None], phases[later, :, :, None]
        return count

    def kick(self, t: int) -> tuple[Floats, Floats]:
        """k · strength, and the phases by harmonic. Each is a column, with one row or with all."""
        if t not in self._kicks:
            self.prepare_kicks(t, 1)
        return self._kicks[t]
