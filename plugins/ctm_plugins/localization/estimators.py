"""What is estimated from the profiles and from ⟨n²⟩, and when it should be doubted."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import Floats
from ctm_plugins.localization.params import LocalizationParams
from ctm_tui import Caution, Law, Task, Value, fits, furthest


class Profiles:
    """The time-averaged |ψ_n|², and ⟨n²⟩ at the times `t`, with a row for each realization."""

    def __init__(self, params: LocalizationParams, tasks: Sequence[Task]) -> None:
        self.params, self.regime = params, params.laws.regime
        states = [task.state for task in furthest(tasks)]
        rows = np.array(
            [s["total"] / s["samples"] if s["samples"] else abs(s["psi"]) ** 2 for s in states]
        )
        self.density = rows.mean(axis=0)
        self._squares = (rows * params.momenta**2).sum(axis=1)
        reached = params.momenta % self.regime.divisor == 0
        self.n, self.densities = params.momenta[reached], rows[:, reached]
        self.t = np.array(params.curve_steps) * params.stride * params.T
        self.spreads, self.slopes, self.classical = (
            np.array([state[name] for state in states]) for name in ("spread", "slope", "classical")
        )

    def width(self) -> Value:
        return fits.estimate(self._squares, np.sqrt)

    def first_slope(self) -> Value:
        """Over random phases, the mean is exactly the classical one."""
        params = self.params
        exact = (params.phases == "random" and params.symmetry == "none") or params.T == 1
        law = Law(params.D0 / params.hbar**2 if exact else math.nan)
        return law.beside(fits.mean(self.slopes), "⟨n²⟩/t over the first period")

    def break_time(self) -> Value:
        """Only where the classical spreading is D0 t."""
        params, law = self.params, self.params.laws.localization
        note = "until ⟨n²⟩ is half the classical one, in kicks"
        if law.name != "2ℓ0":
            return Value(math.nan, note=note)

        def halved(spread: Floats) -> float:
            return fits.crossing(self.t, params.D0 / params.hbar**2 * self.t / spread, 2)

        return fits.estimate(self.spreads, halved, note)

    def still_spreading(self) -> Iterator[Caution]:
        params = self.params
        if np.isnan(self.spreads).any():
            yield Caution(
                "provisional", "No realization has finished, so the lengths are provisional."
            )
            return
        if self.regime.resonance:
            return
        _, second, _, last = (q.mean(axis=1) for q in np.array_split(self.spreads, 4, axis=1))
        growth = fits.estimate(np.column_stack([second, last]), lambda mean: mean[1] / mean[0] - 1)
        enough = 5 * params.laws.break_time / params.T
        longer = max(4 * params.periods, math.ceil(5 * enough))
        # A single realization has no error, but its beats show how much it can change by chance.
        late = np.array_split(self.spreads[0], 4)[-1]
        if growth.value > max(0.25, 2 * (growth.error or late.std() / late.mean())):
            cause = f"⟨n²⟩ has not saturated: it grows by {growth.value:.0%} across the window."
            yield Caution("unsaturated", cause, periods=longer)
        elif params.periods < enough:
            cause = "⟨n²⟩ has not saturated: the run is under five break times long."
            yield Caution("unsaturated", cause, periods=longer)
