"""Parameters for a quantum state on the line of momenta, and its evolution in slices."""

import math
import time
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.contract import State
from ctm_tui.analysis.params import Choices, QuantumParams
from ctm_tui.maps.arrays import Complexes, Floats, Ints
from ctm_tui.maps.planning import Plan
from ctm_tui.maps.probe import Probe
from ctm_tui.maps.quantum import QuantumMap
from ctm_tui.toolkit.laws import Laws
from ctm_tui.toolkit.run_limits import basis_without_folding, folding_doubts
from ctm_tui.toolkit.variants import BetaParams

_SMALLEST_DEFAULT_N = 256
_SINGLE_FLOOR = 1e-11
_SINGLE_PERIODS = 2e4  # times √ℓ0; by then rounding has moved a length by a thousandth
_SLICE_SECONDS = 0.05
_NUMBERS_PER_SLICE = 2**17


class WaveParams(BetaParams, QuantumParams):
    """With a quasi-momentum, and a basis that is sized by the law that applies."""

    def least_basis(self) -> float:
        """The default N is the next power of two. A run that does not localize overrides this."""
        return self.span * Laws(self).localization_scale

    def _least_basis(self) -> float:
        return self.least_basis()

    def derived(self) -> dict[str, float]:
        scales = super().derived()
        if "ℓ0" not in scales:
            return scales
        laws = Laws(self)
        if laws.regime.rotor and not laws.localization:
            return scales | {"ℓ0": math.nan}  # the rotor's is D/ħ², and here no law gives D
        return scales | {"ℓ0": laws.localization_scale}

    @property
    def momenta(self) -> Ints:
        """The momenta n of the basis, from -N/2 upwards."""
        return np.arange(self.N) - self.N // 2


class EvolutionParams(WaveParams):
    """For following a state through time, in either precision."""

    precision: Literal["double", "single"] = Field(
        "double", description="double, or single: about three times faster, without the far tails"
    )

    def _choices(self) -> Choices:
        return super()._choices()._replace(precision=self.precision)

    def _least_basis(self) -> float:
        least = super()._least_basis()
        N = 2 ** math.ceil(math.log2(max(_SMALLEST_DEFAULT_N, least)))
        unfolded = basis_without_folding(self, N)
        return unfolded if unfolded > N else least

    def warnings(self) -> list[str]:
        return [*super().warnings(), *folding_doubts(self)]

    @property
    def floor(self) -> float:
        """Under this |ψ_n|², single precision shows its rounding and not the state."""
        return _SINGLE_FLOOR if self.precision == "single" else 0.0

    def precision_doubts(self, periods: int, density: Floats) -> Iterator[str]:
        """Given the mean |ψ_n|², where rounding could touch a moment or a length."""
        squares = (np.arange(density.size) - density.size // 2) ** 2.0
        under = self.floor * squares[density < 10 * self.floor].sum()
        long = periods > _SINGLE_PERIODS * max(1.0, self.ell0) ** 0.5
        if self.floor and (long or under > 1e-3 * (density * squares).sum()):
            words = "The floor of single precision could touch these results."
            yield Caution("precision", words, precision="double")

    def evolution(self, realization: int, periods: int, stride: int = 1) -> "Evolution":
        """For a run of so many `periods`, with a sample after every `stride` of them."""
        plan = self.plan(periods, stride)
        return Evolution(self.quantum_map(realization), plan, periods // stride)


class Samples(NamedTuple):
    """The `steps` just taken, counted from 1 and perhaps none, and |ψ_n|² after each.

    `amplitudes` has ψ_n after each, if those were asked for.
    """

    steps: Ints
    densities: Floats
    amplitudes: Complexes
    progress: float


class Evolution:
    """Takes `state["psi"]` through a run in slices, between which a task can be saved."""

    def __init__(self, quantum_map: QuantumMap, plan: Plan, steps: int) -> None:
        self._propagator = quantum_map.propagator(plan.stride, plan.method)
        self._N, self._steps = quantum_map.n.size, steps
        affordable = int(_SLICE_SECONDS * steps / plan.seconds)
        self._slice = max(1, min(_NUMBERS_PER_SLICE // self._N, affordable))

    def follow(
        self, state: State, until: int | None = None, *, amplitudes: bool = False
    ) -> Iterator[Samples]:
        """From `state["step"]` to the step `until`, by default the last."""
        end, nothing = self._steps if until is None else until, np.empty((0, self._N), complex)
        probe = Probe(amplitudes=amplitudes, densities=True)
        while (done := int(state.get("step", 0))) < end:
            steps = np.arange(done, min(done + self._slice, end)) + 1
            work = self._propagator._measured(state["psi"], steps.size, done, probe)
            paused = time.monotonic()
            try:
                while True:
                    next(work)
                    if time.monotonic() - paused > _SLICE_SECONDS:
                        yield Samples(steps[:0], nothing.real, nothing, done / self._steps)
                        paused = time.monotonic()
            except StopIteration as stop:
                found = stop.value
            state.update(psi=found.psi[0, 0], step=steps[-1])
            path = found.amplitudes[0, 0] if amplitudes else nothing
            yield Samples(steps, found.densities[0, 0], path, steps[-1] / self._steps)
