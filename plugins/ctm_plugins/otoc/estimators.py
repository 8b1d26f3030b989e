"""What is estimated from the correlators: the rate, and the time of leaving the classical curve."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Floats, Ints, stability
from ctm_plugins.otoc import classical, quantum
from ctm_plugins.otoc.keys import Setup
from ctm_plugins.otoc.schedule import LARGEST_N, generous_basis, sampled_times
from ctm_plugins.theories.scrambling import LARGEST_LOG, scrambling_of
from ctm_tui import Caution, Law, System, Task, Value, fits, furthest

LEAVING_FACTOR = 2  # between the quantum and the classical C, as for the break time
_FOLLOWING_FACTOR = 1.25  # the fit ends sooner, or the turn of the curve would lower its slope
_TRANSIENT_GROWTH = 5  # the first kicks add up like a random walk, until C has grown so much
_LEAST_GROWTH, _FEWEST_SAMPLES = 10, 3  # of a stretch that is fitted
_MOST_BEND = 1.4  # of the slope from half to half; t² over a tenfold growth has 1.7
_FEWEST_CARRIERS = 10  # realizations that carry a mean; with fewer it is uncertain by a third
_ROUNDING_SHARE = 0.01


class Stretch(NamedTuple):
    """The samples over which C grows exponentially, or else the `reason` why there are none."""

    samples: slice = slice(0)
    reason: str = ""


def ehrenfest_time(system: System) -> float:
    """The paper's ln(2π/√ħ)/λ. NaN without a law for λ."""
    time = math.log(TURN / math.sqrt(system.keys.hbar)) / system.laws.lyapunov.value
    return time if time > 0 else math.nan


class Correlators:
    """At the times `t`, with a row for each realization. Without orbits, `classical` is NaN."""

    def __init__(self, setup: Setup, tasks: Sequence[Task]) -> None:
        self._setup, self.system = setup, setup.system
        self._theory = scrambling_of(setup.system)
        states = [task.state for task in furthest(tasks)]
        self.C, self._basis, self._edge = (
            np.array([state[name] for state in states]) for name in quantum.SAMPLED
        )
        self.t = np.array(sampled_times(setup)[: self.C.shape[1]])
        self.ln_C = np.log(self.C + classical.TINY)
        self.has_orbits = all("ln_classical" in state for state in states)
        self.ln_classical = np.full(self.C.shape, np.nan)
        if self.has_orbits:
            self.ln_classical = np.array([state["ln_classical"][: self.t.size] for state in states])
        self.classical = np.exp(np.minimum(self.ln_classical, LARGEST_LOG))
        self.exact = self._theory.classical_correlator(self.t)
        self._ln_mean = np.log(self.C.mean(axis=0) + classical.TINY)

    def last(self) -> Value:
        measured = fits.mean(self.C[:, -1], f"at t = {self.t[-1]}")
        if self.t[-1] == 1 and (law := self._theory.after_one_kick()):
            return law.beside(measured)
        return measured

    def last_logarithm(self) -> Value:
        return fits.mean(self.ln_C[:, -1], f"⟨ln C⟩ at t = {self.t[-1]}")

    def rate(self) -> Value:
        if self.stretch.reason:
            return Value(math.nan)
        t = self.t[self.stretch.samples]
        note = f"of C, per kick, from t = {t[0]} to {t[-1]}"
        measured = fits.estimate(self.C, lambda mean: self.fit(mean).slope, note)
        measured = stability.for_few(measured, len(self.C))
        if len(self.C) > 1:  # the unknown scatter of a single one may be far larger
            others = _slopes_in_other_windows(self.t, self._ln_mean, self.stretch.samples)
            if self.has_orbits:
                ln_classical = np.log(self.classical.mean(axis=0) + classical.TINY)
                others += _slopes_here_and_later(self.t, ln_classical, self.stretch.samples)
            largest_change = max(abs(other - measured.value) for other in others)
            measured = stability.with_errors(measured, largest_change)
        return self._rate_law().beside(measured)

    def fit(self, C: Floats) -> fits.Line:
        samples = self.stretch.samples
        return fits.line(self.t[samples], np.log(C[samples]))

    @cached_property
    def leaving_time(self) -> Value:
        def time(means: Floats) -> float:
            return fits.crossing(self.t, _factor_between(*means), LEAVING_FACTOR)

        note = f"quantum and classical C differ by a factor of {LEAVING_FACTOR}"
        # Long after they part, one realization is the whole classical mean. Leaving that one out
        # would leave only rounding.
        bounded = np.minimum(self.classical, 1e6 * self.C.sum(axis=0))
        return fits.estimate(np.stack([self.C, bounded], axis=1), time, note)

    @cached_property
    def stretch(self) -> Stretch:
        ln_C = self._ln_mean
        grown = np.flatnonzero(ln_C > ln_C[0] + math.log(_TRANSIENT_GROWTH))
        if not grown.size:
            return Stretch(reason="C has hardly grown")
        first = int(grown[0]) - 1
        samples = slice(first, self._end_of_following() if self.has_orbits else self._turn(first))
        t, y = self.t[samples], ln_C[samples]
        if t.size < _FEWEST_SAMPLES or y[-1] - y[0] < math.log(_LEAST_GROWTH):
            if samples.stop == self.t.size:
                return Stretch(reason="C grows too little within the run")
            if not self.has_orbits:
                return Stretch(reason="the growth of C slows down too soon")
            return Stretch(reason="C leaves the classical curve too soon")
        if not _is_straight(t.astype(np.float64), y):
            return Stretch(reason="C does not grow exponentially")
        return Stretch(samples)

    def _end_of_following(self) -> int:
        factor = _factor_between(self.C.mean(axis=0), self.classical.mean(axis=0))
        apart = np.flatnonzero(factor > _FOLLOWING_FACTOR)
        return int(apart[0]) if apart.size else self.t.size

    def _turn(self, first: int) -> int:
        """The first sample that C reaches clearly more slowly than it has grown so far."""
        t, y = self.t[first:], self._ln_mean[first:]
        slopes, so_far = np.diff(y) / np.diff(t), (y[1:] - y[0]) / (t[1:] - t[0])
        slow = np.flatnonzero(slopes * _FOLLOWING_FACTOR < so_far)
        return first + 1 + int(slow[0]) if slow.size else self.t.size

    def _rate_law(self) -> Law:
        if math.isfinite(slope := self.fit(self.exact).slope):
            return Law(slope, "the same fit to the exact curve")
        return self._theory.rate()

    def notes(self) -> Iterator[str]:
        if self.stretch.reason:
            yield f"No rate is fitted: {self.stretch.reason}."
        elif law := self._theory.rate_of_one_orbit():
            yield (
                f"2λ is {law.value:.3g}. That is the rate of a typical orbit, and C is a mean"
                " in which the fastest ones count most."
            )
        if lack := classical.lack_of_orbits(self.system):
            yield f"There is no classical curve, and so no t_leave: {lack}."
        elif self.has_orbits and math.isnan(self.leaving_time.value):
            if (
                _factor_between(self.C.mean(axis=0), self.classical.mean(axis=0))[0]
                < LEAVING_FACTOR
            ):
                yield "C stays near the classical curve to the end, so there is no t_leave."
            else:
                yield "C is off the classical curve from the first kick, so there is no t_leave."

    def warnings(self) -> Iterator[Caution]:
        yield from self._basis_warnings()
        yield from self._sampling_warnings()
        floor = quantum.rounding_floor(self.system, self._basis, self.t.astype(np.float64))
        rounded = np.mean(floor, axis=0) > _ROUNDING_SHARE * self.C.mean(axis=0)
        if self.system.keys.precision == "single" and rounded.any():
            words = "The rounding of single precision could touch C."
            yield Caution("precision", words, precision="double")

    def _basis_warnings(self) -> Iterator[Caution]:
        N = self.system.keys.N
        share = (self._edge * self.C).sum(axis=0) / (self.C.sum(axis=0) + classical.TINY)
        if not (at_edge := np.flatnonzero(share > quantum.EDGE_SHARE)).size:
            return
        since = f"From t = {self.t[at_edge[0]]} on, C depends on N"
        if not self.system.regime.smooth:
            yield Caution(
                "corner",
                f"{since}: the potential has a corner, and a jump in the force gives C no limit.",
            )
        elif N < LARGEST_N:
            words = f"{since}: the state reaches the edge of the basis."
            enough = max(2 * N, generous_basis(self._setup))
            yield Caution("basis-edge", words, N=min(LARGEST_N, 2 ** math.ceil(math.log2(enough))))
        else:
            yield Caution("basis-edge", f"{since}, which can be no larger. Raise hbar.")

    def _sampling_warnings(self) -> Iterator[Caution]:
        """At the last kick and at the end of the fit, since the results rest on those."""
        count = len(self.C)
        if count < self.system.keys.realizations:
            return
        used = [-1] if self.stretch.reason else [-1, self.stretch.samples.stop - 1]
        shares = self.C[:, used] / (self.C[:, used].sum(axis=0) + classical.TINY)
        carriers = 1 / ((shares**2).sum(axis=0) + classical.TINY)
        if carriers.min() < min(_FEWEST_CARRIERS, count / 3):
            yield Caution(
                "rare-realizations",
                f"About {carriers.min():.0f} of {count} realizations carry the mean at"
                f" t = {self.t[used[carriers.argmin()]]}, so the errors may be too small.",
                realizations=4 * count,
            )


