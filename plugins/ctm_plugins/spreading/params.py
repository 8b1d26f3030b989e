"""The parameters. The basis and the length are sized for the run."""

import math

from ctm_tui import StartParams, auto, quantum_doubts

_USUAL_PERIODS, _BREAK_TIMES, _MOST_PERIODS = 200, 8, 10**6


class SpreadingParams(StartParams):
    k: float = 0.3
    T: int = 30
    realizations: int = 300
    periods: int = auto("length of the run; by default 200, or eight break times", ge=4, le=10**6)

    def least_basis(self) -> float:
        self.periods = self.periods or self._usual_periods()
        return self.momenta_needed(self.periods)

    def complete(self) -> None:
        super().complete()
        self.periods = self.periods or self._usual_periods()

    @property
    def laws_apply(self) -> bool:
        """They are the typical map's, for kicks of no length and a start at n = 0."""
        return self.laws.typical and self.from_rest

    def _usual_periods(self) -> int:
        if not self.laws.typical or self.regime.resonance:
            return _USUAL_PERIODS
        return min(max(_USUAL_PERIODS, self.periods_to_localize), _MOST_PERIODS)

    @property
    def periods_to_localize(self) -> int:
        return math.ceil(_BREAK_TIMES * self.laws.break_time / self.T)

    @property
    def snapshots(self) -> list[int]:
        """The periods after which the distribution is kept."""
        return [4**power for power in range(10) if 4**power <= self.periods]

    def warnings(self) -> list[str]:
        if self.ballistic:
            return super().warnings()
        # A resonance is one of the things that this analysis is for.
        return [*super().warnings(), *(d for d in quantum_doubts(self) if d.kind != "resonance")]

    @property
    def ballistic(self) -> bool:
        """At ħ = 4π and β = 0 the free step does nothing, and equal kicks add up."""
        regime = self.regime
        whole = abs(math.remainder(self.hbar, 4 * math.pi)) < 1e-12 * self.hbar
        adding_up = regime.phases == "equal" and regime.alike and not regime.beta
        return whole and adding_up and self.laws_apply
