"""What is estimated from the overlaps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ctm_plugins import Floats
from ctm_plugins.densities import mean_density
from ctm_plugins.echo import schedule
from ctm_plugins.echo.keys import Setup
from ctm_plugins.stability import window_error, with_errors
from ctm_plugins.uncertainty import skewed_mean
from ctm_tui import Task, Value, fits, furthest

_ABOVE_PLATEAU = 3  # nearer to it, the plateau flattens the slope by more than a third
_LEAST_FALL = 0.4  # about 1/e: a rate needs one decay time to show
_MOST_BEND = 0.4  # of the slope from half to half; a Gaussian decay triples it


class Decay(NamedTuple):
    """`curve` is the fit at the times that it was fitted to, and NaN elsewhere."""

    rate: Value
    curve: Floats
    notes: list[str]


class Overlaps:
    """At the times `t`, in kicks, with a row for each realization."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self._system = setup.system
        states = [task.state for task in furthest(tasks)]
        self.overlaps = np.array([state["overlaps"] for state in states])
        self.fidelities = np.minimum(abs(self.overlaps) ** 2, 1)
        self._plateau = np.mean([state["plateaus"] for state in states], axis=0)
        times = schedule.all_times(setup.system.keys.T, setup.keys.periods)
        self.t = times[: self._plateau.size]
        self.density = mean_density([state["psi"] for state in states]).max(axis=0)

    def amplitude(self) -> Value:
        """After one period."""
        return skewed_mean(self.overlaps[:, self.t == self._system.keys.T].real.ravel())

    def last_fidelity(self) -> Value:
        return skewed_mean(self.fidelities[:, -1], f"at t = {self.t[-1]}")

    def decay(self) -> Decay:
        fidelity = self.fidelities.mean(axis=0)
        # Up to where it comes near the plateau, which at first is high because the state is narrow.
        near = np.flatnonzero((fidelity < _ABOVE_PLATEAU * self._plateau) & (fidelity < 0.5))
        window = np.arange(fidelity.size) < (near[0] if near.size else fidelity.size)
        t, half = self.t[window], self.t[window] < self.t[window].max(initial=0) / 2

        def line(mean: Floats, part: NDArray[np.bool_] | slice = slice(None)) -> fits.Line:
            return fits.line(t[part], np.log(mean[window][part]))

        reason = ""
        if min(half.sum(), (~half).sum()) < 2 or fidelity[window].min() > _LEAST_FALL:
            reason = "the fidelity does not fall far enough above its plateau"
        elif not abs(line(fidelity, ~half).slope / line(fidelity, half).slope - 1) < _MOST_BEND:
            reason = "the fidelity does not fall exponentially"
        if reason:
            return Decay(
                Value(math.nan), np.full(fidelity.size, np.nan), [f"No rate is fitted: {reason}."]
            )
        note = f"of the fidelity, per kick, up to t = {t[-1]}"
        rate = fits.estimate(self.fidelities, lambda mean: -line(mean).slope, note)
        # One of many possible realizations has a scatter that no window shows.
        if len(self.fidelities) > 1 or self._system.regime.alike:
            thirds = [t <= 2 * t[-1] / 3, t >= t[-1] / 3]
            others = [-line(fidelity, part).slope for part in thirds]
            rate = with_errors(rate, window_error(rate.value, others))
        return Decay(rate, np.where(window, np.exp(line(fidelity).at(self.t)), np.nan), [])
