"""Any list of kicks and drifts as stages: each is one factor in θ, and then one in n."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ctm_tui.arrays import Complexes, Floats, Ints
from ctm_tui.parts.actions import Flight, Impulse
from ctm_tui.parts.potentials import Potential
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line

Flights = tuple[Flight, ...]


@dataclass(frozen=True, eq=False)
class Stages:
    """`schedule` has a row for each stage: its place among the `shares`, and among the `flights`.

    Free motion that comes `before` the first kick needs no stage. It is added to that of the last
    one, so a state is taken through it at the beginning, and back through it at the end.
    """

    potentials: list[Potential]
    shares: Floats  # of each potential, in each different kick
    flights: list[Flights]
    schedule: Ints
    before: Flights


@lru_cache(256)
def stages_of(steps: Steps) -> Stages:
    kicks, flights = steps.runs_of(Impulse), steps.runs_of(Flight)
    before = flights.pop(0) if isinstance(steps.actions[0], Flight) else ()
    if len(flights) < len(kicks):
        flights.append(())
    flights[-1] += before
    potentials = list(dict.fromkeys(impulse.potential for impulse in steps.impulses))
    shares = [
        tuple(sum(i.share for i in kick if i.potential == potential) for potential in potentials)
        for kick in kicks
    ]
    different_shares, different_flights = list(dict.fromkeys(shares)), list(dict.fromkeys(flights))
    schedule = [
        [different_shares.index(kick), different_flights.index(flight)]
        for kick, flight in zip(shares, flights, strict=True)
    ]
    table = np.array(different_shares, float)
    return Stages(potentials, table, different_flights, np.array(schedule, np.int64), before)


def free_factors(flights: Flights, space: Line, centres: Floats) -> Complexes:
    """With a row for each centre of the basis."""
    if not flights:
        return np.ones((centres.size, space.N), complex)
    first, *others = (flight.energy.factors(flight.duration, space, centres) for flight in flights)
    for factors in others:
        first *= factors
    return first
