"""Follows each orbit until it has both been outside the window and back inside."""

from collections.abc import Iterator

import numpy as np

from ctm_plugins import TURN, Floats, Ints, State
from ctm_plugins.recurrences.keys import RecurrenceKeys, Setup
from ctm_tui import Task


def counting_times(keys: RecurrenceKeys) -> Ints:
    """The times, in periods, at which the orbits still out or still in are counted."""
    return np.unique(np.rint(np.append(0, np.geomspace(1, keys.periods, 60))).astype(np.int64))


def wait(setup: Setup, task: Task) -> Iterator[float]:
    """`events` has the period of each orbit's return and of its exit, or one past the run's end."""
    keys, period, orbits = setup.keys, setup.system.period, setup.system.orbits([task.index])
    state, never = task.state, keys.periods + 1
    if not state:
        across, up = task.rng().random((2, keys.orbits))
        state.update(theta=TURN * across, p=keys.centre + keys.width * (up - 0.5), period=0)
        state.update(followed=np.arange(keys.orbits), events=np.full((2, keys.orbits), never))
    times = range(period, keys.periods * period + 1, period)
    while state["period"] < keys.periods and (followed := state["followed"]).size:
        state.setdefault("time", state["period"] * period)
        leg = next(orbits.follow(state, times))
        turns = (leg.p - keys.centre) / TURN
        inside = np.abs(turns - np.rint(turns)) < keys.width / (2 * TURN)
        periods = np.arange(leg.rows.start, leg.rows.stop)[:, None] + 1
        for events, happened in zip(state["events"], (inside, ~inside), strict=True):
            first = np.where(happened, periods, never).min(axis=0, initial=never)
            events[followed] = np.minimum(events[followed], first)
        left = (state["events"][:, followed] == never).any(axis=0)
        state.update(turns=state["turns"][:, left], followed=followed[left], period=leg.rows.stop)
        del state["windings"]
        yield leg.progress
    state["tallies"] = tallies(keys, state["events"], keys.periods)
    _put_away(state)


def tallies(keys: RecurrenceKeys, events: Ints, elapsed: int) -> Floats:
    """The mean return time cut off at `elapsed`, then the shares not yet back, then not yet out."""
    grid = counting_times(keys)
    shares = [
        1 - np.searchsorted(np.sort(times), grid, side="right") / keys.orbits for times in events
    ]
    mean = np.minimum(events[0], elapsed).mean()
    return np.concatenate([[mean], *np.where(grid <= elapsed, shares, np.nan)])


def _put_away(state: State) -> None:
    """The orbits that are done with matter only by how often each pair of events occurs."""
    events, followed = state.pop("events"), state.pop("followed")
    pairs, counts = np.unique(np.delete(events, followed, axis=1), axis=1, return_counts=True)
    state["closed"] = np.vstack([pairs, counts]).astype(np.int32)
    state["open"] = events[:, followed].astype(np.int32)


def reopen(before: RecurrenceKeys, after: RecurrenceKeys, state: State) -> None:
    if "closed" in state:
        *pairs, counts = state.pop("closed")
        closed = np.repeat(pairs, counts, axis=1)
        state["events"] = np.hstack([closed, state.pop("open")]).astype(np.int64)
        state["followed"] = np.arange(closed.shape[1], after.orbits)
        del state["tallies"]
    state["events"][state["events"] > before.periods] = after.periods + 1
