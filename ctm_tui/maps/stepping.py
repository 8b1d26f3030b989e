"""Takes a stack of quantum states through steps of many kicks, by whichever method is chosen."""

from collections.abc import Generator, Sequence
from typing import TypeVar

import numpy as np

from ctm_tui.maps.arrays import Complexes
from ctm_tui.maps.banded import BandedOperator
from ctm_tui.maps.basis import Basis
from ctm_tui.maps.dynamics import INSTANT
from ctm_tui.maps.finite import require_finite_states
from ctm_tui.maps.fourier import LibraryStep
from ctm_tui.maps.planning import SMALLEST_BANDED_N, SMALLEST_FUSED_N
from ctm_tui.maps.probe import Findings, Probe, near_unit_norm, normalised
from ctm_tui.maps.split_step import SplitStep, Trains

_NUMBERS_AT_ONCE = 2**17

Returned = TypeVar("Returned")


def split_step(basis: Basis, trains: Trains, betas: Sequence[float]) -> SplitStep | LibraryStep:
    fused = basis.N >= SMALLEST_FUSED_N and not basis.N & (basis.N - 1)
    return SplitStep(basis, trains, betas) if fused else LibraryStep(basis, trains, betas)


def obstacle_to_band(basis: Basis, *, noisy: bool, modulated: bool) -> str:
    """Why the banded method does not apply, if it does not."""
    if noisy:
        return "with noise no two periods are alike"
    if modulated:
        return "this model's strength makes no two periods alike"
    if basis.dynamics.potential:
        return "the band is built for a kick that is a sum of sines"
    if basis.stages != INSTANT:
        return "the band is built for kicks of no length"
    return ""


class BandStep:
    """As `SplitStep`, for steps of `stride` periods that begin at a multiple of that."""

    def __init__(self, basis: Basis, trains: Trains, betas: Sequence[float], stride: int) -> None:
        noisy, modulated = bool(trains[0][0].noise), bool(trains[0][0].strength)
        if obstacle := obstacle_to_band(basis, noisy=noisy, modulated=modulated):
            raise ValueError(f"{obstacle}, so the method must be 'fft'")
        N = basis.N
        if N < SMALLEST_BANDED_N or N & (N - 1) or stride < 1 or stride & (stride - 1):
            raise ValueError(
                "the banded method needs powers of two for the stride and for N ≥"
                f" {SMALLEST_BANDED_N}"
            )
        self._single = basis.precision == "single"
        self.bands = [
            [BandedOperator(basis.depths(t), t.phases, free, stride, basis.dtype) for t in copies]
            for copies, (free,) in zip(trains, basis.free_factors(betas), strict=True)
        ]

    def advance(
        self, psi: Complexes, start: int, kicks: int, steps: int, probe: Probe
    ) -> Generator[None, None, Findings]:
        found, done = Findings.blank(psi, steps, probe), start // kicks
        # The band's kernel keeps only the densities on its way.
        by_amplitudes = probe.amplitudes or probe.overlaps
        at_once = 1 if by_amplitudes else max(1, _NUMBERS_AT_ONCE // psi.shape[-1])
        for row, bands in enumerate(self.bands):
            for band in bands:
                yield from band.build()
            states = found.psi[row]
            for step in range(0, steps, at_once):
                count = min(at_once, steps - step)
                densities = np.empty((len(bands), count, psi.shape[-1]))
                for copy, band in enumerate(bands):
                    states[copy], densities[copy] = band.apply(states[copy], count, done + step)
                if self._single:
                    states[:] = near_unit_norm(states)
                    densities /= np.maximum(densities.sum(axis=2, keepdims=True), 1e-300)
                if by_amplitudes:
                    shown = normalised(states) if self._single else states
                    found.take_amplitudes(probe, row, step, shown)
                else:
                    found.take_densities(probe, row, slice(step, step + count), densities)
                yield
        require_finite_states(found.psi)
        return found


Stepper = SplitStep | LibraryStep | BandStep


def without_pauses(work: Generator[None, None, Returned]) -> Returned:
    while True:
        try:
            next(work)
        except StopIteration as end:
            returned: Returned = end.value
            return returned
