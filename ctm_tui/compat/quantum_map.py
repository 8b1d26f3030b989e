"""`QuantumMap` and its propagator, and the maps of several realizations."""

import operator
from collections.abc import Callable, Generator, Sequence
from copy import copy
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.arrays import Complexes, Floats, Ints, real
from ctm_tui.compat.classical_map import single
from ctm_tui.compat.systems import keys_with, steps_of_sines, system_with_kicks
from ctm_tui.core.evolution import Evolution
from ctm_tui.methods.interface import PRECISIONS
from ctm_tui.methods.sampling import Sampling, Taken
from ctm_tui.parts.kick_train import KickTrain, phase_table

_NUMBERS_AT_ONCE = 2**17


class QuantumMap:
    """The map with the potential V_t(θ) = k Σ a_m cos(mθ + α[t mod T, m]) / m, on N momenta.

    A state holds ψ_n for n = -N/2 … N/2 - 1 along its last axis, with ψ(θ) = Σ ψ_n exp(inθ).
    `beta` is the quasi-momentum: p = ħ (n + β). `noise(start, kicks)` gives what is added to the
    phase of each of those kicks.

    Attributes:
        precision: `double` or `single`.
        n: The momenta of the basis.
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
        table = phase_table(phases, harmonics)
        if table.ndim != 2:
            raise ValueError("the quantum map takes the phases of one realization")
        if precision not in PRECISIONS:
            raise ValueError("precision must be 'double' or 'single'")
        if not 1 <= N == int(N):
            raise ValueError("N must be a whole number of momenta, 1 or more")
        train = KickTrain(single(k), table, noise)
        if not (hbar and np.isfinite([train.k / hbar, hbar, beta]).all()):
            raise ValueError("k, hbar and beta must be finite, and hbar cannot be 0")
        keys = keys_with({"hbar": float(hbar), "N": int(N), "precision": precision})
        steps = steps_of_sines(tuple(real(harmonics).tolist()))
        _set_up(self, system_with_kicks(keys, steps, {0: train}, {0: float(beta)}).evolution([0]))

    __evolution__: Evolution
    precision: str
    n: Ints

    def evolve(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The state, or stack of states, `kicks` kicks after the time `start`, by FFT."""
        after = self.__evolution__.evolve(self._stack(psi, kicks), kicks, start=start)
        return after.reshape(np.shape(psi))

    def undo(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The inverse of `evolve`: from `kicks` kicks after the time `start` back to that time."""
        before = self.__evolution__.undo(self._stack(psi, kicks), kicks, start=start)
        return before.reshape(np.shape(psi))

    def propagator(
        self, stride: int = 1, method: Literal["fft", "banded"] = "banded"
    ) -> "Propagator":
        """A way to take many steps of `stride` periods each."""
        if method not in ("fft", "banded"):
            raise ValueError("method must be 'fft' or 'banded'; params.plan(periods) chooses one")
        if (stride := operator.index(stride)) < 1:
            raise ValueError("the stride must be 1 or more")
        return Propagator(self.__evolution__, stride, method)

    def _stack(self, psi: ArrayLike, kicks: int) -> Complexes:
        N = self.__evolution__.system.space.N
        if kicks < 0 or np.shape(psi)[-1:] != (N,):
            raise ValueError(f"give states of length {N}, and kicks of 0 or more")
        return np.asarray(psi, np.complex128).reshape(-1, 1, N)


def quantum_map_of(evolution: Evolution) -> QuantumMap:
    front = QuantumMap.__new__(QuantumMap)
    _set_up(front, evolution)
    return front


def _set_up(front: QuantumMap, evolution: Evolution) -> None:
    front.__evolution__, system = evolution, evolution.system
    front.precision, front.n = system.keys.precision, system.n.copy()


class Propagator:
    """Takes steps of whole periods. Get one from `QuantumMap.propagator`."""

    def __init__(self, evolution: Evolution, stride: int, method: str) -> None:
        self._arguments, self._N = (evolution, stride, method), evolution.system.space.N
        self._kicks = stride * len(evolution.batches[0].trains[0].phases)
        if method == "banded":  # it remembers where its state is, so each propagator has its own
            evolution = copy(evolution)
        self._method = evolution.method(self._N, None, method, stride)

    def __reduce__(self) -> tuple[object, ...]:
        """Without the band, which is built again."""
        return Propagator, self._arguments

    def advance(
        self, psi: Complexes, steps: int, *, done: int = 0
    ) -> Generator[None, None, tuple[Complexes, Floats]]:
        """Use as `psi, densities = yield from propagator.advance(psi, steps)` in an analysis.

        `densities[i]` is |ψ_n|² after step i + 1. The generator pauses often, also while it builds
        the band. Given the steps already `done`, the bits do not depend on how a run is cut up.
        In single precision the densities sum to 1, and the norm of ψ to within a factor of 2.
        """
        if np.shape(psi) != (self._N,):
            raise ValueError(f"psi needs the shape {(self._N,)}, not {np.shape(psi)}")
        if steps < 0:
            raise ValueError("steps cannot be negative")
        densities, at_once = np.empty((steps, self._N)), max(1, _NUMBERS_AT_ONCE // self._N)
        for step in range(0, max(1, steps), at_once):
            count = min(at_once, steps - step)
            taken = yield from self.sampled(psi, count, done + step, Sampling(densities=True))
            psi, densities[step : step + count] = taken.psi[0, 0], taken.densities[0, 0]
        return psi, densities

    def sampled(
        self, psi: Complexes, steps: int, done: int, sampling: Sampling
    ) -> Generator[None, None, Taken]:
        stack, start = np.asarray(psi, np.complex128)[None, None], int(done) * self._kicks
        return self._method.advance(stack, start, self._kicks, int(steps), sampling)


class QuantumStack:
    """As `QuantumMap`, for states with the shape (realizations, copies, N).

    With `rows`, the states are those of only these places in the stack.
    """

    def __init__(self, evolution: Evolution) -> None:
        self.n: Ints = evolution.system.n.copy()
        self._evolution = evolution

    def evolve(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        return self._evolution.evolve(self._checked(psi, rows), kicks, start=start, rows=rows)

    def undo(
        self, psi: ArrayLike, kicks: int, *, start: int = 0, rows: Ints | None = None
    ) -> Complexes:
        return self._evolution.undo(self._checked(psi, rows), kicks, start=start, rows=rows)

    def _checked(self, psi: ArrayLike, rows: Ints | None) -> ArrayLike:
        count, N = len(self._evolution.batches[0] if rows is None else rows), self.n.size
        if np.ndim(psi) != 3 or np.shape(psi)[::2] != (count, N):
            raise ValueError(f"give states of shape ({count}, copies, {N}), and kicks of 0 or more")
        return psi
