"""A user's steps in Python, with the kicks and drifts between them in the fused kernel."""

import numpy as np

from ctm_tui.arrays import Complexes
from ctm_tui.methods.interface import WaveProblem
from ctm_tui.methods.plain import Move, PlainWaves, move_of
from ctm_tui.methods.planning import MAX_KICK_TABLE_BYTES
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.methods.split_step import SplitStep
from ctm_tui.parts.actions import Action, Impulse, OwnStep
from ctm_tui.parts.at import At
from ctm_tui.parts.sequence import Steps


class Interleaved(PlainWaves):
    """In double precision."""

    @staticmethod
    def takes(problem: WaveProblem) -> bool:
        """Kicks that repeat, and fit in a table."""
        kicks, N = Steps(tuple(problem.steps.impulses)), problem.space.N
        period = problem.batches[0].trains[0].period
        if not (period and SplitStep.takes(kicks, N)):
            return False
        return 16 * N * period * len(kicks.actions) <= MAX_KICK_TABLE_BYTES

    def _moves_for(self, at: At) -> list[Move]:
        moves = []
        for run in _runs(self._problem.steps):
            if isinstance(run[0], Impulse):
                problem = WaveProblem(Steps(tuple(run)), at.space, [at.batch])
                moves.append(SplitStep(problem).one_kick())
            else:
                moves += [move_of(action, at) for action in run]
        return moves

    def _take(
        self, taken: Taken, sampling: Sampling, rows: slice, sample: int, states: list[Complexes]
    ) -> None:
        from ctm_tui.kernels.measuring import measure_in_order

        needs_more = sampling.amplitudes or sampling.overlaps or sampling.densities
        if needs_more or sampling.weights is None or len(states) > 1:
            super()._take(taken, sampling, rows, sample, states)
            return
        (psi,) = states
        density, means = np.empty(psi.shape[-1]), np.empty((len(psi), len(sampling.weights)))
        totals = taken.totals[rows, 0]
        measure_in_order(psi.view(np.float64), sampling.weights, density, means, totals)
        taken.means[rows, 0, sample] = means


def _runs(steps: Steps) -> list[list[Action]]:
    """A kick goes with the kicks and drifts that follow it. Any other step stands alone."""
    runs: list[list[Action]] = []
    for action in steps:
        if runs and isinstance(runs[-1][0], Impulse) and not isinstance(action, OwnStep):
            runs[-1].append(action)
        else:
            runs.append([action])
    return runs
