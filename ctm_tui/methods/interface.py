"""What the drivers ask of a method."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line

PRECISIONS: dict[str, Any] = {"double": np.float64, "single": np.float32}
ORBITS_PER_VECTOR = 32  # that compiled code takes side by side


@dataclass(frozen=True, eq=False)
class WaveProblem:
    """There is a batch for each copy of the states. A single row or copy serves for any number."""

    steps: Steps
    space: Line
    batches: Sequence[Batch]
    precision: str = "double"


class WaveMethod(Protocol):
    def advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        """`count` samples, each after so many `kicks`, from the time `start`. It pauses often."""

    def of_rows(self, rows: Ints) -> Self:
        """For some of the realizations, with the tables shared."""


class Stretched(NamedTuple):
    """The `path` of θ and p by time, and at its end unit vectors, with ln of their growth."""

    path: Floats
    frame: Floats
    growth: Floats


class OrbitMethod(Protocol):
    """Angles and momenta are in turns. The realizations lie along the orbits' last axis."""

    def work(self, orbits: int) -> int:
        """Of one kick of so many orbits, in units of a compiled kick of one."""
        return orbits

    def trajectory(self, angle: Floats, momentum: Floats, times: Ints, start: int) -> Floats:
        """The angles, the momenta and the whole turns taken off the angles, each by time."""

    def tangent(
        self, angle: Floats, momentum: Floats, frame: Floats, times: Ints, start: int
    ) -> Stretched:
        """`frame` has orthogonal unit vectors, by vector and then by component."""

    def fold_times(self, angle: Floats, momentum: Floats, kicks: int) -> Floats:
        """How many kicks a vertical vector survives without turning past vertical."""
