"""A traced kick as vector code, on arrays of orbits."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Floats, Ints, ascending, real
from ctm_tui.errors import CtmError
from ctm_tui.formulas.checking import Traced, probes
from ctm_tui.formulas.kick_code import KickCode
from ctm_tui.formulas.symbols import Symbol
from ctm_tui.formulas.tracing import plain_function, refusal

_KICKS_PER_NORM = 16  # squared lengths then stay finite up to a stretch of 1e9 a kick
_CHECKED_ORBITS, _CHECKED_KICKS = 16, 4


class VectorMap:
    """As `CompiledMap`. A `tuned` one agrees with Python to a rounding, not to the last bit."""

    def __init__(
        self,
        kick: Callable[..., Any],
        parameters: Mapping[str, ArrayLike] | None = None,
        periodic: Mapping[str, ArrayLike] | None = None,
        *,
        tuned: bool = False,
    ) -> None:
        kick = plain_function(kick)
        given, tables = _as_arrays(parameters, periodic)
        declared = inspect.signature(kick).parameters
        if unknown := (given.keys() | tables.keys()) - declared.keys():
            raise refusal(kick, f"it has no argument {min(unknown)}")
        self.names = [
            n for n, p in declared.items() if n not in given | tables and p.default is p.empty
        ]
        if not self.names:
            raise refusal(kick, "it has no variable")
        self._parameter_names = list(given)
        self._columns = {name: table.shape[2] for name, table in tables.items()}
        self.take(given, tables)
        arguments: dict[str, Any] = {n: Symbol("variable", i) for i, n in enumerate(self.names)}
        arguments |= {name: Symbol("parameter", index) for index, name in enumerate(given)}
        columns = (Symbol("periodic", index) for index in range(self._table.shape[2]))
        for name, width in self._columns.items():
            own = tuple(next(columns) for _ in range(width))
            arguments[name] = own if len(own) > 1 else own[0]
        source = Traced(kick, arguments, len(self.names))
        self._check_on_probes(source)
        self._code = KickCode(source.formulas, self._table.shape[2], tuned)
        if not tuned:  # ctm-tui writes those itself, from formulas that it has checked
            self._code.unchecked = source

    def with_tables(
        self,
        parameters: Mapping[str, ArrayLike] | None = None,
        periodic: Mapping[str, ArrayLike] | None = None,
    ) -> "VectorMap":
        """A copy with other values for the same names, which shares the compiled code."""
        given, tables = _as_arrays(parameters, periodic)
        columns = {name: table.shape[2] for name, table in tables.items()}
        if given.keys() != set(self._parameter_names) or columns != self._columns:
            raise ValueError(
                "the parameters must keep their names, and periodic ones their columns"
            )
        other = copy(self)
        other.take(given, tables)
        return other

    def take(self, given: Mapping[str, Floats], tables: Mapping[str, Floats]) -> None:
        self._parameters = [given[name] for name in self._parameter_names]
        ordered = [tables[name] for name in self._columns]
        self._table = np.concatenate(ordered or [np.zeros((1, 1, 1))], axis=2)
        self._spread: dict[int, Floats] = {}  # the table, repeated to fill so many lanes

    def iterate(
        self, variables: Sequence[ArrayLike] | Floats, kicks: int, *, start: int = 0
    ) -> Floats:
        return np.asarray(self.trajectory(variables, [start + kicks], start=start)[0])

    def trajectory(
        self, variables: Sequence[ArrayLike] | Floats, times: ArrayLike, *, start: int = 0
    ) -> Floats:
        stops = ascending(times, start)
        plan = np.column_stack([stops, np.arange(stops.size)])
        return self._run(0, self._checked(variables), plan, start)[0]

    def tangent(
        self,
        variables: Sequence[ArrayLike] | Floats,
        times: ArrayLike,
        frame: ArrayLike | None = None,
        *,
        start: int = 0,
        kicks_per_norm: int = _KICKS_PER_NORM,
    ) -> "Tangents":
        orbits = self._checked(variables)
        count = len(orbits)
        vectors = np.eye(count) if frame is None else real(frame)
        if vectors.ndim < 2 or vectors.shape[1] != count or not len(vectors):
            raise ValueError(
                f"a frame holds vectors of {count} components each, not the shape {vectors.shape}"
            )
        wanted, rows_of_path = _distinct(ascending(times, start))
        rows = [*orbits, *chain(*vectors), *[0.0] * len(vectors)]
        path, end = self._run(len(vectors), rows, _plan(wanted, start, kicks_per_norm), start)
        # The vectors of an orbit that is itself finite may only have stretched too fast.
        overflowed = np.isfinite(end[:count]).all(axis=0) & ~np.isfinite(end).all(axis=0)
        if overflowed.any():
            _, careful = self._run(len(vectors), rows, _plan(wanted, start, 1), start)
            end = np.where(overflowed, careful, end)
        turned = end[count : -len(vectors)].reshape(len(vectors), count, *end.shape[1:])
        growth = end[-len(vectors) :]
        if frame is None:
            order = largest_first(growth)
            growth = np.take_along_axis(growth, order, axis=0)
            turned = np.take_along_axis(turned, order[:, None], axis=0)
        return Tangents(path[rows_of_path], turned, growth)

    def _checked(self, variables: Sequence[ArrayLike] | Floats) -> list[ArrayLike]:
        if len(variables) != len(self._code.kick):
            raise ValueError(
                f"give the variables {', '.join(self.names)}; or name one as a parameter"
            )
        return list(variables)

    def _run(
        self, vectors: int, rows: list[ArrayLike], plan: Ints, start: int
    ) -> tuple[Floats, Floats]:
        """The map's variables at the stops that the `plan` records, and all rows at the end."""
        if start < 0:
            raise ValueError("start cannot be negative")
        arrays = [*map(real, rows), *self._parameters]
        realizations = len(self._table)
        shapes = {array.shape for array in arrays}
        shape = np.broadcast_shapes(*shapes, (realizations,) if realizations > 1 else ())
        size, lanes = math.prod(shape), self._code.compiled(vectors)[1]
        block = np.empty((len(arrays), -(-size // lanes) * lanes))
        for row, array in zip(block, arrays, strict=True):
            row[:size].reshape(shape)[...] = array
        block[:, size:] = block[:, :1]  # spare lanes repeat the first orbit
        variables, parameters = block[: len(rows)], block[len(rows) :]
        if size and (source := self._code.unchecked):
            self._check_on_starts(source, vectors, variables, parameters, size, int(start))
        records = self._advance(vectors, variables, parameters, plan, int(start))
        path, end = (a[..., :size].reshape(a.shape[:-1] + shape) for a in (records, variables))
        return path, end

    def _advance(
        self, vectors: int, variables: Floats, parameters: Floats, plan: Ints, start: int
    ) -> Floats:
        """Changes the `variables`, whose rows fill whole vectors, and returns the records."""
        run, lanes = self._code.compiled(vectors)
        realizations, period, _ = self._table.shape
        if lanes not in self._spread:
            repeats = math.lcm(realizations, lanes) // realizations
            self._spread[lanes] = np.ascontiguousarray(
                np.tile(self._table.transpose(1, 2, 0), repeats)
            )
        table, size = self._spread[lanes], variables.shape[1]
        plan = np.ascontiguousarray(plan, np.int64)
        records = np.empty((plan[:, 1].max(initial=-1) + 1, len(self._code.kick), size))
        addresses = [array.ctypes.data for array in (variables, parameters, table, records, plan)]
        run(*addresses, size, period, table.shape[2], start, len(plan))
        return records

    def _check_on_probes(self, source: Traced) -> None:
        variables = probes(len(self.names))
        cases = variables.shape[1]
        parameters = [np.resize(parameter, cases) for parameter in self._parameters]
        columns = self._table.reshape(-1, self._table.shape[2])
        periodic = columns[np.arange(cases) % len(columns)].T
        source.check(_inputs(variables, parameters, periodic))

    def _check_on_starts(
        self,
        source: Traced,
        vectors: int,
        variables: Floats,
        parameters: Floats,
        size: int,
        start: int,
    ) -> None:
        """Each kick is checked from where the last one ended, so chaos adds nothing up."""
        orbits = np.linspace(0, size - 1, min(size, _CHECKED_ORBITS)).astype(int)
        realizations, period, _ = self._table.shape
        moving = variables.copy()
        try:
            for kick in range(_CHECKED_KICKS):
                time = (start + kick) % period
                before = moving[: len(self._code.kick), orbits]
                (after,) = self._advance(
                    vectors, moving, parameters, np.array([[time + 1, 0]]), time
                )
                periodic = self._table[orbits % realizations, time].T
                source.check(_inputs(before, parameters[:, orbits], periodic), after[:, orbits])
        except CtmError:
            # A map keeps the constants with which it was made, as in a loop that makes several.
            if not source.has_changed():
                raise
        self._code.unchecked = None


def _distinct(times: Ints) -> tuple[Ints, Ints]:
    """Each time once, and where each of the given ones is among those."""
    if times.size == 1:  # sorting would be much of the cost of a short call
        return times, np.zeros(1, np.int64)
    return np.unique(times, return_inverse=True)


def _plan(wanted: Ints, start: int, kicks_per_norm: int) -> Ints:
    """The stops at which the vectors are normalised, each with its row of the path or -1."""
    last = wanted[-1] if wanted.size else start
    if last <= start + kicks_per_norm:
        return np.column_stack([wanted, np.arange(wanted.size)])
    stops = np.union1d(np.arange(start + kicks_per_norm, last, kicks_per_norm), wanted)
    plan = np.column_stack([stops, np.full(stops.size, -1)])
    plan[np.searchsorted(stops, wanted), 1] = np.arange(wanted.size)
    return plan


def largest_first(growth: Floats) -> Ints:
    """The order of each orbit's vectors. One that starts along an axis may stay a slow one."""
    return np.argsort(-growth, axis=0, kind="stable")


def _as_arrays(
    parameters: Mapping[str, ArrayLike] | None, periodic: Mapping[str, ArrayLike] | None
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Periodic ones get the axes realization, time and column."""
    given = {name: real(value) for name, value in (parameters or {}).items()}
    tables = {name: real(table) for name, table in (periodic or {}).items()}
    if not all(table.size for table in tables.values()):
        raise ValueError("a periodic parameter needs at least one value")
    tables = {
        name: t.reshape(1, -1, 1) if t.ndim < 2 else t.reshape(-1, *t.shape[-2:])
        for name, t in tables.items()
    }
    if len({table.shape[:2] for table in tables.values()}) > 1:
        raise ValueError("periodic parameters must have the same period and realizations")
    return given, tables


def _inputs(variables: Any, parameters: Any, periodic: Any) -> dict[str, Floats]:
    rows = {"variable": variables, "parameter": parameters, "periodic": periodic}
    return {Symbol(kind, i).key: row for kind in rows for i, row in enumerate(rows[kind])}


class Tangents(NamedTuple):
    """The orbits' path and, at its end, their frames and the logarithm of each vector's growth."""

    path: Floats
    frame: Floats
    growth: Floats
