"""A map of the user's own, on arrays of orbits."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Floats, Ints, ascending, real
from ctm_tui.maps.own import tangents
from ctm_tui.maps.own.symbols import Symbol, apply
from ctm_tui.maps.own.tracing import refusal, traced

_KICKS_PER_NORM = 16  # squared lengths then stay finite up to a stretch of 1e9 a kick


class CompiledMap:
    """`kick` is a plain function that takes the variables and returns them one kick later.

    Its other arguments are named here. `parameters` are numbers, or arrays over the orbits.
    `periodic` ones change with the kick, and are shaped like `ClassicalMap`'s phases: (T,) gives a
    number, (T, m) a tuple if m > 1, and (R, T, m) runs R realizations along the orbits' last axis.
    """

    def __init__(
        self,
        kick: Callable[..., Any],
        parameters: Mapping[str, ArrayLike] | None = None,
        periodic: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        kick = getattr(kick, "py_func", kick)
        if not hasattr(kick, "__code__"):
            raise TypeError(
                f"the kick must be a plain Python function, not a {type(kick).__name__}"
            )
        given = {name: real(value) for name, value in (parameters or {}).items()}
        tables = {name: real(table) for name, table in (periodic or {}).items()}
        tables = {
            name: t.reshape(1, -1, 1) if t.ndim < 2 else t.reshape(-1, *t.shape[-2:])
            for name, t in tables.items()
        }
        if not all(table.size for table in tables.values()):
            raise ValueError("a periodic parameter needs at least one value")
        if len({table.shape[:2] for table in tables.values()}) > 1:
            raise ValueError("periodic parameters must have the same period and realizations")
        self._parameters = list(given.values())
        self._table = np.concatenate([*tables.values()] or [np.zeros((1, 1, 1))], axis=2)
        declared = inspect.signature(kick).parameters
        if unknown := (given.keys() | tables.keys()) - declared.keys():
            raise refusal(kick, f"it has no argument {min(unknown)}")
        self.names = [
            n for n, p in declared.items() if n not in given | tables and p.default is p.empty
        ]
        arguments: dict[str, Any] = {n: Symbol("variable", i) for i, n in enumerate(self.names)}
        arguments |= {name: Symbol("parameter", index) for index, name in enumerate(given)}
        columns = (Symbol("periodic", index) for index in range(self._table.shape[2]))
        for name, table in tables.items():
            own = tuple(next(columns) for _ in range(table.shape[2]))
            arguments[name] = own if len(own) > 1 else own[0]
        self._kick = traced(kick, arguments, len(self.names))
        self._spread: dict[int, Floats] = {}

    def iterate(
        self, variables: Sequence[ArrayLike] | Floats, kicks: int, *, start: int = 0
    ) -> Floats:
        """The variables, along a first axis, `kicks` kicks after the time `start`."""
        return np.asarray(self.trajectory(variables, [start + kicks], start=start)[0])

    def trajectory(
        self, variables: Sequence[ArrayLike] | Floats, times: ArrayLike, *, start: int = 0
    ) -> Floats:
        """The same at ascending `times`, along a new first axis."""
        same = [Symbol("variable", index) for index in range(len(self.names))]
        stops = ascending(times, start)
        return self._run(self._kick, same, self._checked(variables), stops, start, stops)[0]

    def tangent(
        self,
        variables: Sequence[ArrayLike] | Floats,
        times: ArrayLike,
        frame: ArrayLike | None = None,
        *,
        start: int = 0,
    ) -> "Tangents":
        """Carry a frame of orthogonal vectors along. `growth` per kick tends to the exponents."""
        count, orbits = len(self.names), self._checked(variables)
        vectors = np.eye(count) if frame is None else real(frame)
        state = [Symbol("variable", index) for index in range(count + len(vectors) * (count + 1))]
        own, growth = state[:count], state[-len(vectors) :]
        symbols = [state[count * i : count * (i + 1)] for i in range(1, len(vectors) + 1)]
        moved, (units, logarithms) = (
            tangents.carried(self._kick, own, symbols),
            tangents.normalised(symbols),
        )
        kick = [*self._kick, *chain(*moved), *growth]
        at_stops = [
            *own,
            *chain(*units),
            *(apply("add", *pair) for pair in zip(growth, logarithms, strict=True)),
        ]
        wanted = ascending(times, start)
        stops = np.union1d(np.arange(start + _KICKS_PER_NORM, wanted[-1], _KICKS_PER_NORM), wanted)
        rows = [*orbits, *chain(*vectors), *[0.0] * len(vectors)]
        path, end = self._run(kick, at_stops, rows, stops, start, np.unique(wanted))
        turned = end[count : -len(vectors)].reshape(len(vectors), count, *end.shape[1:])
        return Tangents(
            path[np.unique(wanted, return_inverse=True)[1]], turned, end[-len(vectors) :]
        )

    def _checked(self, variables: Sequence[ArrayLike] | Floats) -> list[ArrayLike]:
        if len(variables) != len(self.names):
            raise ValueError(
                f"give the variables {', '.join(self.names)}; or name one as a parameter"
            )
        return list(variables)

    def _run(
        self,
        kick: list[Symbol],
        at_stops: list[Symbol],
        rows: list[ArrayLike],
        stops: Ints,
        start: int,
        recorded: Ints,
    ) -> tuple[Floats, Floats]:
        """The map's variables at those stops that are `recorded`, and all rows at the end."""
        if start < 0:
            raise ValueError("start cannot be negative")
        from ctm_tui.maps.kernels.processor import LANES
        from ctm_tui.maps.own.machine_code import loop

        realizations, period, columns = self._table.shape
        lanes = LANES if len(kick) < 4 else LANES // 2
        shape = np.broadcast_shapes(
            *map(np.shape, (*rows, *self._parameters)), (realizations,) if realizations > 1 else ()
        )
        size = -(-math.prod(shape) // lanes) * lanes
        variables, parameters = (
            np.array([np.resize(np.broadcast_to(real(row), shape), size) for row in part])
            for part in (rows, self._parameters)
        )
        if lanes not in self._spread:
            repeats = math.lcm(realizations, lanes) // realizations
            self._spread[lanes] = np.ascontiguousarray(
                np.tile(self._table.transpose(1, 2, 0), repeats)
            )
        table, records = self._spread[lanes], np.empty((recorded.size, len(self.names), size))
        marked = np.isin(stops, recorded)
        plan = np.column_stack([stops, np.where(marked, marked.cumsum() - 1, -1)])
        addresses = [array.ctypes.data for array in (variables, parameters, table, records, plan)]
        run = loop(kick, at_stops, len(self.names), columns, lanes)
        run(*addresses, size, period, table.shape[2], int(start), stops.size)
        path, end = (
            a[..., : math.prod(shape)].reshape(a.shape[:-1] + shape) for a in (records, variables)
        )
        return path, end


class Tangents(NamedTuple):
    """The orbits' path and, at its end, their frames and the logarithm of each vector's growth."""

    path: Floats
    frame: Floats
    growth: Floats
