"""The quantum map: per kick exp(-i V_t(θ)/ħ), then exp(-i energy(ħ (n + β))/ħ)."""

import operator
from collections.abc import Callable, Generator, Sequence
from functools import cached_property
from typing import Literal, Self

import numpy as np
from numpy.typing import ArrayLike

from ctm_tui.maps.arrays import Complexes, Floats, Ints, real
from ctm_tui.maps.basis import PRECISIONS, Basis
from ctm_tui.maps.kick import KickTrain, phase_table, single
from ctm_tui.maps.probe import Findings, Probe, normalised, norms
from ctm_tui.maps.stepping import BandStep, Stepper, split_step, without_pauses

_NUMBERS_AT_ONCE = 2**17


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
        table = phase_table(phases, harmonics)
        if table.ndim != 2:
            raise ValueError("the quantum map takes the phases of one realization")
        if precision not in PRECISIONS:
            raise ValueError("precision must be 'double' or 'single'")
        if not 1 <= N == int(N):
            raise ValueError("N must be a whole number of momenta, 1 or more")
        train = KickTrain(single(k), table, real(harmonics).copy(), noise)
        if not (hbar and np.isfinite([train.k / hbar, hbar, beta]).all()):
            raise ValueError("k, hbar and beta must be finite, and hbar cannot be 0")
        self._set_up(Basis(float(hbar), int(N), precision), train, float(beta))

    @classmethod
    def _of(cls, basis: Basis, train: KickTrain, beta: float) -> Self:
        """The map of any model."""
        made = cls.__new__(cls)
        made._set_up(basis, train, beta)
        return made

    def _set_up(self, basis: Basis, train: KickTrain, beta: float) -> None:
        self._basis, self._train, self._beta = basis, train, beta
        self.precision = basis.precision
        self.n: Ints = basis.n

    def __getstate__(self) -> dict[str, object]:
        """Without the tables, which are large and fit only this processor."""
        return {name: v for name, v in vars(self).items() if name not in ("_step", "_backwards")}

    def evolve(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The state, or stack of states, `kicks` kicks after the time `start`, by FFT."""
        states = self._checked(psi, kicks).reshape(-1, 1, self._basis.N)
        if kicks and states.size:
            work = self._step.advance(states, int(start), int(kicks), 1, Probe())
            before, states = states, without_pauses(work).psi
            if self.precision == "single":
                states = normalised(states) * norms(before)
        return states.reshape(np.shape(psi))

    def undo(self, psi: ArrayLike, kicks: int, *, start: int = 0) -> Complexes:
        """The inverse of `evolve`: from `kicks` kicks after the time `start` back to that time."""
        backwards, last_free_step = self._backwards
        states = self._checked(psi, kicks) * last_free_step.conj()
        return backwards.evolve(states, kicks, start=-start - kicks) * last_free_step

    def propagator(
        self, stride: int = 1, method: Literal["fft", "banded"] = "banded"
    ) -> "Propagator":
        """A way to take many steps of `stride` periods each."""
        if method not in ("fft", "banded"):
            raise ValueError("method must be 'fft' or 'banded'; params.plan(periods) chooses one")
        if (stride := operator.index(stride)) < 1:
            raise ValueError("the stride must be 1 or more")
        return Propagator(self, stride, method)

    def _checked(self, psi: ArrayLike, kicks: int) -> Complexes:
        if kicks < 0 or np.shape(psi)[-1:] != (self._basis.N,):
            raise ValueError(f"give states of length {self._basis.N}, and kicks of 0 or more")
        return np.array(psi, np.complex128, order="C")

    @cached_property
    def _step(self) -> Stepper:
        return split_step(self._basis, [[self._train]], [self._beta])

    @cached_property
    def _backwards(self) -> tuple["QuantumMap", Complexes]:
        basis = self._basis
        last_free_step = basis.free_factors([self._beta])[0, basis.schedule[-1, 1]]
        return self._of(basis.reversed(), self._train.reversed(), self._beta), last_free_step


class Propagator:
    """Takes steps of whole periods. Get one from `QuantumMap.propagator`."""

    def __init__(self, quantum_map: QuantumMap, stride: int, method: str) -> None:
        self._map, self._stride, self._method = quantum_map, stride, method
        basis, train = quantum_map._basis, quantum_map._train
        self._kicks, self._band = stride * len(train.phases), None
        if method == "banded":
            self._band = BandStep(basis, [[train]], [quantum_map._beta], stride)

    def __reduce__(self) -> tuple[object, ...]:
        """Without the band, which is built again."""
        return Propagator, (self._map, self._stride, self._method)

    def advance(
        self, psi: Complexes, steps: int, *, done: int = 0
    ) -> Generator[None, None, tuple[Complexes, Floats]]:
        """Use as `psi, densities = yield from propagator.advance(psi, steps)` in an analysis.

        `densities[i]` is |ψ_n|² after step i + 1. The generator pauses often, also while it builds
        the band. Given the steps already `done`, the bits do not depend on how a run is cut up.
        In single precision the densities sum to 1, and the norm of ψ to within a factor of 2.
        """
        psi = self._checked(psi, steps)
        densities, at_once = np.empty((steps, psi.size)), max(1, _NUMBERS_AT_ONCE // psi.size)
        if self._band and not steps:
            yield from self._band.bands[0][0].build()
        for step in range(0, steps, at_once):
            count = min(at_once, steps - step)
            found = yield from self._measured(psi, count, done + step, Probe(densities=True))
            psi, densities[step : step + count] = found.psi[0, 0], found.densities[0, 0]
        return psi, densities

    def _measured(
        self, psi: Complexes, steps: int, done: int, probe: Probe
    ) -> Generator[None, None, Findings]:
        stepper, stack = self._band or self._map._step, self._checked(psi, steps)[None, None]
        return stepper.advance(stack, int(done) * self._kicks, self._kicks, int(steps), probe)

    def _checked(self, psi: Complexes, steps: int) -> Complexes:
        if np.shape(psi) != (shape := (self._map._basis.N,)):
            raise ValueError(f"psi needs the shape {shape}, not {np.shape(psi)}")
        if steps < 0:
            raise ValueError("steps cannot be negative")
        return np.asarray(psi, np.complex128)
