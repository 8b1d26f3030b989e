"""The Anderson transition of the quasi-periodic rotor."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import stability
from ctm_plugins.anderson import charts
from ctm_plugins.anderson.estimators import Curves, Lambda, verdict
from ctm_plugins.anderson.params import AndersonParams
from ctm_plugins.anderson.summary import Points, summarized
from ctm_tui import (
    Analysis,
    Caution,
    Cost,
    Preset,
    Readings,
    Report,
    Task,
    fits,
    hookimpl,
    quantum_doubts,
    vetted,
)


class Anderson(Analysis[AndersonParams]):
    """Localized, critical or diffusive; k_c and ν.

    Map: the model's quantum map from n = 0; by default the quasi-periodic rotor. Unless epsilon is
    given, it follows k along the straight path.
    Method: n2 = ⟨n²⟩ and Lambda = ⟨n²⟩/t^(2/3) are those at the last kick. The slope of ln Λ
    against ln t over the last decade tells the phase. A sweep over k or epsilon fits
    ln Λ = F((k - k_c) t^(1/3ν)), unless the crossing moves with time. The errors come from
    the realizations, the fitted times and the form of the fit.
    Theory: the slope tends to -2/3 where the state is localized and to 1/3 where it diffuses, and
    is 0 at the transition. Runs of a million kicks give ν = 1.59 ± 0.01.
    Source: arXiv:0808.4039 and arXiv:0904.2324.
    """

    name = "anderson"
    params = AndersonParams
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

    def tasks(self, params: AndersonParams) -> int:
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: AndersonParams) -> Cost:
        cost = params.evolution_cost(params.periods)
        return replace(cost, kept=cost.kept / 2 + 8 * params.sampled_periods.size)

    def work_together(self, params: AndersonParams, tasks: Sequence[Task]) -> Iterator[float]:
        sampled = params.sampled_periods

        def record(readings: Readings) -> None:
            n2, first, last = readings.means[..., 0], readings.steps[0], readings.steps[-1]
            readings.append("n2", n2[:, sampled[(first <= sampled) & (sampled <= last)] - first])
            for state, latest in zip(readings.states, n2[:, -1], strict=True):
                state["last_n2"] = latest

        yield from params.evolver(tasks, params.periods).run(record, means=np.square)
        for task in tasks:
            task.state["psi"] = task.state["psi"].astype(np.complex64)  # half the disk

    def lengthen(self, before: AndersonParams, after: AndersonParams, task: Task) -> bool:
        return after.can_carry_on(before, before.periods, after.periods, task.state)

    def report(self, params: AndersonParams, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "last_n2" in task.state]):
            return Report()
        curves = Curves(params, begun)
        shown = [
            charts.scaled(curves),
            charts.spreading(curves),
            charts.distribution(curves, params.floor),
        ]
        if not curves.finished:
            return Report(charts=shown)
        count, note = len(curves.n2), f"at t = {params.kicks}"
        values = {
            "n2": fits.mean(curves.n2[:, -1], note),
            "Lambda": fits.mean(Lambda(curves.t, curves.n2)[:, -1], note),
            "slope": curves.slope(),
        }
        confined = [
            *quantum_doubts(params, curves.density),
            *_pulse_warnings(params.hbar * math.sqrt(values["n2"].value), params.boundary),
        ]
        warnings = [*confined, *params.precision_doubts(params.periods, curves.density)]
        notes = []
        # A state that has run out of room would pass for localized, and so would a sample that has
        # missed the few β that are in resonance.
        if not confined and not (params.regime.resonance and params.regime.beta == "random"):
            found = verdict(values["slope"], params.periods, count, curves.is_turning())
            values["slope"].note += f"; the run {found.phase}"
            notes.append(found.sentence)
        values = stability.for_few_samples(values, count)
        report = Report(values, shown, warnings=warnings, notes=notes, samples=curves.samples())
        return vetted(report, params, count)

    def summary(self, points: Points) -> Report:
        return summarized(points)


def _pulse_warnings(rms_p: float, boundary: float) -> Iterator[Caution]:
    if rms_p > boundary / 4:  # where a square pulse has lost a tenth of its impulse
        yield Caution(
            "pulse-boundary",
            f"The state nears |p| = {boundary:.3g}, where a pulse no longer kicks. That slows its"
            " spreading as localization would. Shorten the pulse, or lower kicks.",
        )


@hookimpl
def ctm_analyses() -> list[Anderson]:
    return [Anderson()]
