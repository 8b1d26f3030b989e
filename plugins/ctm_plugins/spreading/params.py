"""The parameters. The basis and the length are sized for the run."""

import math
from typing import Literal

from ctm_plugins import TURN
from ctm_plugins.spreading import strata
from ctm_tui import Field, StartParams, auto, quantum_doubts

_USUAL_PERIODS, _BREAK_TIMES, _MOST_PERIODS = 200, 8, 10**6
# Through longer cells the state moves too slowly for a few quasi-momenta to carry the mean.
_LONGEST_STRATIFIED_CELL = 4
_FINE_GRID = 1024  # quasi-momenta; they resolve the resonance at ħ = 4π for the usual 200 periods


class SpreadingParams(StartParams):
    k: float = 0.3
    T: int = 30
    realizations: int = 300
    periods: int = auto("length of the run; by default 200, or eight break times", ge=4, le=10**6)
    beta_draws: Literal["auto", "independent", "stratified"] = Field(
        "auto",
        description="of a random β or a cloud: independent, stratified, or auto for that at a"
        " resonance",
        json_schema_extra={"formerly": "independent"},
    )

    def least_basis(self) -> float:
        self.periods = self.periods or self._usual_periods()
        return self.momenta_needed(self.periods)

    def complete(self) -> None:
        super().complete()
        self.periods = self.periods or self._usual_periods()
        if self.beta_draws == "auto":
            self.beta_draws = "stratified" if self._few_betas_resonate() else "independent"
        if self.stratified and "realizations" not in self.model_fields_set:
            self.realizations = max(self.realizations, min(self.betas_needed, _FINE_GRID))

    def _few_betas_resonate(self) -> bool:
        """Judged for the usual length, so that a run keeps its draws when it is made longer."""
        regime = self.model_copy(update={"periods": _USUAL_PERIODS}).regime
        if regime.beta != "random" or regime.phases != "equal" or regime.noise:
            return False
        resonance = regime.resonance
        return resonance is not None and resonance.denominator <= _LONGEST_STRATIFIED_CELL

    @property
    def stratified(self) -> bool:
        return self.beta_draws == "stratified" and (self.beta == "random" or self.cloud > 0)

    @property
    def beta_waves(self) -> float:
        """How often, at a resonance, the last kick turns against the first as β goes to 1."""
        return self.periods * self.T * len(self.harmonics) * self.hbar / TURN

    @property
    def betas_needed(self) -> int:
        """A grid with four points or more to each of those waves."""
        return int(2 ** math.ceil(math.log2(max(1, 4 * self.beta_waves))))

    def beta_of(self, realization: int) -> float:
        if self.stratified and self.beta == "random":
            return strata.position(self.seed, realization)
        return super().beta_of(realization)

    def centre_of(self, realization: int) -> float:
        centre = super().centre_of(realization)
        if not (self.stratified and self.cloud):
            return centre
        mean, width = (self.momentum or 0) / self.hbar, self.cloud / self.hbar
        return strata.in_cloud(strata.position(self.seed, realization), centre, mean, width)

    @property
    def uniform_beta(self) -> bool:
        if self.cloud:
            return self.cloud >= strata.WIDE_CLOUD * self.hbar
        return self.beta == "random"

    @property
    def has_exact_spread(self) -> bool:
        """All kicks commute, and either they are equal or β averages their phases away."""
        commute = abs(math.remainder(self.hbar, TURN)) < 1e-12 * self.hbar
        if not (commute and self.laws.typical and self.from_plane_wave):
            return False
        return self.uniform_beta or (self.regime.phases == "equal" and self.regime.alike)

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
        if self.has_exact_spread:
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
