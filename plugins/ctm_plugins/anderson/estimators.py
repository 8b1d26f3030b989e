"""Λ(t) of one point, its late slope, and what that says about the phase."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ctm_plugins import Floats, stability
from ctm_plugins.anderson.keys import Setup
from ctm_plugins.anderson.schedule import periods_of, sampled_periods
from ctm_tui import System, Task, Value, fits, furthest, widened

CRITICAL_POWER = 2 / 3  # of t in ⟨n²⟩, in three dimensions
# The slope of ln Λ against ln t when ⟨n²⟩ is constant, and when it grows as t.
LOCALIZED_SLOPE, DIFFUSIVE_SLOPE = -CRITICAL_POWER, 1 - CRITICAL_POWER
FEWEST_PERIODS = 100
FEWEST_REALIZATIONS = 10  # an error from fewer is itself uncertain by more than a quarter

_FLAT = 0.05  # a slope under this changes Λ by less than 12% in a decade
_ABOVE_DIFFUSIVE = 0.1  # correlations between early kicks can add a little to the slope
_CLEAR = 3  # errors
_FEWEST_LATE_TIMES = 4
_GROUPS = 32
_STARTS_MEASURED = 8
# The bend of a curve that is about to turn down, in two dimensions; in one it is -0.4. At a
# transition it is near 0. tests/fits/anderson_bend.py measures all three.
BEND_WITHOUT_TRANSITION = -0.17


def Lambda(t: Floats, n2: Floats) -> Floats:
    return np.asarray(n2 / t**CRITICAL_POWER)


def bend(t: Floats, ln_Lambda: Floats) -> float:
    """By how much the slope of ln Λ against ln t grows in a decade."""
    return float(2 * math.log(10) * np.polyfit(np.log(t), ln_Lambda, 2)[0])


def turns_down(found: Value, samples: int) -> bool:
    """This bend is real, and nearer to that of a state about to localize than to none."""
    chance = stability.allowance(samples) * stability.scatter_of(found)
    return found.value < min(BEND_WITHOUT_TRANSITION / 2, -chance)


def start_matters(system: System, n2: float) -> bool:
    """The start's share of this ⟨n²⟩ lowers a diffusive slope by as much, and no verdict may
    turn on that.
    """
    if system.initial.plane_wave:
        return False
    N = system.basis.first
    psi = system.evolution(range(_STARTS_MEASURED)).first_waves(N)
    return bool(np.mean(np.abs(psi) ** 2 @ (np.arange(N) - N // 2) ** 2) > _FLAT * n2)


class Curves:
    """`n2` by realization and by the times `t`, in kicks, and the `density` at the last of them."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self._tasks = furthest(tasks)
        states = [task.state for task in self._tasks]
        last, sampled = int(states[0]["step"]), sampled_periods(setup)
        earlier = sampled[sampled < last]
        self.finished = last == periods_of(setup)
        self.t = setup.system.keys.T * np.append(earlier, last).astype(np.float64)
        self.n2 = np.array([[*state["n2"][: earlier.size], state["last_n2"]] for state in states])
        N = max(state["psi"].size for state in states)
        total = np.zeros(N)
        for state in states:
            total += widened(np.abs(state["psi"]) ** 2, N)
        self.density = total / total.sum()

    @property
    def late(self) -> slice:
        """The last decade."""
        return slice(int(np.searchsorted(self.t, self.t[-1] / 10)), None)

    def slope(self) -> Value:
        t = self.t[self.late]
        if t.size < _FEWEST_LATE_TIMES:
            return Value(math.nan, note="of ln Λ")
        return fits.estimate(
            self.n2[:, self.late],
            lambda n2: fits.line(np.log(t), np.log(Lambda(t, n2))).slope,
            f"of ln Λ from t = {t[0]:.0f}",
        )

    def is_turning(self) -> bool:
        t = self.t[self.late]
        if t.size < _FEWEST_LATE_TIMES or len(self.n2) < FEWEST_REALIZATIONS:
            return False
        found = fits.estimate(self.n2[:, self.late], lambda n2: bend(t, np.log(Lambda(t, n2))))
        return turns_down(found, len(self.n2))

    def samples(self) -> dict[str, Floats]:
        """Sums over groups of realizations. A realization has the same group at every point."""
        groups = np.array([task.index % _GROUPS for task in self._tasks])
        sums = np.zeros((_GROUPS, self.t.size))
        np.add.at(sums, groups, self.n2)
        counts = np.bincount(groups, minlength=_GROUPS).astype(np.float64)
        return {"t": self.t, "sums": sums, "counts": counts}


class Verdict(NamedTuple):
    phase: str
    reason: str

    @property
    def sentence(self) -> str:
        return f"The run {self.phase}: {self.reason}."


def verdict(slope: Value, periods: int, realizations: int, turning: bool = False) -> Verdict:
    """It speaks of this run's times, and a longer run may differ."""
    s, error = slope.value, slope.error or 0.0
    if periods < FEWEST_PERIODS or math.isnan(s):
        return Verdict("is too short to tell", "raise kicks")
    if realizations < FEWEST_REALIZATIONS:
        return Verdict("is too small to tell", f"that takes {FEWEST_REALIZATIONS} realizations")
    if s - _CLEAR * error > DIFFUSIVE_SLOPE + _ABOVE_DIFFUSIVE:
        return Verdict("is faster than diffusive", f"⟨n²⟩ grows as t^{s + CRITICAL_POWER:.2f}")
    if s < -max(_FLAT, _CLEAR * error):
        return Verdict("looks localized", "Λ falls")
    if turning:
        return Verdict("may be about to localize", "the slope of Λ keeps falling, so raise kicks")
    if s > max(_FLAT, _CLEAR * error):
        return Verdict("looks diffusive", "Λ rises")
    if abs(s) <= _FLAT and 2 * error <= _FLAT:
        return Verdict("looks critical", "Λ is flat")
    return Verdict("is too short to tell", "the slope is uncertain, so raise kicks or realizations")
