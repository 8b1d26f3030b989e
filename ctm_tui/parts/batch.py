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

    def prepare_kicks(self, start: int, end: int) -> None:
        """Gets the next few before the time `end` ready for `kick`, unless this one is."""
        if start not in self._kicks:
            self._kicks.clear()
            self._kicks.update(self._kicks_from(start, min(end - start, _KICKS_AT_ONCE)))

    def kick(self, t: int) -> tuple[Floats, Floats]:
        """k · strength, and the phases by harmonic. Each is a column, with one row or with all."""
        return self._kicks.get(t) or self._kicks_from(t, 1)[t]

    def _kicks_from(self, start: int, count: int) -> dict[int, tuple[Floats, Floats]]:
        trains = self.trains
        if all(train is trains[0] for train in trains):
            trains = trains[:1]
        strengths = np.stack([t.k * t.strengths_from(start, count) for t in trains], axis=-1)
        phases = np.stack([train.phases_from(start, count) for train in trains], axis=-1)
        return {
            start + later: (strengths[later, :, None], phases[later, :, :, None])
            for later in range(count)
        }
