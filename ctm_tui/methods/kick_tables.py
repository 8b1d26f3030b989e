"""exp(-iV/ħ) for the kicks of a train, in the order in which the fused split step keeps angles."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ctm_tui.arrays import TURN, Floats, aligned_empty
from ctm_tui.methods.layout import Layout
from ctm_tui.methods.stages import Stages
from ctm_tui.parts.kick_train import KickTrain
from ctm_tui.parts.potentials import Sines

_WEIGHTS_AT_ONCE = 2**14
# Up to this V/ħ, an angle in single precision is as exact as the kick that is rounded to it.
_DEEPEST_SINGLE_KICK = np.pi


class KickTables:
    """For any potentials. A table has a row for each kick, with a part for each different share."""

    def __init__(self, stages: Stages, layout: Layout, hbar: float) -> None:
        self._stages, self._layout, self._hbar = stages, layout, hbar
        self.row_size = 2 * layout.N * len(stages.shares)

    def room(self, trains: int, kicks: int, dtype: Any = np.float64) -> Floats:
        room = aligned_empty(trains * kicks * self.row_size, dtype)
        return room.reshape(trains, kicks, len(self._stages.shares), -1)

    def in_precision(self, tables: Floats) -> Floats:
        if tables.dtype == self._layout.dtype:
            return tables
        singles = aligned_empty(tables.size, np.float32).reshape(tables.shape)
        singles[:] = tables
        return singles

    def precision_for(self, trains: list[KickTrain]) -> Any:
        """In which their kicks may be computed."""
        return np.float64

    def filling(self, train: KickTrain, table: Floats, start: int, kicks: int) -> Iterator[None]:
        """Fills the table with the next kicks, again and again."""
        from ctm_tui.kernels.split import fill_kicks

        few, rows = len(table), table.reshape(-1, table.shape[-1])
        for done in range(0, kicks, few):
            turns = self._turns(train, start + done, min(few, kicks - done))
            fill_kicks(rows, turns.reshape(1, -1), np.ones((1, 1)))
            yield

    def _turns(self, train: KickTrain, start: int, kicks: int) -> Floats:
        """V/ħ in turns, with a quarter turn more under the imaginary parts."""
        theta, phases = TURN * self._layout.angles, train.phases_from(start, kicks)
        if not np.ptp(phases, axis=0).any():
            phases = phases[:1]
        strengths = train.strengths_from(start, kicks)[:, None, None]
        turns: Any = 0
        for potential, shares in zip(self._stages.potentials, self._stages.shares.T, strict=True):
            shape = potential.value(theta, phases.T[:, :, None, None])
            angles = train.k / self._hbar * shape * strengths
            turns = turns + angles[:, None] * (shares / TURN)[:, None, None]
        return np.stack([turns, turns + 0.25], axis=-2)


class SineTables(KickTables):
    """A sum of sines at any phases is a weighted sum of a few fixed waves, which is faster."""

    def __init__(self, stages: Stages, layout: Layout, hbar: float, sines: Sines) -> None:
        super().__init__(stages, layout, hbar)
        self._sines, self._active = sines, np.array(sines.harmonics) != 0

    def precision_for(self, trains: list[KickTrain]) -> Any:
        largest_share = max(1.0, np.abs(self._stages.shares).max())
        deepest = max(np.abs(self._sines.depths(t.k / self._hbar)).sum() for t in trains)
        return self._layout.dtype if largest_share * deepest <= _DEEPEST_SINGLE_KICK else np.float64

    def filling(self, train: KickTrain, table: Floats, start: int, kicks: int) -> Iterator[None]:
        from ctm_tui.kernels.split import fill_kicks

        few, rows = len(table), table.reshape(-1, table.shape[-1])
        waves = self._layout.waves(tuple((np.flatnonzero(self._active) + 1).tolist()))
        used = np.ones(len(waves), bool)
        if not (train.noise or train.phases.any()):
            used[len(waves) // 2 : -1] = False  # the sines, whose weights are then 0
        waves = waves[used].astype(table.dtype, copy=False)
        block, size = few * max(1, _WEIGHTS_AT_ONCE // few), few * len(self._stages.shares)
        for done in range(0, kicks, block):
            weights = self._weights(train, start + done, min(block, kicks - done))
            weights = np.ascontiguousarray(weights[:, used], table.dtype)
            for first in range(0, len(weights), size):
                fill_kicks(rows, waves, weights[first : first + size])
                yield

    def _weights(self, train: KickTrain, start: int, kicks: int) -> Floats:
        """Of the layout's waves, in turns, for each kick and each share of it."""
        depths = self._sines.depths(train.k / self._hbar)
        waves = depths / TURN * np.exp(1j * train.phases_from(start, kicks))
        factors = np.outer(train.strengths_from(start, kicks), self._stages.shares)
        waves = (waves[:, None, self._active] * factors[..., None]).reshape(factors.size, -1)
        quarter = np.full((factors.size, 1), 0.25)
        return np.hstack([waves.real, -waves.imag, quarter])


def tables_for(stages: Stages, layout: Layout, hbar: float) -> KickTables:
    match stages.potentials:
        case [Sines() as sines]:
            return SineTables(stages, layout, hbar, sines)
    return KickTables(stages, layout, hbar)
