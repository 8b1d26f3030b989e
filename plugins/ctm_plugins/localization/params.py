"""The parameters. A step is `stride` periods."""

import math

from ctm_tui import EvolutionParams, Laws, SymmetryParams, auto, quantum_doubts

_CURVE_POINTS = 400


class LocalizationParams(SymmetryParams, EvolutionParams):
    k: float = 0.3
    T: int = 70
    realizations: int = 200
    periods: int = auto("length of the run; by default max(400, 55 ℓ0)", ge=4, le=10**9)
    stride: int = auto("periods between samples, a power of two", ge=1, le=2**20)

    def complete(self) -> None:
        super().complete()
        self.periods = self.periods or min(self._usual_periods(), 10**9)
        self.stride = self.stride or self.plan(self.periods).stride
        if self.stride & (self.stride - 1) or 4 * self.stride > self.periods:
            raise ValueError("stride must be a power of two, and at most a quarter of periods")

    def _usual_periods(self) -> int:
        laws = self.laws
        repeats = self.T // laws.regime.period
        length = laws.localization_scale / laws.regime.divisor
        # The rotor's ⟨n²⟩ creeps up to its plateau for longer.
        periods = max(400, math.ceil((130 if laws.regime.phases == "equal" else 55) * length))
        return max(16, math.ceil(periods / repeats))

    @property
    def laws(self) -> Laws:
        return Laws(self)

    @property
    def steps(self) -> int:
        return self.periods // self.stride

    @property
    def quarters(self) -> list[int]:
        """The steps that end them. The average begins after the first."""
        return [self.steps * quarter // 4 for quarter in range(1, 5)]

    @property
    def curve_steps(self) -> range:
        """The steps after which ⟨n²⟩ is kept."""
        every = math.ceil(self.steps / _CURVE_POINTS)
        return range(every, self.steps + 1, every)

    def warnings(self) -> list[str]:
        return [*super().warnings(), *quantum_doubts(self)]
