"""The driver of waves: it takes a batch of realizations through the steps, by the best method."""

from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Complexes, Ints
from ctm_tui.core.legs import Legs, Means, ToSample
from ctm_tui.core.observing import Observer
from ctm_tui.core.samples import Samples
from ctm_tui.core.tasks import State
from ctm_tui.methods.choice import wave_method
from ctm_tui.methods.interface import WaveMethod, WaveProblem
from ctm_tui.methods.sampling import Sampling, normalised, norms
from ctm_tui.parts.batch import Batch

if TYPE_CHECKING:
    from ctm_tui.core.system import System

Record = Callable[[Samples], object]
Returned = TypeVar("Returned")


class Evolution:
    """Get one from `System.evolution`. No bit depends on which realizations go together."""

    def __init__(
        self, system: "System", realizations: Sequence[int], twin: "System | None"
    ) -> None:
        self.system, self._realizations = system, realizations
        self._copies = [system, twin] if twin else [system]
        self._methods: dict[tuple[Any, ...], tuple[dict[int, int], WaveMethod]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the tables, which are large and fit only this processor."""
        twin = self._copies[1] if len(self._copies) > 1 else None
        return Evolution, (self.system, self._realizations, twin)

    def follow(
        self,
        states: Sequence[State],
        periods: int,
        record: Record,
        *,
        stride: int = 1,
        means: Means | None = None,
        observers: Sequence[Observer] = (),
        amplitudes: bool = False,
        total: bool = False,
        until: int | None = None,
        stops: Collection[int] = (),
    ) -> Iterator[float]:
        """Use as `yield from evolution.follow(…)`. `record` puts each leg's samples in the states.

        Each state keeps its place in `psi` and `step`, so no bit depends on an interruption.

        Args:
            states: That of each realization's task.
            periods: The length of the run.
            record: Is called with the `Samples` of each leg.
            stride: The periods in a step, after each of which a sample is taken.
            means: Gives one or several functions of the momenta n, to be averaged.
            observers: The observables to take, as in `setup.observers`.
            amplitudes: Whether to hand over the whole state at each step, which is slower.
            total: Whether to add each step's |ψ_n|² to `state["total"]`.
            until: The step to stop at; by default the last.
            stops: Steps that must each be the last of their samples, whose `psi` is then theirs.
        """
        of_waves = [each for each in observers if each.has_waves]
        to_sample = ToSample(means, of_waves, amplitudes, total)
        return Legs(self, states, record, to_sample).follow(periods, stride, until, sorted(stops))

    def first_kicks(
        self, states: Sequence[State], kicks: int, record: Record, *, means: Means | None = None
    ) -> Iterator[None]:
        """A look at the start of the run, with one kick for a step. It moves no state."""
        return Legs(self, states, record, ToSample(means)).first_kicks(kicks)

    def first_waves(self, N: int = 0, rows: Ints | None = None) -> Complexes:
        """The start in a basis of N momenta, by realization, copy and n."""
        batch, space = self.batches[0], self.system.space.sized(N or self.system.space.N)
        psi = self.system.initial.waves(batch if rows is None else batch.of_rows(rows), space)
        return np.repeat(psi[:, None], len(self._copies), axis=1)

    def evolve(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        """States by realization, copy and n, `kicks` kicks after the time `start`.

        With `rows`, they are those of only these places in the batch.
        """
        return self._moved(psi, int(start), int(kicks), rows, backwards=False)

    def undo(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        """The inverse of `evolve`: from `kicks` kicks after the time `start` back to that time."""
        return self._moved(psi, int(-start - kicks), int(kicks), rows, backwards=True)

    @cached_property
    def batches(self) -> list[Batch]:
        """One for each copy."""
        centres = self.system.initial.centres(self._realizations)
        return [Batch(copy.drive, self._realizations, centres) for copy in self._copies]

    def method(
        self,
        N: int,
        rows: Ints | None = None,
        planned: str = "fft",
        stride: int = 1,
        *,
        backwards: bool = False,
    ) -> WaveMethod:
        """For these rows in N momenta. Its tables are made once, and serve for fewer rows too."""
        wanted = range(len(self._realizations)) if rows is None else rows.tolist()
        key = N, planned, stride, backwards
        places, method = self._methods.get(key, ({}, None))
        if method is None or not all(row in places for row in wanted):
            method = wave_method(self._problem(N, wanted, backwards), planned, stride)
            places = {row: place for place, row in enumerate(wanted)}
            self._methods[key] = places, method
        if list(places) == list(wanted):
            return method
        return method.of_rows(np.array([places[row] for row in wanted], int))

    def _problem(self, N: int, rows: Sequence[int], backwards: bool) -> WaveProblem:
        steps, batches = self.system.steps, self.batches
        if list(rows) != list(range(len(self._realizations))):
            batches = [batch.of_rows(rows) for batch in batches]
        if backwards:
            steps, batches = steps.inverse(), [batch.reversed() for batch in batches]
        return WaveProblem(steps, self.system.space.sized(N), batches, self.system.keys.precision)

    def _moved(
        self, psi: ArrayLike, start: int, kicks: int, rows: Ints | None, *, backwards: bool
    ) -> Complexes:
        states = np.ascontiguousarray(psi, np.complex128)
        count = len(self._realizations if rows is None else rows)
        if kicks < 0 or states.ndim != 3 or count not in (1, len(states)):
            raise ValueError(f"give states of shape ({count}, copies, N), and kicks of 0 or more")
        if not (kicks and states.size):
            return states.copy()
        N = states.shape[-1]
        if rows is not None and not self._methods.get((N, "fft", 1, backwards)):
            self.method(N, backwards=backwards)  # for all rows, since others may follow
        method = self.method(N, rows, backwards=backwards)
        after = without_pauses(method.advance(states, start, kicks, 1, Sampling())).psi
        if self.system.keys.precision == "single" and not self.system.steps.own:
            return np.asarray(normalised(after) * norms(states))  # its norm drifts
        return after


def without_pauses(work: Generator[None, None, Returned]) -> Returned:
    while True:
        try:
            next(work)
        except StopIteration as end:
            returned: Returned = end.value
            return returned
