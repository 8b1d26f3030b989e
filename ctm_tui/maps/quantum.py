"""The quantum typical map: per kick exp(-i V_t(θ)/ħ), then exp(-i ħ (n + β)²/2)."""

import math
from collections.abc import Callable, Generator, Sequence
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Complexes, Floats, Ints, real
from ctm_tui.maps.banded import BandedOperator
from ctm_tui.maps.fourier import LibraryStep
from ctm_tui.maps.kick import phase_table, single
from ctm_tui.maps.planning import SMALLEST_BANDED_N, SMALLEST_FUSED_N
from ctm_tui.maps.split_step import SplitStep

_SITE_KICKS_PER_PAUSE = 2**22
_NUMBERS_AT_ONCE = 2**15
_TYPES = {"double": np.float64, "single": np.float32}


class QuantumMap:
    """The map with the potential V_t(θ) = k Σ a_m cos(mθ + α[t mod T, m]) / m, on N momenta.

    A state holds ψ_n for n = -N/2 … N/2 - 1 along its last axis, with ψ(θ) = Σ ψ_n exp(inθ).
    `beta` is the quasi-momentum: p = ħ (n + β). `noise(start, kicks)` gives what is added to the
    phase of each of those kicks.
    """

    def __init__(
        self,
        k: float,
        phases: ArrayLike,
        hbar: float,
        N: int,
        harmonics: Sequence[float] = (1.0,),
        *,
        beta: float = 0.0,
        precision: Literal["double", "single"] = "double",
        noise: Callable[[int, int], Floats] | None = None,
    ) -> None:
        self._phases = phase_table(phases, harmonics)
        if self._phases.ndim != 2:
            raise ValueError("the quantum map takes the phases of one realization")
        if precision not in _TYPES:
            raise ValueError("precision must be 'double' or 'single'")
        self.precision = precision
        hbar, self._dtype, self._noise = float(hbar), _TYPES[precision], noise
        self._depths = single(k) / hbar * real(harmonics) / np.arange(1, len(harmonics) + 1)
        self.n: Ints = np.arange(N) - N // 2
        self._free = np.exp(-0.5j * hbar * (self.n + float(beta)) ** 2)

    def __getstate__(self) -> dict[str, object]:
        """Without the tables, which are large and are made again."""
        return {name: value for name, value in vars(self).items() if name != "_step"}

    def evolve(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The state, or stack of states, `kicks` kicks after the time `start`, by FFT."""
        if kicks < 0 or np.shape(psi)[-1:] != self.n.shape:
            raise ValueError(f"give states of length {self.n.size}, and kicks of 0 or more")
        states = np.array(psi, np.complex128, order="C").reshape(-1, self.n.size)
        if kicks and states.size:
            before, (states,) = states, self._step.path(states, int(kicks), 1, int(start))
            if self._dtype is np.float32:
                states *= _norms(before) / np.maximum(_norms(states), 1e-300)
        return states.reshape(np.shape(psi))

    def propagator(
        self, stride: int = 1, method: Literal["fft", "banded"] = "banded"
    ) -> "Propagator":
        """A way to take many steps of `stride` periods each."""
        N = self.n.size
        if method not in ("fft", "banded"):
            raise ValueError("method must be 'fft' or 'banded'; params.plan(periods) chooses one")
        if method == "fft":
            return Propagator(self, stride * len(self._phases), None)
        if self._noise:
            raise ValueError("with noise no two periods are alike, so the method must be 'fft'")
        if N < SMALLEST_BANDED_N or N & (N - 1) or stride < 1 or stride & (stride - 1):
            raise ValueError(
                "the banded method needs powers of two for the stride and for N ≥"
                f" {SMALLEST_BANDED_N}"
            )
        return Propagator(
            self,
            stride * len(self._phases),
            BandedOperator(self._depths, self._phases, self._free, stride, self._dtype),
        )

    def _phases_from(self, start: int, kicks: int) -> Floats:
        phases = self._phases[(start + np.arange(kicks)) % len(self._phases)]
        if self._noise:
            phases += np.outer(self._noise(start, kicks), np.arange(1, self._depths.size + 1))
        return phases

    @cached_property
    def _step(self) -> SplitStep | LibraryStep:
        N, period = self.n.size, None if self._noise else len(self._phases)
        if N < SMALLEST_FUSED_N or N & (N - 1):
            return LibraryStep(self._depths, self._phases_from, period, self._free)
        return SplitStep(self._depths, self._phases_from, period, self._free, self._dtype)


def _norms(states: Complexes) -> Floats:
    return np.asarray(np.sqrt((states.real**2 + states.imag**2).sum(axis=1, keepdims=True)))


class Propagator:
    """Takes steps of whole periods. Get one from `QuantumMap.propagator`."""

    def __init__(self, quantum_map: QuantumMap, kicks: int, band: BandedOperator | None) -> None:
        self._map, self._kicks, self._band = quantum_map, kicks, band

    def advance(
        self, psi: Complexes, steps: int, *, done: int = 0
    ) -> Generator[None, None, tuple[Complexes, Floats]]:
        """Use as `psi, densities = yield from propagator.advance(psi, steps)` in an analysis.

        `densities[i]` is |ψ_n|² after step i + 1. The generator pauses often, also while it builds
        the band. Given the steps already `done`, the bits do not depend on how a run is cut up.
        In single precision the densities sum to 1, and the norm of ψ to within a factor of 2.
        """
        if np.shape(psi) != self._map.n.shape:
            raise ValueError(f"psi needs the shape {self._map.n.shape}, not {np.shape(psi)}")
        psi = np.asarray(psi, np.complex128)
        if self._band:
            yield from self._band.build()
            psi, densities = self._band.apply(psi, steps, done)
        else:
            psi, densities = yield from self._by_fft(psi, steps, done)
        if self._map._dtype is np.float32 and steps:
            # The state is only scaled by a power of two, which changes no bit of what follows.
            norms = np.maximum(densities.sum(axis=1, keepdims=True), 1e-300)
            return psi / 2.0 ** round(math.log2(norms[-1, 0]) / 2), densities / norms
        return psi, densities

    def _by_fft(
        self, psi: Complexes, steps: int, done: int
    ) -> Generator[None, None, tuple[Complexes, Floats]]:
        densities, path = np.empty((steps, psi.size)), psi[None, None]
        chunk = max(1, _SITE_KICKS_PER_PAUSE // max(psi.size, 1024))
        together = max(1, min(chunk // self._kicks, _NUMBERS_AT_ONCE // psi.size))
        for step in range(0, steps, together):
            count, now = min(together, steps - step), (done + step) * self._kicks
            for kick in range(0, self._kicks, chunk):
                path = self._map._step.path(
                    path[-1], min(chunk, self._kicks - kick), count, now + kick
                )
                yield
            densities[step : step + count] = path[:, 0].real ** 2 + path[:, 0].imag ** 2
        return path[-1, 0], densities
