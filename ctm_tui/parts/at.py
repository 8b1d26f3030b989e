"""What a step, a start or an observable is told of where and when it acts."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.parts import randomness
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.space import Line

_MOST_BYTES_REMEMBERED = 2**27

Table = TypeVar("Table", bound=np.ndarray[Any, Any])


class OneAtATimeError(Exception):
    """What was asked for belongs to a single realization, and this is a batch."""


class At:
    """Where and when a part acts.

    A part is called for many realizations at once, if that gives what one at a time gives. Then
    the arrays here, and those that it is given, have a row for each.

    Attributes:
        space: The basis.
    """

    def __init__(
        self,
        batch: Batch,
        space: Line,
        time: int = 0,
        start: Callable[[Batch, Line], Complexes] | None = None,
        *,
        alone: bool = False,
    ) -> None:
        self.batch, self.space, self._time, self._start = batch, space, time, start
        self._step: int | None = None
        self._alone = alone
        self._rng: np.random.Generator | None = None
        self._tables: dict[Hashable, Any] = {}

    @property
    def t(self) -> int:
        """The number of kicks that have gone before."""
        return -1 - self._time if self.batch.backwards else self._time

    @property
    def hbar(self) -> float:
        """Planck's constant. It is 0 in a classical analysis."""
        return self.space.hbar

    @property
    def n(self) -> Ints:
        """The numbers of the momenta, from -N/2 upwards."""
        return self.space.n

    @property
    def p(self) -> Floats:
        """The momenta, ħ (n + centre)."""
        return self.remembered("p", lambda: self.hbar * (self.n + self.centre))

    @property
    def centre(self) -> Floats:
        """p/ħ at n = 0. It is β, unless the start has moved the basis."""
        return self._by_row(self.batch.centres)

    @property
    def beta(self) -> Floats:
        """The quasi-momentum that the key `beta` gives."""
        return self._drawn(self.batch.drive.beta_of)

    @property
    def start(self) -> Complexes:
        """For an observable: the waves at the time 0."""
        if self._start is None:
            raise AttributeError("only an observable has at.start")
        start = self._start
        waves = self.remembered("start", lambda: start(self.batch, self.space))
        return waves[0] if self._alone else waves

    @property
    def rng(self) -> np.random.Generator:
        """The realization's random numbers. A step gets fresh ones at each kick.

        A part that uses them is called for one realization at a time.
        """
        if not self._alone:
            raise OneAtATimeError
        if self._rng is None:
            seed, (realization,) = self.batch.drive.seed, self.batch.realizations
            if self._step is None:
                self._rng = randomness.random_stream(seed, realization)
            else:
                name = "streams", threading.get_ident()  # threads may share a system
                if name not in self._tables:
                    self._tables[name] = randomness.StepStreams(seed, realization)
                self._rng = self._tables[name].at(self.t, self._step)
        return self._rng

    @property
    def offset(self) -> Floats:
        """For a start: one number in [0, 1) for each realization, without the cost of `rng`."""
        seed = self.batch.drive.seed
        return self._drawn(lambda realization: randomness.first_draw(seed, realization))

    def cloud(self, mean: float, width: float) -> Floats:
        """For a start: one Gaussian momentum for each realization, drawn in the place of β."""
        drive = self.batch.drive
        return self._drawn(lambda realization: drive.cloud_of(realization, mean, width))

    def remembered(self, name: Hashable, make: Callable[[], Table]) -> Table:
        """A table that is made once for these realizations and this basis, as room allows."""
        table: Table | None = self._tables.get(name)
        if table is None:
            table = make()
            table.flags.writeable = False
            if (len(self._tables) + 1) * table.nbytes <= _MOST_BYTES_REMEMBERED:
                self._tables[name] = table
        return table

    # The rest is for the core.

    def rows(self, *shape: int) -> tuple[int, ...]:
        """The shape of an array that has this shape for each realization."""
        return shape if self._alone else (len(self.batch), *shape)

    def kick(self) -> tuple[Floats, Floats]:
        """k · strength, and the phases by harmonic."""
        return self.batch.kick(self._time)

    def place_in_period(self) -> int | None:
        """Of this kick, if the kicks repeat."""
        period = self.batch.trains[0].period
        return self._time % period if period else None

    def moved(self, time: int, step: int | None) -> "At":
        """At another time, for the step or observable with this number."""
        moved = object.__new__(At)  # copy() would take longer than many a step
        vars(moved).update(vars(self), _time=time, _step=step, _rng=None)
        return moved

    def alone(self, row: int) -> "At":
        """For one realization, whose arrays have no axis of rows."""
        if (of_row := self._tables.get(("row", row))) is None:
            of_row = At(self.batch.of_rows([row]), self.space, start=self._start, alone=True)
            self._tables["row", row] = of_row
        return cast("At", of_row).moved(self._time, self._step)

    def on_trial(self) -> "At":
        """Two realizations that are the same whatever the batch, for trying a part out."""
        batch = Batch(self.batch.drive, [0, 1], np.array([0.1, 0.3]))
        return At(batch, self.space, start=self._start).moved(1, 0)

    def _drawn(self, draw: Callable[[int], float]) -> Floats:
        return self._by_row(np.array([draw(each) for each in self.batch.realizations], float))

    def _by_row(self, values: Floats) -> Floats:
        return values[0] if self._alone else values[:, None]
