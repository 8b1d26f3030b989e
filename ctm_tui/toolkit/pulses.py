"""The keys for kicks that take time."""

import math

import numpy as np
from pydantic import Field

from ctm_tui.analysis.caution import Caution
from ctm_tui.analysis.params import Choices, QuantumParams, auto
from ctm_tui.maps import pulses
from ctm_tui.maps.arrays import Floats
from ctm_tui.maps.classical import TURN
from ctm_tui.toolkit.model_laws import longest_jump
from ctm_tui.toolkit.run_limits import strongest_kick

_STANDARD_DEVIATIONS = 6  # of a diffusing cloud, within which the pulse is to be accurate
_PAST_THE_BOUNDARY = 1.5  # times its momentum; few orbits get as far


class PulseParams(QuantumParams):
    """Square pulses, in the quantum map and in the classical one."""

    pulse: float = Field(
        0, ge=0, le=1, description="the share of the time between kicks that a kick lasts"
    )
    substeps: int = auto(
        "steps of a pulse; by default enough for 0.01% of its impulse",
        ge=0,
        le=pulses.MOST_SUBSTEPS,
    )

    def complete(self) -> None:
        super().complete()
        if self.substeps and not self.pulse:
            raise ValueError("substeps divide a pulse; give pulse too, or leave substeps out")
        if self.pulse and not self.substeps:
            self.substeps = self._substeps_needed() or pulses.MOST_SUBSTEPS

    def warnings(self) -> list[str]:
        if not self.pulse:
            return super().warnings()
        needed = self._substeps_needed()
        words = f"{self.substeps} substeps miss a pulse's impulse by more than 0.01%."
        if needed is None:
            return [*super().warnings(), Caution("substeps", f"{words} Compare with fewer.")]
        if needed > self.substeps:
            return [*super().warnings(), Caution("substeps", words, substeps=needed)]
        return super().warnings()

    @property
    def boundary(self) -> float:
        """The least p that crosses a period of the potential in a pulse, and feels no kick.

        NaN if there is none.
        """
        if not self.pulse:
            return math.nan
        dynamics = self._choices().dynamics
        orders = dynamics.orders if dynamics.potential else np.flatnonzero(self.harmonics) + 1
        speed = TURN / (self.pulse * math.gcd(*orders))
        if not dynamics.velocity:
            return speed
        p = np.geomspace(1e-3, 1e6, 20_000)
        fast_enough = np.abs(dynamics.velocity(p)) >= speed
        return float(p[fast_enough.argmax()]) if fast_enough.any() else math.nan

    def _choices(self) -> Choices:
        if not self.pulse:
            return super()._choices()
        return super()._choices()._replace(stages=pulses.stages_of(self.pulse, self.substeps or 1))

    def _fastest_start(self) -> float:
        """The greatest |p| at the time 0."""
        return self.hbar

    def _substeps_needed(self) -> int | None:
        dynamics, k = self._choices().dynamics, strongest_kick(self)
        orders = np.arange(1, len(self.harmonics) + 1)

        def force(theta: Floats) -> Floats:
            if dynamics.gradient:
                return np.asarray(-k * dynamics.gradient(theta))
            return np.asarray(k * np.sin(theta[..., None] * orders) @ np.array(self.harmonics))

        kicks = (getattr(self, "periods", 0) or math.inf) * self.T
        spread = _STANDARD_DEVIATIONS * math.sqrt(self.D0 * kicks)
        spread = min(spread, _PAST_THE_BOUNDARY * TURN / self.pulse)
        reach = self._fastest_start() + self.hbar * longest_jump(self) + spread
        return pulses.substeps_needed(self.pulse, force, dynamics.velocity or np.asarray, reach)
