"""The skeleton of phase space: periodic orbits, and the manifolds of the hyperbolic ones."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, sections, stability
from ctm_plugins.periodic_orbits import charts, estimators, greene, manifolds, search
from ctm_plugins.periodic_orbits.goal import Goal
from ctm_plugins.periodic_orbits.keys import OrbitKeys, Setup

_ORBITS, _DOTS = 48, 500  # of the section behind the periodic orbits


class PeriodicOrbits(ctm.SystemAnalysis[OrbitKeys]):
    """Periodic orbits, residues and manifolds.

    Map: the model's, by default p += k sin(θ + α_t), θ += p. It must preserve area, and fit a
    torus, on which an orbit of order q is back after q periods.
    Method: Newton's method from rounds of starts, until nothing new is found. The residue is
    R = (2 - tr M)/4, and the orbit is stable for 0 < R < 1. Those with R > 0 and with R < 0 are
    equal in number if the map has no jump, which shows when one is missed.
    Theory: at small k each resonance of the typical map has two orbits of order 1, with
    |R| = |f_m| T²/4. At the standard map's border, the golden-mean orbits' residues tend to 1/4.
    """

    name = "periodic-orbits"
    keys = OrbitKeys
    defaults = {"k": 0.06}
    needs = (ctm.Need.PERIOD, ctm.Need.TORUS, ctm.Need.AREA, ctm.Need.INVERSE)
    menu_group = "Chaos"
    presets = {
        "tangle": ctm.Preset(
            "the standard map's homoclinic tangle", {"k": 1.5, "T": 1, "phases": "zero", "arc": 40}
        ),
        "greene": ctm.Preset(
            "the golden-mean orbits find the standard map's border",
            {"T": 1, "phases": "zero", "rotation": "golden"},
            {"k": "0.968:0.976:9", "order": [21, 34, 55, 89, 144, 233]},
        ),
    }

    def complete(self, setup: Setup) -> Setup:
        keys, system = setup.keys, setup.system
        sections.check_window(keys, system)
        if len(keys.near) == 1:
            raise ValueError("near needs θ and p, as in [3.1,0.6]")
        if keys.rotation == "golden":
            greene.check_standard_map(system)
        if Goal(keys, system).kicks > 10_000:
            period = "T" if system.period == system.keys.T else f"the period, {system.period},"
            raise ValueError(f"order times {period} must be at most 10000")
        return setup

    def tasks(self, setup: Setup) -> int:
        return 1 if setup.system.regime.alike else setup.realizations

    def cost(self, setup: Setup) -> ctm.Cost:
        goal = Goal(setup.keys, setup.system)
        return ctm.Cost(0.1 + 2e-7 * goal.starts * goal.kicks, 2e7, 1e4 + 1e6 / setup.realizations)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float | None]:
        state, goal = task.state, Goal(setup.keys, setup.system)
        orbits = setup.system.orbits([task.index])
        if setup.keys.rotation == "golden":
            state.update(points=greene.golden_orbit(goal, orbits), rounds=0, quiet=search.QUIET)
        else:
            yield from search.fixed_points(goal, orbits, task)
        cycles = search.cycles_of(goal, orbits, state["points"])
        drawn = {}
        if task.index == 0:
            drawn = yield from manifolds.of_cycles(goal, orbits, cycles)
            drawn["section"] = yield from _section(goal, orbits, task)
        state["degenerate"] = search.degenerate_points(goal, orbits, cycles)
        state.update(drawn, **cycles._asdict())

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        if not (states := [task.state for task in tasks if task.done]):
            return ctm.Report()
        sample = estimators.Census(Goal(setup.keys, setup.system), states)
        report = ctm.Report(
            stability.for_few_samples(sample.values(), len(states)),
            list(charts.all_of(sample)),
            tables=[sample.table()],
            warnings=list(sample.warnings()),
            notes=list(sample.notes()),
        )
        return setup.checked(report, len(states))

    def summary(self, points: Sequence[tuple[Setup, ctm.Report]]) -> ctm.Report | None:
        return greene.border_summary(points)


def _section(goal: Goal, orbits: ctm.Orbits, task: ctm.Task) -> Generator[None, None, Floats]:
    """θ and p by period and orbit."""
    window = sections.window_of(goal.keys)
    across, up = task.rng().random((2, _ORBITS))
    theta = np.interp(across, [0, 1], window.theta)
    p = np.interp(np.arange(_ORBITS) + up, [0, _ORBITS], window.p)
    times, dots = range(goal.period, _DOTS * goal.period + 1, goal.period), []
    for leg in orbits.follow({"theta": theta, "p": p}, times):
        dots.append(np.array([leg.theta, leg.p]) % TURN)
        yield None
    return np.concatenate(dots, axis=1).astype(np.float32)


@ctm.hookimpl
def ctm_analyses() -> list[PeriodicOrbits]:
    return [PeriodicOrbits()]
