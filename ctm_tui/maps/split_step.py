"""The tables of the fused split step, and the loop that feeds its kernel."""

from collections.abc import Generator, Iterator, Sequence
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from ctm_tui.maps.arrays import Complexes, Floats, Ints, aligned_empty
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.finite import require_finite_states
from ctm_tui.maps.kick import KickTrain
from ctm_tui.maps.layout import layout_of
from ctm_tui.maps.planning import MAX_KICK_TABLE_BYTES, SITE_KICKS_PER_PAUSE
from ctm_tui.maps.probe import Findings, Probe, near_unit_norm, normalised

_FRESH_KICK_BYTES = 2**18  # of kicks that are computed as they are needed
_WEIGHTS_AT_ONCE = 2**14
# Up to this V/ħ, an angle in single precision is as exact as the kick that is rounded to it.
_DEEPEST_SINGLE_KICK = np.pi

Trains = Sequence[Sequence[KickTrain]]  # by realization and copy


class SplitStep:
    """Takes a stack of states through their kicks. One train and one β may serve all of them."""

    def __init__(self, basis: Basis, trains: Trains, betas: Sequence[float]) -> None:
        self._basis, self._layout = basis, layout_of(basis.N, basis.dtype)
        self._schedule, self._shares = basis.schedule, np.array(basis.shares)
        # Realizations with the same train, or the same β, share its table.
        train_numbers: dict[KickTrain, int] = {}
        beta_numbers: dict[float, int] = {}
        self._tables_of = np.array(
            [
                [
                    (
                        train_numbers.setdefault(train, len(train_numbers)),
                        beta_numbers.setdefault(beta, len(beta_numbers)),
                    )
                    for train in copies
                ]
                for copies, beta in zip(trains, betas, strict=True)
            ],
            np.int64,
        )
        self._trains = list(train_numbers)
        self._frees = self._layout.packed(basis.free_factors(list(beta_numbers)) / basis.N)
        self._row_size = 2 * basis.N * self._shares.size
        period, row_bytes = self._trains[0].period, self._row_size * self._frees.itemsize
        self._period = period if period and period * row_bytes <= MAX_KICK_TABLE_BYTES else None

    def of_rows(self, rows: Ints) -> Self:
        """For some of the realizations, with the tables shared."""
        part = copy(self)
        part._tables_of = self._tables_of[rows]
        if self._period:
            part._tables = self._tables
        return part

    def advance(
        self, psi: Complexes, start: int, kicks: int, steps: int, probe: Probe
    ) -> Generator[None, None, Findings]:
        """`steps` steps of so many `kicks` each, from the time `start`. It pauses often."""
        from ctm_tui.maps.kernels.split import split_steps

        layout, states = self._layout, self._layout.packed(psi)
        weights, spans, room, *results = self._instruments(psi.shape, steps, probe)
        tables_of = np.broadcast_to(self._tables_of, (*psi.shape[:2], 2))
        for rows, own, trains in self._batches(tables_of.copy()):
            instruments = (weights, spans, room, *(result[rows] for result in results))
            sites = own.size // 2 * len(self._schedule) * max(layout.N, 256)
            most = max(1, SITE_KICKS_PER_PAUSE // sites)
            for done, count, tables, row in self._stretches(trains, start, kicks * steps, most):
                split_steps(
                    states[rows],
                    tables,
                    self._frees,
                    own,
                    self._schedule,
                    layout.top,
                    layout.twiddles,
                    row,
                    done,
                    count,
                    kicks,
                    instruments,
                )
                yield
        return self._findings(probe, states, *results)

    def _instruments(self, shape: tuple[int, ...], steps: int, probe: Probe) -> tuple[Any, ...]:
        from ctm_tui.maps.kernels.measuring import BLOCK

        layout, (realizations, copies, N) = self._layout, shape
        weights = layout.ordered(np.empty((0, N)) if probe.weights is None else probe.weights)
        used = np.abs(weights).reshape(len(weights), N // BLOCK, BLOCK).max(axis=2) != 0
        spans = np.column_stack([used.argmax(axis=1), N // BLOCK - used[:, ::-1].argmax(axis=1)])
        recorded = steps if probe.amplitudes or probe.densities else 0
        no_totals = np.empty((realizations, copies, 0))
        return (
            weights,
            np.ascontiguousarray(spans, np.int64),
            aligned_empty(copies * N).reshape(copies, N),
            np.empty((realizations, copies, steps, len(weights))),
            no_totals if probe.totals is None else layout.ordered(probe.totals),
            np.empty((realizations, steps if probe.overlaps else 0, 3)),
            np.empty((realizations, copies, recorded, 2 * N), layout.dtype),
        )

    def _findings(self, probe: Probe, states: Floats, *results: Floats) -> Findings:
        layout, (means, totals, overlaps, records) = self._layout, results
        psi, amplitudes = layout.unpacked(states), layout.unpacked(records)
        require_finite_states(psi)
        if layout.dtype is np.float32:
            psi, amplitudes = near_unit_norm(psi), normalised(amplitudes)
        squared = amplitudes if probe.densities else amplitudes[:, :, :0]
        return Findings(
            psi,
            means,
            layout.unordered(totals) if totals.size else totals,
            overlaps[..., 0] + 1j * overlaps[..., 1],
            overlaps[..., 2],
            amplitudes,
            squared.real**2 + squared.imag**2,
        )

    def _batches(self, tables_of: Ints) -> Iterator[tuple[slice, Ints, list[KickTrain]]]:
        """The rows that one call takes, the numbers of their tables, and the trains of those."""
        if self._period or len(self._trains) == 1:
            yield slice(None), tables_of, self._trains
            return
        for row, own in enumerate(tables_of):
            trains = [self._trains[number] for number in own[:, 0]]
            own[:, 0] = range(len(trains))
            yield slice(row, row + 1), own[None], trains

    def _stretches(
        self, trains: list[KickTrain], start: int, kicks: int, most: int
    ) -> Iterator[tuple[int, int, Floats, int]]:
        """The kicks done, those to do next, their tables, and the row of those to begin with."""
        if self._period:
            for done in range(0, kicks, most):
                yield done, min(most, kicks - done), self._tables, (start + done) % self._period
            return
        dtype = np.dtype(self._layout.dtype if self._is_shallow(trains) else np.float64)
        row_bytes = dtype.itemsize * self._row_size * len(trains)
        few = min(most, kicks, max(1, _FRESH_KICK_BYTES // row_bytes))
        room = self._room(len(trains), few, dtype)
        fillers = [self._filling(*pair, start, kicks) for pair in zip(trains, room, strict=True)]
        for done, _ in zip(range(0, kicks, few), zip(*fillers, strict=True), strict=True):
            yield done, min(few, kicks - done), self._in_precision(room), 0

    @cached_property
    def _tables(self) -> Floats:
        period = self._period or 0
        room = self._room(len(self._trains), period)
        for train, table in zip(self._trains, room, strict=True):
            next(self._filling(train, table, 0, period))
        return self._in_precision(room)

    def _is_shallow(self, trains: list[KickTrain]) -> bool:
        if self._basis.dynamics.potential:
            return False
        return all(np.abs(self._basis.depths(t)).sum() <= _DEEPEST_SINGLE_KICK for t in trains)

    def _room(self, trains: int, kicks: int, dtype: Any = np.float64) -> Floats:
        room = aligned_empty(trains * kicks * self._row_size, dtype)
        return room.reshape(trains, kicks, self._shares.size, -1)

    def _in_precision(self, tables: Floats) -> Floats:
        if tables.dtype == self._layout.dtype:
            return tables
        singles = aligned_empty(tables.size, np.float32).reshape(tables.shape)
        singles[:] = tables
        return singles

    def _filling(self, train: KickTrain, table: Floats, start: int, kicks: int) -> Iterator[None]:
        """Fills the table with exp(-iV/ħ) of the next kicks, again and again."""
        from ctm_tui.maps.kernels.split import fill_kicks

        few, rows = len(table), table.reshape(-1, table.shape[-1])
        if self._basis.dynamics.potential:
            for done in range(0, kicks, few):
                turns = self._turns(train, start + done, min(few, kicks - done))
                fill_kicks(rows, turns.reshape(1, -1), np.ones((1, 1)))
                yield
            return
        waves = self._layout.waves(tuple(train.orders[train.harmonics != 0].tolist()))
        used = np.ones(len(waves), bool)
        if not (train.noise or train.phases.any()):
            used[len(waves) // 2 : -1] = False  # the sines, whose weights are then 0
        waves = waves[used].astype(table.dtype, copy=False)
        block, size = few * max(1, _WEIGHTS_AT_ONCE // few), few * self._shares.size
        for done in range(0, kicks, block):
            weights = self._weights(train, start + done, min(block, kicks - done))
            weights = np.ascontiguousarray(weights[:, used], table.dtype)
            for first in range(0, len(weights), size):
                fill_kicks(rows, waves, weights[first : first + size])
                yield

    def _weights(self, train: KickTrain, start: int, kicks: int) -> Floats:
        """Of the layout's waves, in turns, for each kick and each share of it."""
        active = train.harmonics != 0
        waves = (
            self._basis.depths(train) / (2 * np.pi) * np.exp(1j * train.phases_from(start, kicks))
        )
        factors = np.outer(train.strengths_from(start, kicks), self._shares)
        waves = (waves[:, None, active] * factors[..., None]).reshape(factors.size, -1)
        quarter = np.full((factors.size, 1), 0.25)
        return np.hstack([waves.real, -waves.imag, quarter])

    def _turns(self, train: KickTrain, start: int, kicks: int) -> Floats:
        """V/ħ in turns, with a quarter turn more under the imaginary parts."""
        angles = self._basis.kick_angles(train, start, kicks, 2 * np.pi * self._layout.angles)
        turns = angles[:, None] * (self._shares / (2 * np.pi))[:, None, None]
        return np.stack([turns, turns + 0.25], axis=-2)