def _factor_between(one: Floats, other: Floats) -> Floats:
    gap = np.abs(np.log(one + classical.TINY) - np.log(other + classical.TINY))
    return np.asarray(np.exp(np.minimum(gap, LARGEST_LOG)))


def _halves(t: Floats | Ints) -> tuple[slice, slice]:
    """They share the sample in the middle."""
    middle = int(np.clip(np.searchsorted(t, (t[0] + t[-1]) / 2), 1, t.size - 2))
    return slice(middle + 1), slice(middle, None)


def _slopes_in_other_windows(t: Ints, ln_C: Floats, fitted: slice) -> list[float]:
    """In each half of the fitted samples, and with one more sample at either end."""
    places = np.arange(t.size)
    windows = [places[fitted][half] for half in _halves(t[fitted])]
    if fitted.start > 0:
        windows.append(places[fitted.start - 1 : fitted.stop])
    if fitted.stop < t.size:
        windows.append(places[fitted.start : fitted.stop + 1])
    return [fits.line(t[window], ln_C[window]).slope for window in windows]


def _slopes_here_and_later(t: Ints, ln_classical: Floats, fitted: slice) -> list[float]:
    """The first shows whether the quantum curve has begun to turn. The second, from as many
    samples after the fit, shows whether the classical growth had settled before ħ ended it.
    """
    count = fitted.stop - fitted.start
    stop = min(fitted.stop + count - 1, t.size)
    windows = fitted, slice(stop - count, stop)
    return [fits.line(t[window], ln_classical[window]).slope for window in windows]


def _is_straight(t: Floats, y: Floats) -> bool:
    """Both halves have much the same slope, and a power of t fits worse."""

    def misfit(x: Floats) -> float:
        return float(np.square(y - fits.line(x, y).at(x)).sum())

    early, late = (fits.line(t[half], y[half]).slope for half in _halves(t))
    return early / _MOST_BEND < late < early * _MOST_BEND and misfit(t) < misfit(np.log(t))
