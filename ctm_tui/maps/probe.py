"""What is to be measured on a stack of quantum states after each step, and what was found.

A stack has the shape (realizations, copies, N). The copies of a realization run side by side.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ctm_tui.maps.arrays import Complexes, Floats


@dataclass(frozen=True, eq=False)
class Probe:
    """Each row of `weights` is a function of n to average. |ψ_n|² is added to the `totals`."""

    weights: Floats | None = None
    totals: Floats | None = None
    overlaps: bool = False
    amplitudes: bool = False
    densities: bool = False


@dataclass(eq=False)
class Findings:
    """`psi` is the stack at the end. Behind its axes, `means`, `amplitudes` and `densities` have
    the step.

    `overlaps` is ⟨ψ|ψ'⟩ of two copies by realization and step, and `plateaus` is Σ|ψ_n ψ'_n|².
    """

    psi: Complexes
    means: Floats
    totals: Floats
    overlaps: Complexes
    plateaus: Floats
    amplitudes: Complexes
    densities: Floats

    @classmethod
    def blank(cls, psi: Complexes, steps: int, probe: Probe) -> "Findings":
        """What was not asked for is empty."""
        realizations, copies, N = psi.shape
        count = 0 if probe.weights is None else len(probe.weights)
        pairs = realizations, steps if probe.overlaps else 0
        return cls(
            psi.copy(),
            np.empty((realizations, copies, steps, count)),
            np.empty((realizations, copies, 0)) if probe.totals is None else probe.totals.copy(),
            np.empty(pairs, complex),
            np.empty(pairs),
            np.empty((realizations, copies, steps if probe.amplitudes else 0, N), complex),
            np.empty((realizations, copies, steps if probe.densities else 0, N)),
        )

    def of(self, chosen: NDArray[np.bool_]) -> "Findings":
        """Of some of the realizations."""
        return Findings(*(array[chosen] for array in vars(self).values()))

    def take_densities(self, probe: Probe, row: int, steps: slice, densities: Floats) -> None:
        """Of one realization, by copy and step. No bit depends on how many steps come at once."""
        if probe.densities:
            self.densities[row, :, steps] = densities
        if probe.weights is not None:
            self.means[row, :, steps] = np.vecdot(densities[:, :, None], probe.weights)
        if probe.totals is not None:
            densities[:, 0] += self.totals[row]
            self.totals[row] = densities.sum(axis=1)

    def take_amplitudes(self, probe: Probe, row: int, step: int, copies: Complexes) -> None:
        """Of one realization, after one step."""
        densities = copies.real**2 + copies.imag**2
        if probe.amplitudes:
            self.amplitudes[row, :, step] = copies
        if probe.overlaps:
            self.overlaps[row, step] = np.vdot(copies[0], copies[1])
            self.plateaus[row, step] = np.vdot(densities[0], densities[1])
        self.take_densities(probe, row, slice(step, step + 1), densities[:, None])


def normalised(states: Complexes) -> Complexes:
    return states / np.maximum(norms(states), 1e-300)


def norms(states: Complexes) -> Floats:
    return np.asarray(np.sqrt((states.real**2 + states.imag**2).sum(axis=-1, keepdims=True)))


def near_unit_norm(states: Complexes) -> Complexes:
    """Scaled by a power of two, which changes no bit of what follows."""
    return np.asarray(states / 2.0 ** np.rint(np.log2(np.maximum(norms(states), 1e-150))))
