"""The driver of orbits: it takes a batch of realizations through the steps, by the best method."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import TURN, Floats, ascending, real
from ctm_tui.core.tasks import State
from ctm_tui.methods.choice import orbit_method
from ctm_tui.methods.interface import ORBITS_PER_VECTOR, OrbitMethod
from ctm_tui.parts.at import At
from ctm_tui.parts.batch import Batch
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line

_KICKS_PER_LEG = 10**8
_WORK_BY_VECTORS = (1, 2, 16)
SAMPLES_PER_LEG = 2**17


class Tangent(NamedTuple):
    """Orbits with unit tangent vectors, and the logarithm of those vectors' growth."""

    theta: Floats
    p: Floats
    dtheta: Floats
    dp: Floats
    growth: Floats


@dataclass(frozen=True, eq=False)
class Leg:
    """A stretch of a run, which passed the `rows` of its times, perhaps none.

    Attributes:
        rows: The places of those times.
        progress: The share of the run that is done.
        turns: θ and p in turns, by time. A third entry has the whole turns taken off θ.
    """

    rows: slice
    progress: float
    turns: Floats

    @cached_property
    def theta(self) -> Floats:
        """By time. It is unwrapped, unless the orbits carry vectors."""
        return np.asarray(TURN * self.turns[::2].sum(axis=0))

    @cached_property
    def p(self) -> Floats:
        """By time."""
        return np.asarray(TURN * self.turns[1])


