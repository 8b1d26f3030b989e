"""What is to be taken from a stack of quantum states at each sample, and what was taken.

A stack has the shape (realizations, copies, N). The copies of a realization run side by side.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ctm_tui.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Sampling:
    """Each row of `weights` is a function of n to average. |ψ_n|² is added to the `totals`."""

    weights: Floats | None = None
    totals: Floats | None = None
    overlaps: bool = False
    amplitudes: bool = False
    densities: bool = False


@dataclass(eq=False)
class Taken:
    """`psi` is the stack at the end. Behind its axes, `means`, `amplitudes` and `densities` have
    the sample.

    `overlaps` is ⟨ψ|ψ'⟩ of two copies by realization and sample, and `plateaus` is Σ|ψ_n ψ'_n|².
    """

    psi: Complexes
    means: Floats
    totals: Floats
    overlaps: Complexes
    plateaus: Floats
    amplitudes: Complexes
    densities: Floats

    @classmethod
    def blank(cls, psi: Complexes, count: int, sampling: Sampling) -> "Taken":
        """What was not asked for is empty."""
        realizations, copies, N = psi.shape
        functions = 0 if sampling.weights is None else len(sampling.weights)
        pairs = realizations, count if sampling.overlaps else 0
        no_totals = np.empty((realizations, copies, 0))
        return cls(
            psi.copy(),
            np.empty((realizations, copies, count, functions)),
            no_totals if sampling.totals is None else sampling.totals.copy(),
            np.empty(pairs, complex),
            np.empty(pairs),
            np.empty((realizations, copies, count if sampling.amplitudes else 0, N), complex),
            np.empty((realizations, copies, count if sampling.densities else 0, N)),
        )

    def of(self, chosen: NDArray[np.bool_]) -> "Taken":
        """Of some of the realizations."""
        return Taken(*(array[chosen] for array in vars(self).values()))

    def take_densities(
        self, sampling: Sampling, rows: slice, samples: slice, densities: Floats
    ) -> None:
        """By row, copy and sample. No bit depends on how many samples come at once."""
        if sampling.densities:
            self.densities[rows, :, samples] = densities
        if sampling.weights is not None:
            self.means[rows, :, samples] = np.vecdot(densities[..., None, :], sampling.weights)
        if sampling.totals is not None:
            densities[:, :, 0] += self.totals[rows]
            self.totals[rows] = densities.sum(axis=2)

    def take_amplitudes(
        self, sampling: Sampling, rows: slice, sample: int, psi: Complexes, *, rescale: bool
    ) -> None:
        """By row and copy, at one sample. With `rescale`, their norm need not be 1."""
        needs_densities = sampling.weights is not None or sampling.totals is not None
        if not (needs_densities or sampling.overlaps or sampling.amplitudes or sampling.densities):
            return
        densities = np.square(psi.real)
        densities += np.square(psi.imag)
        if rescale:
            squared_norms = np.maximum(densities.sum(axis=-1, keepdims=True), 1e-300)
            densities /= squared_norms
            if sampling.amplitudes or sampling.overlaps:
                psi = psi * squared_norms**-0.5
        if sampling.amplitudes:
            self.amplitudes[rows, :, sample] = psi
        if sampling.overlaps:
            self.overlaps[rows, sample] = np.vecdot(psi[:, 0], psi[:, 1])
            self.plateaus[rows, sample] = np.vecdot(densities[:, 0], densities[:, 1])
        self.take_densities(sampling, rows, slice(sample, sample + 1), densities[:, :, None])


def normalised(states: Complexes) -> Complexes:
    return states / np.maximum(norms(states), 1e-300)


def norms(states: Complexes) -> Floats:
    return np.asarray(np.sqrt((states.real**2 + states.imag**2).sum(axis=-1, keepdims=True)))


def near_unit_norm(states: Complexes) -> Complexes:
    """Scaled by a power of two, which changes no bit of what follows."""
    return np.asarray(states / 2.0 ** np.rint(np.log2(np.maximum(norms(states), 1e-150))))
