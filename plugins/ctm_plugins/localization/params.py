"""The parameters. A step is `stride` periods."""

import math

from ctm_tui import QuantumModelParams, auto, quantum_doubts

_CURVE_POINTS = 400
_FEWEST_PERIODS, _MOST_PERIODS = 400, 10**9
# The paper's Fig. 6 runs for 55 ℓ0 periods. The rotor's ⟨n²⟩ creeps up to its plateau for longer.
_PERIODS_PER_SITE, _PERIODS_PER_SITE_EQUAL_PHASES = 55, 130


class LocalizationParams(QuantumModelParams):
    k: float = 0.3
    T: int = 70
    realizations: int = 200
    periods: int = auto("length of the run; by default max(400, 55 ℓ0)", ge=4, le=_MOST_PERIODS)
    stride: int = auto("periods between samples, a power of two", ge=1, le=2**20)

    def complete(self) -> None:
        super().complete()
        self.periods = self.periods or self._usual_periods()
        self.stride = self.stride or self.plan(self.periods).stride
        if self.stride & (self.stride - 1) or 4 * self.stride > self.periods:
            raise ValueError("stride must be a power of two, and at most a quarter of periods")

    def least_basis(self) -> float:
        laws = self.laws
        if laws.typical:
            return self.span * laws.localization_scale
        return laws.momenta_reached(self.periods or self._usual_periods())

    def _usual_periods(self) -> int:
        laws = self.laws
        repeats = self.T // laws.regime.period
        sites = laws.localization_scale / laws.regime.divisor
        equal = laws.regime.phases == "equal"
        per_site = _PERIODS_PER_SITE_EQUAL_PHASES if equal else _PERIODS_PER_SITE
        periods = max(_FEWEST_PERIODS, math.ceil(per_site * sites))
        return min(max(16, math.ceil(periods / repeats)), _MOST_PERIODS)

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
