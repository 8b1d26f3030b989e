"""What is estimated from the tallies, and when it gets a warning."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Floats, Ints, stability
from ctm_plugins.recurrences.keys import RecurrenceKeys
from ctm_plugins.recurrences.waiting import counting_times, tallies
from ctm_tui import Caution, Task, Value, fits, furthest

_FEWEST_IN_TAIL = 10  # orbits, whose count is then known to a third
_TAIL_SPAN, _FEWEST_TIMES = 30, 6  # three times for each half of the fit
_BEND = 0.3  # of the exponent. An exponential tail changes it by more than its whole value.
_MISSED_SHARE = 0.03  # of the mean return time, that the orbits still out may hold
# The run and the sample should both be so many times 2π/width. A remedy asks for ten times that.
_ENOUGH, _AMPLE = 30, 300


class Tail(NamedTuple):
    """`bend` is the exponent over the second half of the window, less that over the first."""

    exponent: Value
    bend: Value
    t: Ints
    curve: Floats
    notes: list[str]


class Returns:
    """The mean return time, and the shares `away` and `staying`, with a row for each
    realization.
    """

    def __init__(self, keys: RecurrenceKeys, tasks: Sequence[Task]) -> None:
        self._keys, self.grid = keys, counting_times(keys)
        rows = np.array(
            [
                t.state["tallies"]
                if t.done
                else tallies(keys, t.state["events"], t.state["period"])
                for t in furthest(tasks)
            ]
        )
        self.means = rows[:, 0]
        self.away, self.staying = np.hsplit(rows[:, 1:], 2)

    def mean_return(self) -> Value:
        """Its error includes the returns that are too long for the run, or too rare for the sample.

        Under a tail P(τ > t) ~ 1/t², those beyond any t add t P(τ > t) to the mean.
        """
        found = stability.for_few(fits.mean(self.means), len(self.means))
        away = self.away.mean(axis=0)
        if found.error is None:
            return found
        last = np.flatnonzero(away > 0)[-1]
        return stability.with_errors(found, self.grid[last] * away[last])

    def share_at_the_end(self, shares: Floats) -> Value:
        """Its error is never less than one orbit."""
        found = stability.for_few(fits.mean(shares[:, -1], "share of the orbits"), len(shares))
        if found.error is None:
            return found
        return stability.with_errors(found, 1 / (len(shares) * self._keys.orbits))

    def tail(self) -> Tail:
        keys, curve = self._keys, self.away.mean(axis=0)
        # The window follows from the keys alone, so it cannot move with the sample.
        window = (self.grid >= max(2, keys.tail_end / _TAIL_SPAN)) & (self.grid <= keys.tail_end)
        t, orbits = self.grid[window], len(self.away) * keys.orbits
        reached = keys.tail_end <= keys.periods and t.size >= _FEWEST_TIMES
        if not (reached and curve[window][-1] * orbits >= _FEWEST_IN_TAIL):
            note = f"No tail is fitted: too few orbits are seen out at tail_end = {keys.tail_end}."
            return Tail(Value(math.nan), Value(math.nan), t, np.full(t.size, math.nan), [note])

        def line(away: Floats, part: slice = slice(None)) -> fits.Line:
            return fits.line(np.log(t[part]), np.log(away[window][part]))

        early, late = slice(t.size // 2), slice(t.size // 2, None)
        note = f"γ in P(τ > t) ~ t^-γ, from t = {t[0]} to {t[-1]}"
        exponent = fits.estimate(self.away, lambda away: abs(line(away).slope), note)
        bend = fits.estimate(
            self.away, lambda away: line(away, early).slope - line(away, late).slope
        )
        # The exponent of either half of the window lies half of the bend away.
        exponent = stability.with_errors(
            stability.for_few(exponent, len(self.away)), bend.value / 2
        )
        return Tail(exponent, bend, t, np.exp(line(curve).at(np.log(t))), [])

    def _not_returned(self) -> Iterator[Caution]:
        keys, away = self._keys, self.away.mean(axis=0)
        excess = away[-1] * keys.periods / (_MISSED_SHARE * self.means.mean())
        if not excess > 1:
            return
        cause = (
            f"Not all orbits returned ({away[-1] * len(self.away) * keys.orbits:.0f} still out),"
            " so mean_return is a lower bound."
        )
        usual = TURN / keys.width
        if keys.periods < _ENOUGH * usual:  # too early to tell how the tail falls
            yield Caution("not-returned", cause, periods=math.ceil(_AMPLE * usual))
            return
        # By this factor the time that is missed has fallen over the last decade of the run.
        fall = np.interp(keys.periods / 10, self.grid, away) / (10 * away[-1])
        for decades in (1, 2):
            if fall**decades > 2 * excess:
                yield Caution("not-returned", cause, periods=10**decades * keys.periods)
                return
        yield Caution(
            "not-returned", f"{cause} They return so slowly that a longer run hardly helps."
        )

    def warnings(self, tail: Tail) -> Iterator[Caution]:
        keys = self._keys
        yield from self._not_returned()
        if len(self.away) * keys.orbits < _ENOUGH * TURN / keys.width:
            yield Caution(
                "few-orbits",
                "So few orbits miss the long returns.",
                orbits=math.ceil(_AMPLE * TURN / keys.width),
            )
        scatter = stability.scatter_of(stability.for_few(tail.bend, len(self.away)))
        if abs(tail.bend.value) > max(_BEND * tail.exponent.value, 2 * scatter):
            yield Caution(
                "no-power-law",
                "The tail is not a power law: its exponent changes by"
                f" {tail.bend.value:+.2g} across"
                " the fit, which moves with tail_end.",
            )
