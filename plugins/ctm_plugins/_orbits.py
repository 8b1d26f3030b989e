"""What the classical analyses share: batches of realizations, and long runs cut into legs."""

import bisect
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ctm_tui import ClassicalMap, Field, MapParams, Task

Floats = NDArray[np.float64]
State = dict[str, Any]

TURN = 2 * math.pi
SECONDS_PER_KICK = 1e-9
KICKS_PER_LEG = 10**8
# The start of the marked orbit and the wave packet in Figs. 2, 4 and 5. The paper does not give its
# phases; this is the first seed whose border is within 5% of its 0.078 and whose marked orbit is
# chaotic at k = 0.1. It serves those pictures, and no measurement.
MARKED_START = (0.8 * TURN, 0.25 * TURN)
ILLUSTRATION_SEED = 7
_SAMPLES_PER_LEG = 2**17
_VECTOR = 32


class EnsembleParams(MapParams):
    """A few orbits for each of many realizations. A task runs a batch of them side by side."""

    orbits: int = Field(25, ge=1, le=10**6, description="uniform starts for each realization")
    periods: int = Field(100, ge=10, le=10**9, description="length of each orbit, in periods")

    @property
    def batch(self) -> int:
        return _VECTOR if self.orbits < 4 * _VECTOR else 1

    @property
    def batches(self) -> int:
        return math.ceil(self.realizations / self.batch)

    @property
    def kicks_per_batch(self) -> int:
        return self.batch * self.orbits * self.periods * self.T

    @property
    def bytes_per_batch(self) -> int:
        return self.batch * 200 * self.orbits + 800 * self.T * len(self.harmonics)

    def batch_map(self, task: Task) -> ClassicalMap:
        return self.classical_map(range(task.index * self.batch, (task.index + 1) * self.batch))

    def starts(self, task: Task) -> Floats:
        """θ and p, each with the shape (orbits, batch)."""
        return task.rng().uniform(0, TURN, (2, self.orbits, self.batch))

    def gather(self, tasks: Sequence[Task], name: str) -> Floats:
        """A row for each realization. The last batch was run whole, so its surplus is dropped."""
        return np.concatenate(
            [t.state[name][: self.realizations - t.index * self.batch] for t in tasks]
        )


class WindowParams(MapParams):
    """A rectangle of phase space."""

    window: tuple[float, ...] = Field(
        (0.0, TURN, 0.0, TURN), description="the view: θ from, θ to, p from, p to"
    )

    def complete(self) -> None:
        super().complete()
        ends = self.window
        if len(ends) != 4 or not all(
            0 <= low < high <= TURN + 1e-9 for low, high in (ends[:2], ends[2:])
        ):
            raise ValueError("window needs two rising pairs between 0 and 2pi, as in [0,2pi,0,pi]")

    @property
    def theta_range(self) -> tuple[float, float]:
        return self.window[0], self.window[1]

    @property
    def p_range(self) -> tuple[float, float]:
        return self.window[2], self.window[3]


def follow(
    classical_map: ClassicalMap, state: State, times: Sequence[int]
) -> Iterator[tuple[slice, Floats, Floats]]:
    """Advance `state["theta"]` and `state["p"]` to the last of `times`, one short leg at a time.

    Each leg gives which of `times` it passed, perhaps none, and the unwrapped θ and p at those.
    """
    while (now := int(state.get("time", 0))) < times[-1]:
        size = np.size(state["p"])
        limit = now + max(1, KICKS_PER_LEG // max(size, _VECTOR))
        first = bisect.bisect_right(times, now)
        last = min(bisect.bisect_right(times, limit), first + max(1, _SAMPLES_PER_LEG // size))
        stops = times[first:last] or [limit]
        thetas, ps = classical_map.trajectory(
            state["theta"], state["p"], stops, start=now, wrap=False
        )
        theta = thetas[-1] % TURN
        thetas += state.get("wound", 0.0)
        state.update(theta=theta, p=ps[-1], wound=thetas[-1] - theta, time=stops[-1])
        yield slice(first, last), thetas[: last - first], ps[: last - first]


def keep_only(state: State, *names: str) -> None:
    """Drop what a finished task no longer needs."""
    for name in state.keys() - set(names):
        del state[name]


def furthest(tasks: Sequence[Task]) -> list[Task]:
    """The finished tasks or, until there are any, the one that has got furthest."""
    return [task for task in tasks if task.done] or [max(tasks, key=lambda task: task.progress)]
