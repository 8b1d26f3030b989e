"""When quasi-momenta are spread evenly, and how to average over them.

At a resonance a narrow range of β carries the mean, and independent draws mostly miss it.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ctm_plugins import TURN, Floats
from ctm_plugins.spreading.keys import Setup
from ctm_plugins.spreading.schedule import USUAL_PERIODS
from ctm_plugins.uncertainty import allowing_for_skew, skewed_mean
from ctm_tui import System, Value, jackknife, mean_and_error

OfMean = Callable[[Floats], ArrayLike]

# Through longer cells the state moves too slowly for a few quasi-momenta to carry the mean.
_LONGEST_STRATIFIED_CELL = 4
_FINE_GRID = 1024  # quasi-momenta; they resolve the resonance at ħ = 4π for the usual 200 periods
_GROUPS = 32


def with_draws_settled(setup: Setup) -> Setup:
    """With beta_draws=auto decided, and by default enough realizations for stratified draws."""
    system = setup.system
    if system.keys.beta_draws == "auto":
        draws = "stratified" if _few_betas_resonate(setup) else "independent"
        system = system.with_keys(beta_draws=draws)
    if system.drive.stratified and "realizations" not in setup.given:
        enough = min(betas_needed(setup), _FINE_GRID)
        system = system.with_keys(realizations=max(setup.realizations, enough))
    return setup.with_system(system)


def _few_betas_resonate(setup: Setup) -> bool:
    """Judged for the usual length, so that a run keeps its draws when it is made longer."""
    regime = setup.with_keys(periods=USUAL_PERIODS).system.regime
    if regime.beta != "random" or regime.phases != "equal" or regime.noise:
        return False
    resonance = regime.resonance
    return resonance is not None and resonance.denominator <= _LONGEST_STRATIFIED_CELL


def beta_waves(setup: Setup) -> float:
    """How often, at a resonance, the last kick turns against the first as β goes to 1."""
    keys = setup.system.keys
    return setup.keys.periods * keys.T * len(keys.harmonics) * keys.hbar / TURN


def betas_needed(setup: Setup) -> int:
    """A grid with four points or more to each of those waves."""
    return int(2 ** math.ceil(math.log2(max(1, 4 * beta_waves(setup)))))


def average_over(system: System, realizations: Sequence[int]) -> "Average":
    """The one that suits the way in which their β were drawn."""
    if system.drive.stratified and len(realizations) >= 3:
        return StratifiedAverage(np.array([system.drive.stratum_of(r) for r in realizations]))
    return Average()


class Average:
    """Over independent samples, which are the rows of each array."""

    def curve(self, rows: Floats) -> tuple[Floats, Floats]:
        return mean_and_error(rows)

    def function(self, rows: Floats, of_mean: OfMean) -> tuple[Floats, Floats]:
        return jackknife(rows, of_mean)

    def value(self, samples: Floats, note: str = "") -> Value:
        return skewed_mean(samples, note)

    def ratio(self, above: Floats, below: Floats) -> Value:
        """Of two means."""
        pairs = np.column_stack([above, below])
        found = Value(*self.function(pairs, lambda mean: mean[0] / mean[1]))
        return allowing_for_skew(found, above - found.value * below)


class StratifiedAverage(Average):
    """The trapezoid rule over three or more `positions`, which lie on a circle.

    The scatter of such a sample says nothing of its error. That comes from how far each row lies
    from the line through its two neighbours (Gasser's estimate of a residual variance). It is right
    for noise, and errs on the safe side for a smooth curve.
    """

    def __init__(self, positions: Floats) -> None:
        self._order = np.argsort(positions)
        ordered = positions[self._order]
        gap_before = (ordered - np.roll(ordered, 1)) % 1
        gap_after = np.roll(gap_before, -1)
        self._weights = (gap_before + gap_after) / 2
        self._share_before = gap_after / (gap_before + gap_after)

    def curve(self, rows: Floats) -> tuple[Floats, Floats]:
        mean, deviations = self._mean_and_deviations(rows)
        return mean, np.sqrt(np.sum(deviations**2, axis=0))

    def function(self, rows: Floats, of_mean: OfMean) -> tuple[Floats, Floats]:
        mean, deviations = self._mean_and_deviations(rows)
        best = np.asarray(of_mean(mean), np.float64)
        # Neighbours go to different groups, since their deviations would cancel.
        groups = [deviations[first::_GROUPS].sum(axis=0) for first in range(_GROUPS)]
        changes = np.array([of_mean(mean + group) for group in groups]) - best
        return best, np.sqrt(np.sum(changes**2, axis=0))

    def value(self, samples: Floats, note: str = "") -> Value:
        return Value(*self.curve(samples), note=note)

    def _mean_and_deviations(self, rows: Floats) -> tuple[Floats, Floats]:
        """The squares of the deviations add up to the variance of the mean."""
        values = rows[self._order].T
        before, after = self._share_before, 1 - self._share_before
        line = before * np.roll(values, 1, axis=-1) + after * np.roll(values, -1, axis=-1)
        residuals = (values - line) / np.sqrt(1 + before**2 + after**2)
        return (self._weights * values).sum(axis=-1).T, (self._weights * residuals).T
