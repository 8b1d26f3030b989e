"""The border from the searches, without the bias of a finite run."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats, State, stability
from ctm_plugins.chaos_border.keys import Setup
from ctm_plugins.chaos_border.schedule import Schedule

_SHORTER = 3
_LESS_SHORT = math.sqrt(_SHORTER)  # if the law of the lives holds, it gives the same border
_MOST_EXTRAPOLATED = 0.1  # of the border. Half of it goes into the error, which then passes 5%.
# Far above the border, orbits that stick to islands outlive the law 1/(k - k_c). The standard map's
# stay for 140 periods at 2 k_c. A larger step than this rests on such lives, and gives no border.
_FURTHEST_EXTRAPOLATED = 0.25


class Borders:
    """Each realization's border, as the run `found` it and `extrapolated` to an endless one."""

    def __init__(self, setup: Setup, states: Sequence[State]) -> None:
        self._schedule, self._alike = Schedule(setup), setup.system.regime.alike
        self.found = np.array([math.sqrt(state["low"] * state["high"]) for state in states])
        self._brackets = np.array([state["high"] - state["low"] for state in states])
        self._bias = self._biases(states, _SHORTER)
        self._other_bias = self._biases(states, _LESS_SHORT)
        self.extrapolated = self.found - self._bias

    def _biases(self, states: Sequence[State], shorter: float) -> Floats:
        """Just above the border, the longest life grows as 1/(k - k_c)."""
        periods = self._schedule.periods / shorter
        borders = np.array([_border_of_shorter_run(periods, state) for state in states])
        return np.asarray(np.minimum((borders - self.found) / (shorter - 1), self.found / 2))

    def border(self) -> ctm.Value:
        """Its error includes half of the extrapolation, and how far a second one lies from that."""
        if self._schedule.too_short or not self._share_extrapolated() <= _FURTHEST_EXTRAPOLATED:
            return ctm.Value(math.nan)
        median = _median(self.extrapolated)
        other = np.median(self.found - self._other_bias)
        of_extrapolation = math.hypot(np.median(self._bias) / 2, other - median.value)
        if self._alike:
            error = math.hypot(self._brackets[0] / 2, of_extrapolation)
            return ctm.Value(median.value, error, note="the error is that of the extrapolation")
        error = math.hypot(median.error or math.nan, of_extrapolation)
        return ctm.Value(median.value, error, note="of the last barrier; median over realizations")

    def within_the_run(self) -> ctm.Value:
        note = "before extrapolating, so an upper bound"
        return ctm.Law().beside(_median(self.found), note)

    def _share_extrapolated(self) -> float:
        return float(np.median(self._bias / self.found)) if self.found.size else math.nan

    def warnings(self) -> Iterator[ctm.Caution]:
        share = self._share_extrapolated()
        if share > _FURTHEST_EXTRAPOLATED:
            yield ctm.Caution(
                "drift",
                "The border still falls too fast with the run's length to be extrapolated, so only"
                " its upper bound k_c_run is given.",
                periods=self._schedule.more_periods,
            )
        elif share > _MOST_EXTRAPOLATED:
            yield ctm.Caution(
                "drift",
                f"The border still falls with the run's length: {share:.0%} of it is extrapolated"
                " away.",
                periods=self._schedule.more_periods,
            )


def _border_of_shorter_run(periods: float, state: State) -> float:
    """Between the trials on either side, as a line in 1/life."""
    above = state["tried"] >= state["low"]
    order = np.argsort(state["tried"][above])
    k, lives = state["tried"][above][order], state["lives"][above][order]
    longest_from_here = np.maximum.accumulate(lives[::-1])[::-1]
    return float(np.interp(1 / periods, 1 / longest_from_here, k))


def _median(samples: Floats) -> ctm.Value:
    """Whatever their distribution, the true one lies between the quantiles 1/2 ± 1/√n in 95% of
    runs. Two errors reach the further of those.
    """
    if samples.size < 2:
        return ctm.Value(samples[0] if samples.size else math.nan)
    reach = min(0.5, 1 / math.sqrt(samples.size))
    low, median, high = np.quantile(samples, [0.5 - reach, 0.5, 0.5 + reach])
    error = max(high - median, median - low) / 2
    return stability.for_few(ctm.Value(median, error), samples.size)
