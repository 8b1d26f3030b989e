"""The parameters. The search chooses k."""

from ctm_tui import Caution, Field, PhaseParams, Regime, theory


class BorderParams(PhaseParams):
    realizations: int = 64
    periods: int = Field(
        1000, ge=10, le=10**7, description="how long an orbit must last to count as a barrier"
    )

    @property
    def kicks(self) -> int:
        return self.periods * self.T

    @property
    def starts(self) -> int:
        return max(4096, 256 * self.T)

    @property
    def estimate(self) -> float:
        """Where the border is expected, and where the search begins."""
        regime = Regime(self)
        x = theory.GREENE if regime.phases == "equal" else theory.X_CRITICAL
        return float(x / regime.period**1.5 / regime.slope)

    def derived(self) -> dict[str, float]:
        return {"k_c": self.estimate}

    @property
    def more_periods(self) -> int:
        """What every warning about the run's length asks for."""
        return max(1000, 10 * self.periods)

    def warnings(self) -> list[str]:
        doubts = super().warnings()
        if self.kicks < 300 * Regime(self).period:
            cause = "So few periods overestimate the border."
            doubts.append(Caution("few-periods", cause, periods=self.more_periods))
        return doubts
