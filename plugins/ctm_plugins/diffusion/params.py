"""The parameters, and the times at which the orbits are looked at."""

from functools import cached_property

import numpy as np

from ctm_tui import Caution, EnsembleParams, Law, ModelParams

TWO_SCALE_PERIODS = 100
_LONG = 1000  # periods after which the remains of barriers have had their effect


class DiffusionParams(ModelParams, EnsembleParams):
    realizations: int = 4000

    @cached_property
    def early(self) -> list[int]:
        """The sampled times within the first period, in kicks."""
        return sorted({round(t) for t in np.geomspace(1, self.T, 12)})

    @cached_property
    def window(self) -> list[int]:
        """The evenly spaced times of the fit for D."""
        return sorted({self.T * max(1, round(self.periods * i / 100)) for i in range(10, 101)})

    @cached_property
    def times(self) -> list[int]:
        first = range(self.T, self.T * min(self.periods, TWO_SCALE_PERIODS) + 1, self.T)
        bridge = (self.T * round(s) for s in np.geomspace(len(first), self.periods, 20))
        return sorted({*self.early, *first, *bridge, *self.window})

    @cached_property
    def law(self) -> Law:
        return self.laws.diffusion(self.periods)

    @property
    def independent_kicks(self) -> bool:
        """Within the first period, so that ⟨δp²⟩ = D0 t there, whatever the model's formulas."""
        return self.phases == "random" and not self.regime.modulated

    def warnings(self) -> list[str]:
        return [*super().warnings(), *filter(None, [self.not_diffusive])]

    @property
    def _chaos(self) -> str | None:
        """The borders in x are known for the standard map, and for many random phases."""
        regime = self.regime
        many_phases = regime.phases == "random" and not regime.few_phases
        return regime.chaos if self.laws.typical and (regime.rotor or many_phases) else None

    @property
    def not_diffusive(self) -> Caution | None:
        if self._chaos == "confined":
            return Caution(
                "confined",
                "x is below the border, where motion is not diffusive: the slope is an artefact of"
                " the window.",
            )
        if self._chaos == "barriers":
            return Caution(
                "barriers",
                f"Barriers remain up to about x = {self.regime.last_barrier:.2g} and slow the"
                " spreading beyond it, so the slope is a transient that falls as periods grows.",
            )
        return None

    @property
    def near_border(self) -> Caution | None:
        """Given unless the run shows that its slope is steady."""
        if self._chaos != "weak" or self.regime.rotor or self.periods >= _LONG:
            return None
        return Caution(
            "near-border",
            "So near the border the slope still drifts down after this run, and is not yet the"
            " long-time D.",
            periods=2 * _LONG,
        )
