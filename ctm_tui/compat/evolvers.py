"""What `params.evolver` and `params.evolution` give."""

import time
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.compat.quantum_map import QuantumMap
from ctm_tui.core.evolution import Evolution
from ctm_tui.core.legs import Means
from ctm_tui.core.samples import Samples
from ctm_tui.core.tasks import State, Task
from ctm_tui.methods.planning import Plan
from ctm_tui.methods.sampling import Sampling

_SLICE_SECONDS = 0.05
_NUMBERS_PER_SLICE = 2**17

Readings = Samples


class Evolver:
    """`Evolution.follow` for the states of these tasks."""

    def __init__(
        self, evolution: Evolution, tasks: Sequence[Task], periods: int, stride: int
    ) -> None:
        self._evolution, self._periods, self._stride = evolution, periods, stride
        self._states = [task.state for task in tasks]

    def run(
        self,
        record: Callable[[Readings], object],
        *,
        means: Means | None = None,
        amplitudes: bool = False,
        total: bool = False,
        until: int | None = None,
        stops: Collection[int] = (),
    ) -> Iterator[float]:
        """Use as `yield from evolver.run(record, …)`. `record` puts the readings in the states."""
        return self._evolution.follow(
            self._states,
            self._periods,
            record,
            stride=self._stride,
            means=means,
            amplitudes=amplitudes,
            total=total,
            until=until,
            stops=stops,
        )

    def first_kicks(
        self, record: Callable[[Readings], object], kicks: int, *, means: Means | None = None
    ) -> Iterator[None]:
        """A look at the start of the run, with one kick for a step. It moves no state."""
        return self._evolution.first_kicks(self._states, kicks, record, means=means)


class Slice(NamedTuple):
    """The `steps` just taken, counted from 1 and perhaps none, and |ψ_n|² after each.

    `amplitudes` has ψ_n after each, if those were asked for.
    """

    steps: Ints
    densities: Floats
    amplitudes: Complexes
    progress: float


class Slices:
    """Takes `state["psi"]` through a run in slices, between which a task can be saved."""

    def __init__(self, quantum_map: QuantumMap, plan: Plan, steps: int) -> None:
        self._propagator = quantum_map.propagator(plan.stride, plan.method)
        self._N, self._steps = quantum_map.n.size, steps
        affordable = int(_SLICE_SECONDS * steps / plan.seconds)
        self._slice = max(1, min(_NUMBERS_PER_SLICE // self._N, affordable))

    def follow(
        self, state: State, until: int | None = None, *, amplitudes: bool = False
    ) -> Iterator[Slice]:
        """From `state["step"]` to the step `until`, by default the last."""
        end, nothing = self._steps if until is None else until, np.empty((0, self._N), complex)
        sampling = Sampling(amplitudes=amplitudes, densities=True)
        while (done := int(state.get("step", 0))) < end:
            if np.shape(state["psi"]) != (self._N,):
                raise ValueError(f"psi needs the shape {(self._N,)}, not {np.shape(state['psi'])}")
            steps = np.arange(done, min(done + self._slice, end)) + 1
            work = self._propagator.sampled(state["psi"], steps.size, done, sampling)
            paused = time.monotonic()
            try:
                while True:
                    next(work)
                    if time.monotonic() - paused > _SLICE_SECONDS:
                        yield Slice(steps[:0], nothing.real, nothing, done / self._steps)
                        paused = time.monotonic()
            except StopIteration as stop:
                taken = stop.value
            state.update(psi=taken.psi[0, 0], step=steps[-1])
            path = taken.amplitudes[0, 0] if amplitudes else nothing
            yield Slice(steps, taken.densities[0, 0], path, steps[-1] / self._steps)
