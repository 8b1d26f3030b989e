"""A kicked map with friction."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import Floats, State, orbit_runs
from ctm_plugins.attractor import pictures
from ctm_plugins.attractor.estimators import Averages
from ctm_plugins.attractor.keys import AttractorKeys, Setup
from ctm_plugins.attractor.schedule import Schedule
from ctm_plugins.theories.classical import classical_theory

# In all, so many times 1/(1 - η) kicks give ⟨p²⟩ to √(2/50) = 20%, or to 10%.
_SHORT_RUN, _LONG_RUN = 50, 200
_PRECISE = 0.1  # an error of ⟨p²⟩ which shows that many orbits have made up for a short run


class Friction(ctm.Step):
    def __init__(self, eta: float) -> None:
        self.eta = eta

    def orbits(self, theta: Floats, p: Floats, at: ctm.At) -> Any:
        return theta, self.eta * p


class Attractor(ctm.SystemAnalysis[AttractorKeys]):
    """The map with friction, and its attractor.

    Map: the model's with friction, by default p = η p + k sin(θ + α_t), θ += p.
    Method: after a time to settle, two tangent vectors give λ1 and λ2. Where λ1 < 0 nearby orbits
    collapse onto one. Above, they fill an attractor of the Kaplan–Yorke dimension 1 + λ1/|λ2|.
    Theory: λ1 + λ2 = ln η if the model keeps area, and ⟨p²⟩ = D0/(1 - η²) for many random phases.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the map.
    """

    name = "attractor"
    keys = AttractorKeys
    takes = (*ctm.Takes.MAP, *ctm.Takes.START)
    defaults = {"k": 0.3, "T": 1000, "realizations": 64}
    takes_models_start = False
    needs = (ctm.Need.PERIOD,)
    menu_group = "Chaos"
    axis_labels = {"lambda_sum": r"$\lambda_1 + \lambda_2$"}
    presets = {
        "transition": ctm.Preset("λ1 changes sign", sweep={"k": "0.02:0.3:12:log"}),
        "rotor": ctm.Preset(
            "equal phases", {"k": 6, "T": 1, "phases": "zero", "eta": 0.3, "periods": 10_000}
        ),
    }

    def tasks(self, setup: Setup) -> int:
        return ctm.Ensemble(setup.system, setup.keys.orbits).tasks

    def cost(self, setup: Setup) -> ctm.Cost:
        ensemble, schedule = ctm.Ensemble(setup.system, setup.keys.orbits), Schedule(setup)
        return ensemble.cost(4 * (schedule.settled + schedule.kicks), kept=12 * ensemble.count)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float | None]:
        damped, schedule = setup.system.with_step_first(Friction(setup.keys.eta)), Schedule(setup)
        ensemble = ctm.Ensemble(damped, setup.keys.orbits)
        state, orbits, times = task.state, ensemble.orbits(task), schedule.times
        if not state:
            if task.index == 0:
                state.update((yield from pictures.draw(damped, schedule.settled, task)))
            theta, p = ensemble.starts(task)
            state.update(theta=theta, p=p, p2=np.zeros(ensemble.batch), samples=0)
        _take_up_older_state(state)
        for leg in orbits.follow(state, [schedule.settled], vectors=2):
            state["growth"] = np.zeros_like(state["growth"])
            yield leg.progress * schedule.settled / times[-1]
        for stage in schedule.stages:
            yield from _measure(orbits, state, schedule, stage)
            if state["time"] == times[stage]:
                state[f"means_{stage}"] = state["means"]
        yield from _measure(orbits, state, schedule, schedule.samples)

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        return Schedule(before).times.step == Schedule(after).times.step

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        ensemble, schedule = ctm.Ensemble(setup.system, setup.keys.orbits), Schedule(setup)
        averages, theory = _averages(ensemble, schedule, tasks), classical_theory(setup.system)
        values, notes = averages.values(schedule.kicks), []
        laws = {
            "p2": theory.damped_p2(setup.keys.eta),
            "lambda_sum": theory.sum_of_exponents(setup.keys.eta),
        }
        for name, law in laws.items():
            values[name] = law.beside(values[name])
            notes += law.notes
        warnings = list(averages.warnings(setup.keys.periods, schedule.kicks))
        if not warnings:
            warnings += _short_run(setup, ensemble.realizations * schedule.kicks, values["p2"])
        warnings += orbit_runs.sameness_warnings(ensemble)
        report = ctm.Report(values, pictures.charts(tasks[0].state), warnings=warnings, notes=notes)
        return setup.checked(report, averages.realizations)


def _measure(orbits: ctm.Orbits, state: State, schedule: Schedule, samples: int) -> Iterator[float]:
    """Carries on until so many `samples` have been taken."""
    for leg in orbits.follow(state, schedule.times[: samples + 1], vectors=2):
        state["p2"] += (leg.p**2).mean(axis=1).sum(axis=0)
        state["samples"] += len(leg.p)
        # A vector that starts along an axis may stay the slower one.
        growth = state["growth"]
        largest_first = np.array([growth.max(axis=0), growth.min(axis=0)])
        exponents = largest_first.mean(axis=1) / (state["time"] - schedule.settled)
        state["means"] = np.column_stack([*exponents, state["p2"] / max(1, state["samples"])])
        yield state["time"] / schedule.times[-1]


def _take_up_older_state(state: State) -> None:
    """Up to version 0.3, `growth` was sorted, and `growth_order` told which vector had each."""
    if "variables" in state:
        state["theta"], state["p"] = state.pop("variables")
    if "growth_order" in state:
        by_vector = np.argsort(state.pop("growth_order"), axis=0)
        state["growth"] = np.take_along_axis(state["growth"], by_vector, axis=0)


def _averages(ensemble: ctm.Ensemble, schedule: Schedule, tasks: Sequence[ctm.Task]) -> Averages:
    """The early part is the last stage in the first half of the run."""
    ready = [task for task in ctm.furthest(tasks) if "means" in task.state]
    whole = ensemble.gather(ready, "means") if ready else np.full((1, 3), np.nan)
    stage = max(stage for stage in schedule.stages if 2 * stage <= schedule.samples)
    known = ready and all(task.done and f"means_{stage}" in task.state for task in ready)
    early = ensemble.gather(ready, f"means_{stage}") if known else None
    return Averages(whole, early, stage / schedule.samples)


def _short_run(setup: Setup, all_kicks: int, p2: ctm.Value) -> Iterator[ctm.Caution]:
    """The orbits have settled, so realizations add up. The orbits of one may have merged."""
    dampings = all_kicks * (1 - setup.keys.eta)
    precise = p2.error is not None and p2.error < _PRECISE * p2.value
    if dampings < _SHORT_RUN and not precise:
        enough = math.ceil(setup.keys.periods * _LONG_RUN / dampings)
        yield ctm.Caution("short-run", "The run is short against the friction.", periods=enough)


@ctm.hookimpl
def ctm_analyses() -> list[Attractor]:
    return [Attractor()]
