"""Takes states through whole periods at once, by the banded operator of those."""

from collections.abc import Generator
from copy import copy
from typing import Self

import numpy as np

from ctm_tui.arrays import Complexes, Ints
from ctm_tui.methods.band_operator import BandedOperator
from ctm_tui.methods.interface import PRECISIONS, WaveProblem
from ctm_tui.methods.planning import SMALLEST_BANDED_N
from ctm_tui.methods.sampling import Sampling, Taken, near_unit_norm
from ctm_tui.methods.stages import free_factors
from ctm_tui.parts.finite import require_finite_states
from ctm_tui.parts.potentials import Sines
from ctm_tui.parts.sequence import Steps

_NUMBERS_AT_ONCE = 2**17


class Band:
    """For samples after `stride` periods, which begin at a multiple of that."""

    @staticmethod
    def obstacle(steps: Steps, *, noisy: bool, modulated: bool) -> str:
        """Why it does not apply, if it does not."""
        if noisy:
            return "with noise no two periods are alike"
        if modulated:
            return "this model's strength makes no two periods alike"
        if not all(isinstance(impulse.potential, Sines) for impulse in steps.impulses):
            return "the band is built for a kick that is a sum of sines"
        if not steps.sines:
            return "the band is built for kicks of no length, with one free step between them"
        return ""

    def __init__(self, problem: WaveProblem, stride: int) -> None:
        steps, space, batches = problem.steps, problem.space, problem.batches
        first, N = batches[0].trains[0], space.N
        if obstacle := self.obstacle(
            steps, noisy=bool(first.noise), modulated=bool(first.strength)
        ):
            raise ValueError(f"{obstacle}, so the method must be 'fft'")
        if N < SMALLEST_BANDED_N or N & (N - 1) or stride < 1 or stride & (stride - 1):
            raise ValueError(
                "the banded method needs powers of two for the stride and for N ≥"
                f" {SMALLEST_BANDED_N}"
            )
        assert steps.sines
        depths, dtype = steps.sines.depths, PRECISIONS[problem.precision]
        frees = free_factors(tuple(steps.flights), space, batches[0].centres)
        self._single = problem.precision == "single"
        self._bands = [
            [
                BandedOperator(depths(t.k / space.hbar), t.phases, free, stride, dtype)
                for t in trains
            ]
            for free, *trains in zip(frees, *(batch.trains for batch in batches), strict=True)
        ]

    def of_rows(self, rows: Ints) -> Self:
        part = copy(self)
        vars(part)["_bands"] = [self._bands[row] for row in rows]
        return part

    def advance(
        self, psi: Complexes, start: int, kicks: int, count: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        taken, done = Taken.blank(psi, count, sampling), start // kicks
        # The band's kernel keeps only the densities on its way.
        by_amplitudes = sampling.amplitudes or sampling.overlaps
        at_once = 1 if by_amplitudes else max(1, _NUMBERS_AT_ONCE // psi.shape[-1])
        for row, bands in enumerate(self._bands):
            for band in bands:
                yield from band.build()
            rows, states = slice(row, row + 1), taken.psi[row]
            for sample in range(0, count, at_once):
                ahead = min(at_once, count - sample)
                densities = np.empty((len(bands), ahead, psi.shape[-1]))
                for own, band in enumerate(bands):
                    states[own], densities[own] = band.apply(states[own], ahead, done + sample)
                if self._single:
                    states[:] = near_unit_norm(states)
                    densities /= np.maximum(densities.sum(axis=2, keepdims=True), 1e-300)
                if by_amplitudes:
                    taken.take_amplitudes(
                        sampling, rows, sample, states[None], rescale=self._single
                    )
                else:
                    samples = slice(sample, sample + ahead)
                    taken.take_densities(sampling, rows, samples, densities[None])
                yield
        require_finite_states(taken.psi)
        return taken