class Orbits:
    """Get one from `System.orbits`. Orbits broadcast, and those that are given never change."""

    def __init__(self, steps: Steps, batch: Batch, space: Line) -> None:
        self._steps, self._batch, self._space = steps, batch, space
        self._methods: dict[int, OrbitMethod] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the tables, which fit only this processor."""
        return Orbits, (self._steps, self._batch, self._space)

    @cached_property
    def at(self) -> At:
        """For an observable of these orbits."""
        return At(self._batch, self._space)

    def backwards(self) -> "Orbits":
        """Under the inverse steps. Its kick at the time -t undoes this one's at t - 1."""
        return Orbits(self._steps.inverse(), self._batch.reversed(), self._space)

    def follow(
        self,
        state: State,
        times: Sequence[int],
        *,
        vectors: int = 0,
        samples: int = SAMPLES_PER_LEG,
    ) -> Iterator[Leg]:
        """Take the orbits of a state to the last of the ascending `times`, in short legs.

        They start from `state["theta"]` and `state["p"]`, which give way to `state["turns"]`: the
        method's own numbers. So no bit depends on where the legs end, nor on the run's length.

        With one of `vectors`, that is `state["vector"]`, by default along θ, and a leg ends at
        each time. With two, they are `state["frame"]`. `state["growth"]` is ln of their growth.
        A leg holds about so many `samples` of single orbits.
        """
        take_up(state)
        size = state["turns"][0].size
        most = 1 if vectors == 1 else max(1, samples // size)
        work = self._method(vectors).work(size) * _WORK_BY_VECTORS[vectors]
        for now, rows, stops in legs(state, times, work, most):
            if vectors == 0:
                path = self._without_vectors(state, stops, now)
            elif vectors == 1:
                path = self._with_vector(state, stops, now)
            else:
                path = self._with_frame(state, stops, now)
            state.update(turns=path[:2, -1].copy(), time=stops[-1])
            yield Leg(rows, stops[-1] / times[-1], path[:, : rows.stop - rows.start])

    def iterate(
        self, theta: ArrayLike, p: ArrayLike, kicks: int, *, start: int = 0
    ) -> tuple[Floats, Floats]:
        """θ in [0, 2π) and the unwrapped p, `kicks` kicks after the time `start`."""
        thetas, ps = self.trajectory(theta, p, [start + kicks], start=start)
        return thetas[0], ps[0]

    def trajectory(
        self, theta: ArrayLike, p: ArrayLike, times: ArrayLike, *, start: int = 0, wrap: bool = True
    ) -> tuple[Floats, Floats]:
        """θ and p at ascending `times` (in kicks), along a new first axis.

        p is never wrapped. θ is brought into [0, 2π) unless `wrap` is false.
        """
        thetas, ps, windings = self.trajectory_in_turns(*in_turns(theta, p), times, start)
        if wrap:
            thetas -= np.floor(thetas)
            thetas[thetas == 1] = 0  # what a tiny negative angle rounds to
        else:
            thetas += windings
        return thetas * TURN, ps * TURN

    def trajectory_in_turns(
        self, angle: Floats, momentum: Floats, times: ArrayLike, start: int
    ) -> Floats:
        """The method's own angles and momenta, and the whole turns taken off the angles.

        Carrying on from these changes no bit, where the way through radians would.
        """
        return self._method(0).trajectory(angle, momentum, ascending(times, start), int(start))

    def tangent(
        self,
        theta: ArrayLike,
        p: ArrayLike,
        dtheta: ArrayLike,
        dp: ArrayLike,
        kicks: int,
        *,
        start: int = 0,
    ) -> Tangent:
        """Carry the tangent vectors (dθ, dp) along the orbits. `growth / kicks` tends to λ."""
        end = self.tangent_in_turns(*in_turns(theta, p), dtheta, dp, kicks, start)
        return end._replace(theta=end.theta % 1 * TURN, p=end.p * TURN)

    def tangent_in_turns(
        self, angle: Floats, momentum: Floats, u: ArrayLike, v: ArrayLike, kicks: int, start: int
    ) -> Tangent:
        """As `tangent`, with the orbits as in `trajectory_in_turns`."""
        if kicks < 0:
            raise ValueError("kicks cannot be negative")
        u, v = real(u), real(v)
        length = np.hypot(u, v)
        frame, end = np.array([[u / length, v / length]]), np.array([start + kicks], np.int64)
        path, ((u, v),), (growth,) = self._method(1).tangent(
            angle, momentum, frame, end, int(start)
        )
        return Tangent(path[0, 0], path[1, 0], u, v, growth)

    def fold_times(self, theta: ArrayLike, p: ArrayLike, kicks: int) -> Floats:
        """The converse KAM test: how many of `kicks` kicks each orbit survives.

        A vertical tangent vector is followed by its slope z: w = z + f'(θ), z = w / (1 + w). Once
        1 + w ≤ 0 it has turned past vertical, and the orbit lies on no rotational invariant curve.
        """
        steps = self._steps
        if steps.own or not all(f.energy.twists and f.duration > 0 for f in steps.flights):
            raise ValueError("the converse KAM test needs kicks of no length, and energy'' > 0")
        return self._method(1).fold_times(*in_turns(theta, p), int(kicks))

    def _without_vectors(self, state: State, stops: Sequence[int], now: int) -> Floats:
        angle, momentum = state["turns"]
        path = self.trajectory_in_turns(angle, momentum, stops, now)
        path[2] += state.get("windings", 0.0)
        state["windings"] = path[2, -1]
        return path

    def _with_vector(self, state: State, stops: Sequence[int], now: int) -> Floats:
        (angle, momentum), (dtheta, dp) = state["turns"], state.get("vector", (1.0, 0.0))
        end = self.tangent_in_turns(angle, momentum, dtheta, dp, stops[-1] - now, now)
        state["vector"] = np.array([end.dtheta, end.dp])
        state["growth"] = state.get("growth", 0.0) + end.growth
        return np.array([[end.theta], [end.p]])

    def _with_frame(self, state: State, stops: Sequence[int], now: int) -> Floats:
        (angle, momentum), frame = state["turns"], state.get("frame", np.eye(2))
        end = self._method(2).tangent(angle, momentum, frame, ascending(stops, now), now)
        state["frame"], state["growth"] = end.frame, state.get("growth", 0.0) + end.growth
        return end.path

    def _method(self, vectors: int) -> OrbitMethod:
        kind = max(1, vectors)  # a method that carries one vector can do without it
        if kind not in self._methods:
            self._methods[kind] = orbit_method(self._steps, self._batch, self._space, kind)
        return self._methods[kind]


def in_turns(theta: ArrayLike, p: ArrayLike) -> tuple[Floats, Floats]:
    return real(theta) / TURN, real(p) / TURN


def take_up(state: State) -> None:
    # "orbit" and "wound" are from tasks that were paused in format 1.
    if "orbit" in state:
        theta, p, *vector = state.pop("orbit")
        state.update(theta=theta, p=p, vector=np.array(vector))
    if "wound" in state:
        state["windings"] = state.pop("wound") / TURN
    if "turns" not in state:
        angle, momentum = in_turns(state.pop("theta"), state.pop("p"))
        state["turns"] = np.array(np.broadcast_arrays(angle, momentum))


def legs(
    state: State, times: Sequence[int], work: int, most_samples: int
) -> Iterator[tuple[int, slice, Sequence[int]]]:
    """The time now, the rows of the times to pass, and the stops. `work` is that of one kick."""
    while (now := int(state.get("time", 0))) < times[-1]:
        limit = now + max(1, _KICKS_PER_LEG // max(work, ORBITS_PER_VECTOR))
        first = bisect.bisect_right(times, now)
        last = min(bisect.bisect_right(times, limit), first + most_samples)
        yield now, slice(first, last), times[first:last] if last > first else [limit]
