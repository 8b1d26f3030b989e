"""The parameters. The search chooses k."""

from ctm_plugins import needs
from ctm_tui import Caution, Field, ModelChoice, theory

# A run of this length finds the standard map's border 12% above Greene's, before extrapolating.
_FEWEST_PERIODS = 300


class BorderParams(ModelChoice):
    realizations: int = 64
    periods: int = Field(
        1000, ge=10, le=10**7, description="how long an orbit must last to count as a barrier"
    )

    def complete(self) -> None:
        super().complete()
        for need in needs.period, needs.twist, needs.torus, needs.continuity:
            need(self, "the converse KAM test")

    @property
    def kicks(self) -> int:
        return self.periods * self.T

    @property
    def searches(self) -> int:
        return 1 if self.regime.alike else self.realizations

    @property
    def starts(self) -> int:
        return max(4096, 256 * self.T)

    @property
    def estimate(self) -> float:
        """Where the typical map's border is expected, and where any search begins."""
        regime = self.regime
        x = theory.GREENE if regime.phases == "equal" else theory.X_CRITICAL
        return float(x / regime.period**1.5 / regime.slope)

    def derived(self) -> dict[str, float]:
        return {"k_c": self.estimate} if self.laws.typical else {}

    @property
    def too_short(self) -> bool:
        """Orbits that stick to islands far above the border can outlast such a run."""
        return self.kicks < _FEWEST_PERIODS * self.regime.period

    @property
    def more_periods(self) -> int:
        """What every warning about the run's length asks for."""
        return max(1000, 10 * self.periods)

    def warnings(self) -> list[str]:
        warnings = super().warnings()
        if self.too_short:
            cause = "So few periods overestimate the border, and give only its upper bound k_c_run."
            warnings.append(Caution("few-periods", cause, periods=self.more_periods))
        return warnings
