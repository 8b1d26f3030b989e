"""What is estimated from the tallies, and when it should be doubted."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ctm_plugins import TURN, Floats, Ints
from ctm_plugins.recurrences.params import RecurrenceParams
from ctm_plugins.recurrences.waiting import tallies
from ctm_tui import Caution, Law, Regime, Task, Value, fits, furthest

_FEWEST_IN_TAIL = 10
_TAIL_SPAN = 30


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

    def kac(self) -> Law:
        regime = Regime(self._params)
        typical = regime.phases == "random" and not regime.few_phases
        islands = regime.chaos in ("confined", "barriers") if typical else regime.k < 5
        if islands:
            return Law(name="mean_return", reason="barriers or islands keep orbits out of an area")
        return Law(TURN / self._params.width, "Kac's lemma, if no island is left")

    def tail(self) -> Tail:
        params, curve = self._params, self.away.mean(axis=0)
        # The window follows from the parameters alone, so it cannot move with the sample.
        window = (params.grid >= max(2, params.tail_end / _TAIL_SPAN)) & (
            params.grid <= params.tail_end
        )
        t, orbits = params.grid[window], len(self.away) * params.orbits
        reached = params.tail_end <= params.periods and t.size >= 6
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
        return Tail(exponent, bend, t, np.exp(line(curve).at(np.log(t))), [])

    def _not_returned(self) -> Iterator[Caution]:
        params, away = self._params, self.away.mean(axis=0)
        excess = away[-1] * params.periods / (0.03 * self.means.mean())
        if not excess > 1:
            return
        cause = (
            f"Not all orbits returned ({away[-1] * len(self.away) * params.orbits:.0f} still out),"
            " so mean_return is a lower bound."
        )
        usual = TURN / params.width
        if params.periods < 30 * usual:  # too early to tell how the tail falls
            yield Caution("not-returned", cause, periods=math.ceil(300 * usual))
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

    def doubts(self, tail: Tail) -> Iterator[Caution]:
        params = self._params
        yield from self._not_returned()
        if len(self.away) * params.orbits < 30 * TURN / params.width:
            yield Caution(
                "few-orbits",
                "So few orbits miss the long returns.",
                orbits=math.ceil(300 * TURN / params.width),
            )
        if abs(tail.bend.value) > max(0.3 * tail.exponent.value, 2 * (tail.bend.error or 0)):
            yield Caution(
                "no-power-law",
                "The tail is not a power law: its exponent changes by"
                f" {tail.bend.value:+.2g} across"
                " the fit, which moves with tail_end.",
            )
