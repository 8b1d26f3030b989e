"""Return times to, and survival in, a window of momentum on the torus, looked at once a period.

Orbits start uniformly in the window and all get the same time, so one that has not returned by
then still counts in P(τ > t) up to that time. By Kac's lemma the mean return time is the area
that the orbits can reach over the window's: 2π/width where no barrier or island keeps them out.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ctm_plugins._fits import line
from ctm_plugins._orbits import KICKS_PER_LEG, SECONDS_PER_KICK, TURN, Floats, furthest, keep_only
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Field,
    MapParams,
    Preset,
    Report,
    Series,
    Task,
    Value,
    hookimpl,
    jackknife,
    mean_and_error,
)

_FEWEST_IN_TAIL = 30
_TAIL_SPAN = 30


class RecurrenceParams(MapParams):
    k: float = 0.15
    realizations: int = 32
    orbits: int = Field(
        20_000, ge=1, le=10**7, description="starts in the window, for each realization"
    )
    periods: int = Field(30_000, ge=10, le=10**9, description="how long to wait, in periods")
    centre: float = Field(
        TURN / 4, ge=-TURN, le=TURN, description="momentum in the middle of the window"
    )
    width: float = Field(TURN / 10, gt=0, lt=TURN, description="width of the window in momentum")

    @cached_property
    def grid(self) -> NDArray[np.int64]:
        """The times, in periods, at which the orbits still out or still in are counted."""
        return np.unique(np.rint(np.append(0, np.geomspace(1, self.periods, 60))).astype(np.int64))

    def derived(self) -> dict[str, float]:
        return {**super().derived(), "Kac": TURN / self.width}


class Recurrences(Analysis[RecurrenceParams]):
    """How long orbits take to return to a momentum window, and to leave it."""

    name = "recurrences"
    params = RecurrenceParams
    presets = {
        "standard-map": Preset(
            "equal phases, with sticky islands",
            {"k": 2.5, "T": 1, "phases": "zero", "centre": "pi"},
        )
    }

    def cost(self, params: RecurrenceParams) -> Cost:
        waited = min(params.periods, 2 * TURN / params.width + 0.03 * params.periods)
        return Cost(
            1e-3 + params.orbits * waited * (SECONDS_PER_KICK * params.T + 5e-9),
            2e7 + 200 * params.orbits,
            1000,
        )

    def work(self, params: RecurrenceParams, task: Task) -> Iterator[float]:
        state, classical_map, never = (
            task.state,
            params.classical_map(task.index),
            params.periods + 1,
        )
        if not state:
            across, up = task.rng().random((2, params.orbits))
            state.update(theta=TURN * across, p=params.centre + params.width * (up - 0.5), period=0)
            state.update(
                followed=np.arange(params.orbits), events=np.full((2, params.orbits), never)
            )
        while (now := int(state["period"])) < params.periods and (
            followed := state["followed"]
        ).size:
            length = (
                min(
                    params.periods - now,
                    2**18 // followed.size,
                    KICKS_PER_LEG // (max(32, followed.size) * params.T),
                )
                or 1
            )
            times = params.T * np.arange(now + 1, now + length + 1)
            thetas, ps = classical_map.trajectory(
                state["theta"], state["p"], times, start=now * params.T
            )
            turns = (ps - params.centre) / TURN
            inside = np.abs(turns - np.rint(turns)) < params.width / (2 * TURN)
            for events, happened in zip(state["events"], (inside, ~inside), strict=True):
                events[followed] = np.minimum(
                    events[followed],
                    np.where(happened.any(axis=0), now + 1 + happened.argmax(axis=0), never),
                )
            waiting = (state["events"][:, followed] == never).any(axis=0)
            state.update(
                theta=thetas[-1, waiting],
                p=ps[-1, waiting],
                followed=followed[waiting],
                period=now + length,
            )
            yield state["period"] / params.periods
        tallies = _tallies(params, state["events"], params.periods)
        keep_only(state)
        state["tallies"] = tallies

    def report(self, params: RecurrenceParams, tasks: Sequence[Task]) -> Report:
        rows = np.array(
            [
                t.state["tallies"]
                if t.done
                else _tallies(params, t.state["events"], t.state["period"])
                for t in furthest(tasks)
            ]
        )
        t, total = params.grid, len(rows) * params.orbits
        means, away, staying = rows[:, 0], rows[:, 1 : t.size + 1], rows[:, t.size + 1 :]
        curve = away.mean(axis=0)
        end = t[curve * total >= _FEWEST_IN_TAIL].max(initial=0)
        tail = (t <= end) & (t >= max(2, end / _TAIL_SPAN))
        exponent, error = jackknife(
            away, lambda mean: -line(np.log(t[tail]), np.log(mean[tail]))[0]
        )
        values = {
            "mean_return": Value(
                *mean_and_error(means),
                TURN / params.width,
                note="in periods; theory is Kac's lemma",
            ),
            "tail_exponent": Value(exponent, error, note="γ in P(τ > t) ~ t^-γ"),
            "never_returned": Value(*mean_and_error(away[:, -1]), note="share of the orbits"),
            "never_left": Value(*mean_and_error(staying[:, -1]), note="share of the orbits"),
        }
        slope, intercept = line(np.log(t[tail]), np.log(curve[tail]))
        fit = Series(
            t[tail], np.exp(intercept) * t[tail] ** slope, "fitted tail", "dashed", color=-1
        )
        time = Axis("$t$ in periods", log=True)
        charts = [
            Chart("Returns", time, Axis(r"$P(\tau > t)$", log=True), [_measured(t, away), fit]),
            Chart(
                "Distribution",
                time,
                Axis(r"$P(\tau = t)$", log=True),
                [_measured(np.sqrt((t[:-1] + 1.0) * t[1:]), -np.diff(away) / np.diff(t))],
            ),
            Chart(
                "Survival",
                time,
                Axis("share never out of the window", log=True),
                [_measured(t, staying)],
            ),
        ]
        return Report(
            values, charts, warnings=list(_doubts(t[tail], curve[tail], curve[-1] * total))
        )


def _tallies(params: RecurrenceParams, events: NDArray[np.int64], elapsed: int) -> Floats:
    """The mean return time cut off at `elapsed`, then the shares not yet back, then not yet out."""
    shares = [
        1 - np.searchsorted(np.sort(times), params.grid, side="right") / params.orbits
        for times in events
    ]
    return np.concatenate(
        [[np.minimum(events[0], elapsed).mean()], *np.where(params.grid <= elapsed, shares, np.nan)]
    )


def _measured(t: Floats | NDArray[np.int64], samples: Floats) -> Series:
    mean, error = mean_and_error(samples)
    return Series(t, mean, "measured", "points", error=error)


def _doubts(t: NDArray[np.int64], tail: Floats, still_out: float) -> Iterator[str]:
    if still_out > 0.5:
        yield (
            f"Not all orbits returned ({still_out:.0f} still out), so mean_return is a lower bound."
        )
    early, late = (
        line(np.log(t[part]), np.log(tail[part]))[0]
        for part in (slice(t.size // 2), slice(t.size // 2, None))
    )
    if abs(late - early) > 0.4 * abs(early):
        yield (
            f"The tail is not a power law: its exponent goes from {-early:.2g} to {-late:.2g}"
            " across the fit."
        )


@hookimpl
def ctm_analyses() -> list[Recurrences]:
    return [Recurrences()]
