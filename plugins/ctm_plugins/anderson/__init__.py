"""The Anderson transition of the quasi-periodic rotor."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import stability
from ctm_plugins.anderson import charts
from ctm_plugins.anderson.estimators import Curves, Lambda, start_matters, verdict
from ctm_plugins.anderson.keys import AndersonKeys, Setup
from ctm_plugins.anderson.path import on_path
from ctm_plugins.anderson.schedule import periods_of, sampled_periods
from ctm_plugins.anderson.summary import Points, summarized
from ctm_tui import (
    Caution,
    Cost,
    Preset,
    Report,
    Samples,
    System,
    SystemAnalysis,
    Takes,
    Task,
    fits,
    hookimpl,
)


class Anderson(SystemAnalysis[AndersonKeys]):
    """Localized, critical or diffusive; k_c and ν.

    Map: the model's quantum map from n = 0 or another start; by default the quasi-periodic rotor.
    Unless epsilon is given, it follows k along the straight path.
    Method: n2 = ⟨n²⟩ and Lambda = ⟨n²⟩/t^(2/3) are those at the last kick. The slope of ln Λ
    against ln t over the last decade tells the phase. A sweep over k or epsilon fits
    ln Λ = F((k - k_c) t^(1/3ν)), unless the crossing moves with time. The errors come from
    the realizations, the fitted times and the form of the fit.
    Theory: the slope tends to -2/3 where the state is localized and to 1/3 where it diffuses, and
    is 0 at the transition. Runs of a million kicks give ν = 1.59 ± 0.01.
    Source: arXiv:0808.4039 and arXiv:0904.2324.
    """

    name = "anderson"
    keys = AndersonKeys
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START)
    defaults = {"model": "quasiperiodic", "realizations": 200}
    takes_models_start = False
    alternatives = (("epsilon", "path"),)
    length_key = "kicks"
    menu_group = "Quantum"
    axis_labels = {"Lambda": charts.LAMBDA, "slope": r"slope of $\ln\Lambda$"}
    presets = {
        "localized": Preset("below the transition", {"k": 5.5}),
        "diffusive": Preset("above the transition", {"k": 7.5, "kicks": 2000}),
        "transition": Preset(
            "the crossing, the collapse, k_c and ν",
            {"kicks": 10_000, "realizations": 400, "precision": "single"},
            {"k": "5.8:6.7:7"},
        ),
    }

    def complete(self, setup: Setup) -> Setup:
        setup, T = on_path(setup), setup.system.keys.T
        if setup.keys.kicks % T:
            raise ValueError(
                f"kicks must be whole periods of T = {T}; try kicks={periods_of(setup) * T}"
            )
        return setup

    def warnings(self, setup: Setup) -> list[str]:
        return [*super().warnings(setup), *setup.quantum_warnings()]

    def cost(self, setup: Setup) -> Cost:
        cost = setup.system.basis.cost(periods_of(setup))
        return replace(cost, kept=cost.kept / 2 + 8 * sampled_periods(setup).size)

    def work_together(self, setup: Setup, tasks: Sequence[Task]) -> Iterator[float]:
        sampled, states = sampled_periods(setup), [task.state for task in tasks]

        def record(samples: Samples) -> None:
            n2, first, last = samples.means[..., 0], samples.steps[0], samples.steps[-1]
            samples.append("n2", n2[:, sampled[(first <= sampled) & (sampled <= last)] - first])
            for state, latest in zip(samples.states, n2[:, -1], strict=True):
                state["last_n2"] = latest

        evolution = setup.system.evolution(task.index for task in tasks)
        yield from evolution.follow(states, periods_of(setup), record, means=np.square)
        for state in states:
            state["psi"] = state["psi"].astype(np.complex64)  # half the disk

    def lengthen(self, before: Setup, after: Setup, task: Task) -> bool:
        periods, longer = periods_of(before), periods_of(after)
        return after.system.basis.carries_on(before.system, periods, longer, task.state)

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "last_n2" in task.state]):
            return Report()
        system, curves = setup.system, Curves(setup, begun)
        shown = [
            charts.scaled(curves),
            charts.spreading(curves),
            charts.distribution(curves, system.basis.floor),
        ]
        if not curves.finished:
            return Report(charts=shown)
        count, note = len(curves.n2), f"at t = {setup.keys.kicks}"
        values = {
            "n2": fits.mean(curves.n2[:, -1], note),
            "Lambda": fits.mean(Lambda(curves.t, curves.n2)[:, -1], note),
            "slope": curves.slope(),
        }
        slowed = [
            *setup.basis_warnings(curves.density),
            *_pulse_warnings(system, values["n2"].value, count),
            *_start_warnings(system, curves),
        ]
        warnings = [*slowed, *setup.precision_warnings(curves.density)]
        notes = []
        # A state that has run out of room would pass for localized. So would one that was wide from
        # the start, and a sample that has missed the few β that are in resonance.
        if not slowed and not (system.regime.resonance and system.regime.beta == "random"):
            found = verdict(values["slope"], periods_of(setup), count, curves.is_turning())
            values["slope"].note += f"; the run {found.phase}"
            notes.append(found.sentence)
        values = stability.for_few_samples(values, count)
        report = Report(values, shown, warnings=warnings, notes=notes, samples=curves.samples())
        return setup.checked(report, count)

    def summary(self, points: Points) -> Report:
        return summarized(points)


def _pulse_warnings(system: System, n2: float, count: int) -> Iterator[Caution]:
    if math.isnan(boundary := system.boundary):
        return
    if system.start_is_given:  # n counts from the start, and the pulse feels the whole momentum
        n2 += float(np.mean(system.initial.centres(range(count)) ** 2))
    rms_p = system.keys.hbar * math.sqrt(n2)
    if rms_p > boundary / 4:  # where a square pulse has lost a tenth of its impulse
        yield Caution(
            "pulse-boundary",
            f"The state nears |p| = {boundary:.3g}, where a pulse no longer kicks. That slows its"
            " spreading as localization would. Shorten the pulse, or lower kicks.",
        )


def _start_warnings(system: System, curves: Curves) -> Iterator[Caution]:
    if start_matters(system, curves.n2[:, curves.late.start].mean()):
        yield Caution(
            "wide-start",
            "The width of the start still counts in ⟨n²⟩. That lowers the slope as localization"
            " would. Choose a narrower start, or raise kicks.",
        )


@hookimpl
def ctm_analyses() -> list[Anderson]:
    return [Anderson()]
