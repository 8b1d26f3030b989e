"""A few orbits for each of many realizations, with a batch of realizations for a task."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ctm_tui.arrays import TURN, Floats
from ctm_tui.core import needs
from ctm_tui.core.orbits import Orbits
from ctm_tui.core.tasks import Cost, Task
from ctm_tui.methods.interface import ORBITS_PER_VECTOR

if TYPE_CHECKING:
    from ctm_tui.core.system import System

WHOLE_CELL = (0.0, TURN, 0.0, TURN)
_SECONDS_PER_KICK = 1e-9


class Ensemble:
    """`count` orbits of each realization of a system.

    Attributes:
        count: How many orbits a realization has. It is 1 if they would all be the same.
        batch: How many realizations one task runs, side by side.
        realizations: How many there are. It is 1 if they would all be the same.
        tasks: How many tasks the run has.
    """

    def __init__(self, system: "System", count: int, batch: int = 0) -> None:
        self._system = system
        self.count = 1 if _orbits_coincide(system, count) else count
        self.batch = batch or (1 if self.alike else self.batch_for(self.count))
        self.realizations = 1 if self.alike else system.keys.realizations
        self.tasks = math.ceil(self.realizations / self.batch)

    @staticmethod
    def batch_for(count: int) -> int:
        """Few orbits fill the processor's vectors only if many realizations go together."""
        return ORBITS_PER_VECTOR if count < 4 * ORBITS_PER_VECTOR else 1

    @property
    def alike(self) -> bool:
        """Whether all realizations have the same kicks and the same starts."""
        system = self._system
        if not system.start_is_given or system.keys.hbar:
            return False
        return system.regime.alike and not system.initial.orbits_are_random(self.count)

    def realizations_of(self, task: Task) -> range:
        """The numbers of those that a task runs."""
        return range(task.index * self.batch, (task.index + 1) * self.batch)

    def orbits(self, task: Task) -> Orbits:
        """The driver for a task's orbits."""
        return self._system.orbits(self.realizations_of(task))

    def starts(self, task: Task) -> Floats:
        """θ and p, each with the shape (count, batch): the start's, or else evenly spread."""
        if self._system.start_is_given:
            return self._system.initial.orbits(self.realizations_of(task), self.count)
        return self.starts_in(WHOLE_CELL, task)

    def starts_in(self, window: Sequence[float], task: Task) -> Floats:
        """Drawn uniformly from θ from, θ to, p from, p to."""
        low, high = np.reshape(window, (2, 2)).T[..., None, None]
        return np.asarray(low + (high - low) * task.rng().random((2, self.count, self.batch)))

    def gather(self, tasks: Sequence[Task], name: str) -> Floats:
        """A row for each realization. The last batch was run whole, so its surplus is dropped."""
        rows = [task.state[name][: self.realizations - task.index * self.batch] for task in tasks]
        return np.concatenate(rows)

    def cost(self, kicks: float, kept: int) -> Cost:
        """Of a task with the work of so many plain `kicks`. A realization leaves `kept` numbers."""
        keys = self._system.keys
        return Cost(
            0.004 + _SECONDS_PER_KICK * self.batch * self.count * kicks,
            self.batch * 200 * self.count + 800 * keys.T * len(keys.harmonics),
            8 * self.batch * kept,
        )


def _orbits_coincide(system: "System", count: int) -> bool:
    """They start at one point, and no step parts them by chance."""
    if not system.start_is_given or system.keys.hbar or system.initial.orbits_are_random(count):
        return False
    if any("rng" in needs.reads_of(system, step) for step in system.steps.own):
        return False
    return not np.ptp(system.initial.orbits([0], count), axis=1).any()
