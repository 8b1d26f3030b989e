"""The fused split step: any list of kicks and drifts, in one kernel that also takes the samples."""

from collections.abc import Callable, Generator, Iterator
from copy import copy
from functools import cached_property
from typing import Any, Self

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints, aligned_empty
from ctm_tui.methods.interface import PRECISIONS, WaveProblem
from ctm_tui.methods.kick_tables import tables_for
from ctm_tui.methods.layout import layout_of
from ctm_tui.methods.planning import MAX_KICK_TABLE_BYTES, SITE_KICKS_PER_PAUSE, SMALLEST_FUSED_N
from ctm_tui.methods.sampling import Sampling, Taken, near_unit_norm, normalised
from ctm_tui.methods.stages import free_factors, stages_of
from ctm_tui.parts.finite import require_finite_states
from ctm_tui.parts.kick_train import KickTrain
from ctm_tui.parts.sequence import Steps

_FRESH_KICK_BYTES = 2**18  # of kicks that are computed as they are needed


class SplitStep:
    @staticmethod
    def takes(steps: Steps, N: int) -> bool:
        is_power_of_two = not N & (N - 1)
        return bool(steps.impulses) and not steps.own and N >= SMALLEST_FUSED_N and is_power_of_two

    def __init__(self, problem: WaveProblem) -> None:
        space, stages = problem.space, stages_of(problem.steps)
        self._layout = layout = layout_of(space.N, PRECISIONS[problem.precision])
        self._schedule, self._kicks = stages.schedule, tables_for(stages, layout, space.hbar)
        # Realizations with the same train, or the same centre, share its table.
        trains: dict[KickTrain, int] = {}
        centres: dict[float, int] = {}
        batches = problem.batches
        self._tables_of = np.empty((len(batches[0]), len(batches), 2), np.int64)
        for number, batch in enumerate(batches):
            self._tables_of[:, number, 0] = [
                trains.setdefault(t, len(trains)) for t in batch.trains
            ]
        own_centres = [centres.setdefault(c, len(centres)) for c in batches[0].centres.tolist()]
        self._tables_of[:, :, 1] = np.array(own_centres)[:, None]
        self._trains, different = list(trains), np.array(list(centres))
        frees = np.stack([free_factors(run, space, different) for run in stages.flights], axis=1)
        self._frees = layout.packed(frees / space.N)
        self._before = free_factors(stages.before, space, different) if stages.before else None
        period, row_bytes = self._trains[0].period, self._kicks.row_size * self._frees.itemsize
        self._period = period if period and period * row_bytes <= MAX_KICK_TABLE_BYTES else None

    def of_rows(self, rows: Ints) -> Self:
        part = copy(self)
        vars(part)["_tables_of"] = self._tables_of[rows]
        if self._period:
            vars(part)["_tables"] = self._tables
        return part

    def advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        if self._before is None:
            return (yield from self._advance(psi, start, kicks, count, sampling))
        before = self._before[self._tables_of[:, :, 1]]
        taken = yield from self._advance(psi * before, start, kicks, count, sampling)
        taken.psi *= before.conj()
        taken.amplitudes *= before.conj()[:, :, None]
        return taken

    def one_kick(self) -> Callable[[Complexes, int], Complexes]:
        """A quick function of states by row and n, which it changes, and of the time.

        The kicks must repeat and fit in a table, and the steps must begin with one.
        """
        from ctm_tui.kernels.split import split_step_in_place

        layout, period = self._layout, self._period or 1
        tables_of = np.ascontiguousarray(self._tables_of[:, 0])
        tables = self._tables, self._frees, tables_of, self._schedule, layout.top, layout.twiddles

        def kicked(psi: Complexes, t: int) -> Complexes:
            room = aligned_empty(2 * layout.N)  # a new one, since threads may share a system
            split_step_in_place(psi.view(np.float64), layout.parts, room, *tables, t % period)
            return psi

        return kicked

    def _advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        from ctm_tui.kernels.split import split_steps

        layout, states = self._layout, self._layout.packed(psi)
        weights, spans, room, *results = self._instruments(psi.shape, count, sampling)
        tables_of = np.broadcast_to(self._tables_of, (*psi.shape[:2], 2))
        for rows, own, trains in self._calls(tables_of.copy()):
            instruments = (weights, spans, room, *(result[rows] for result in results))
            sites = own.size // 2 * len(self._schedule) * max(layout.N, 256)
            most = max(1, SITE_KICKS_PER_PAUSE // sites)
            for done, ahead, tables, row in self._stretches(trains, start, kicks * count, most):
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
                    ahead,
                    kicks,
                    instruments,
                )
                yield
        return self._taken(sampling, states, *results)

    def _instruments(
        self, shape: tuple[int, ...], count: int, sampling: Sampling
    ) -> tuple[Any, ...]:
        from ctm_tui.kernels.measuring import BLOCK

        layout, (realizations, copies, N) = self._layout, shape
        weights = layout.ordered(np.empty((0, N)) if sampling.weights is None else sampling.weights)
        used = np.abs(weights).reshape(len(weights), N // BLOCK, BLOCK).max(axis=2) != 0
        spans = np.column_stack([used.argmax(axis=1), N // BLOCK - used[:, ::-1].argmax(axis=1)])
        recorded = count if sampling.amplitudes or sampling.densities else 0
        no_totals = np.empty((realizations, copies, 0))
        return (
            weights,
            np.ascontiguousarray(spans, np.int64),
            aligned_empty(copies * N).reshape(copies, N),
            np.empty((realizations, copies, count, len(weights))),
            no_totals if sampling.totals is None else layout.ordered(sampling.totals),
            np.empty((realizations, count if sampling.overlaps else 0, 3)),
            np.empty((realizations, copies, recorded, 2 * N), layout.dtype),
        )

    def _taken(self, sampling: Sampling, states: Floats, *results: Floats) -> Taken:
        layout, (means, totals, overlaps, records) = self._layout, results
        psi, amplitudes = layout.unpacked(states), layout.unpacked(records)
        require_finite_states(psi)
        if layout.dtype is np.float32:
            psi, amplitudes = near_unit_norm(psi), normalised(amplitudes)
        squared = amplitudes if sampling.densities else amplitudes[:, :, :0]
        return Taken(
            psi,
            means,
            layout.unordered(totals) if totals.size else totals,
            overlaps[..., 0] + 1j * overlaps[..., 1],
            overlaps[..., 2],
            amplitudes,
            squared.real**2 + squared.imag**2,
        )

    def _calls(self, tables_of: Ints) -> Iterator[tuple[slice, Ints, list[KickTrain]]]:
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
        tables, dtype = self._kicks, np.dtype(self._kicks.precision_for(trains))
        row_bytes = dtype.itemsize * tables.row_size * len(trains)
        few = min(most, kicks, max(1, _FRESH_KICK_BYTES // row_bytes))
        room = tables.room(len(trains), few, dtype)
        fillers = [tables.filling(*pair, start, kicks) for pair in zip(trains, room, strict=True)]
        for done, _ in zip(range(0, kicks, few), zip(*fillers, strict=True), strict=True):
            yield done, min(few, kicks - done), tables.in_precision(room), 0

    @cached_property
    def _tables(self) -> Floats:
        period = self._period or 0
        room = self._kicks.room(len(self._trains), period)
        for train, table in zip(self._trains, room, strict=True):
            next(self._kicks.filling(train, table, 0, period))
        return self._kicks.in_precision(room)
