"""What is estimated from the tallies, and when it gets a warning."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Floats, Ints, stability
from ctm_plugins.recurrences.params import RecurrenceParams
from ctm_plugins.recurrences.waiting import tallies
from ctm_tui import Caution, Law, Task, Value, fits, furthest

_FEWEST_IN_TAIL = 10  # orbits, whose count is then known to a third
_TAIL_SPAN, _FEWEST_TIMES = 30, 6  # three times for each half of the fit
_BEND = 0.3  # of the exponent. An exponential tail changes it by more than its whole value.
_MISSED_SHARE = 0.03  # of the mean return time, that the orbits still out may hold
# The run and the sample should both be so many times 2π/width. A remedy asks for ten times that.
_ENOUGH, _AMPLE = 30, 300
# The standard map's main island is stable up to k = 4, and the pair that it splits into until 2π.
# At this k that pair fills about 1% of the area, as `lyapunov` measures with regular_share.
_SMALL_ISLANDS_FROM = 5
_CHAOTIC_EVERYWHERE = ("strong-kicks", "uniformly-hyperbolic")  # kinds of law for λ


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

    def __init__(self, params: RecurrenceParams, tasks: Sequence[Task]) -> None:
        self._params = params
        rows = np.array(
            [
                t.state["tallies"]
                if t.done
                else tallies(params, t.state["events"], t.state["period"])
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
        return stability.with_errors(found, self._params.grid[last] * away[last])

    def share_at_the_end(self, shares: Floats) -> Value:
        """Its error is never less than one orbit."""
        found = stability.for_few(fits.mean(shares[:, -1], "share of the orbits"), len(shares))
        if found.error is None:
            return found
        return stability.with_errors(found, 1 / (len(shares) * self._params.orbits))

    def kac(self) -> Law:
        """The lemma holds for any model. What the orbits can reach is known only for some."""
        params = self._params
        if params.laws.typical and _has_islands(params):
            return Law(name="mean_return", reason="barriers or islands keep orbits out of an area")
        if not params.laws.typical and params.laws.lyapunov.kind not in _CHAOTIC_EVERYWHERE:
            return Law(name="mean_return", reason="islands may keep orbits out of an area")
        return Law(TURN / params.width, "Kac's lemma, if no island is left", kind="kac")

    def tail(self) -> Tail:
        params, curve = self._params, self.away.mean(axis=0)
        # The window follows from the parameters alone, so it cannot move with the sample.
        window = (params.grid >= max(2, params.tail_end / _TAIL_SPAN)) & (
            params.grid <= params.tail_end
        )
        t, orbits = params.grid[window], len(self.away) * params.orbits
        reached = params.tail_end <= params.periods and t.size >= _FEWEST_TIMES
        if not (reached and curve[window][-1] * orbits >= _FEWEST_IN_TAIL):
            note = (
                f"No tail is fitted: too few orbits are seen out at tail_end = {params.tail_end}."
            )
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
        params, away = self._params, self.away.mean(axis=0)
        excess = away[-1] * params.periods / (_MISSED_SHARE * self.means.mean())
        if not excess > 1:
            return
        cause = (
            f"Not all orbits returned ({away[-1] * len(self.away) * params.orbits:.0f} still out),"
            " so mean_return is a lower bound."
        )
        usual = TURN / params.width
        if params.periods < _ENOUGH * usual:  # too early to tell how the tail falls
            yield Caution("not-returned", cause, periods=math.ceil(_AMPLE * usual))
            return
        # By this factor the time that is missed has fallen over the last decade of the run.
        fall = np.interp(params.periods / 10, params.grid, away) / (10 * away[-1])
        for decades in (1, 2):
            if fall**decades > 2 * excess:
                yield Caution("not-returned", cause, periods=10**decades * params.periods)
                return
        yield Caution(
            "not-returned", f"{cause} They return so slowly that a longer run hardly helps."
        )

    def warnings(self, tail: Tail) -> Iterator[Caution]:
        params = self._params
        yield from self._not_returned()
        if len(self.away) * params.orbits < _ENOUGH * TURN / params.width:
            yield Caution(
                "few-orbits",
                "So few orbits miss the long returns.",
                orbits=math.ceil(_AMPLE * TURN / params.width),
            )
        scatter = stability.scatter_of(stability.for_few(tail.bend, len(self.away)))
        if abs(tail.bend.value) > max(_BEND * tail.exponent.value, 2 * scatter):
            yield Caution(
                "no-power-law",
                "The tail is not a power law: its exponent changes by"
                f" {tail.bend.value:+.2g} across"
                " the fit, which moves with tail_end.",
            )


def _has_islands(params: RecurrenceParams) -> bool:
    """Of the typical map."""
    regime = params.regime
    if regime.phases == "random" and not regime.few_phases:
        return regime.chaos in ("confined", "barriers")
    return regime.k < _SMALL_ISLANDS_FROM
