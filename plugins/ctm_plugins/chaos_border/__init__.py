"""The chaos border, by resonance overlap and by a converse KAM test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import ctm_tui as ctm
from ctm_plugins.chaos_border import charts, estimators, search
from ctm_plugins.chaos_border.keys import BorderKeys, Setup
from ctm_plugins.chaos_border.schedule import Schedule
from ctm_plugins.theories.resonances import resonances_of


class ChaosBorder(ctm.SystemAnalysis[BorderKeys]):
    """The kick at which the last barrier breaks.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, for k that a bisection chooses.
    It must repeat, fit a torus, twist, and have no jump.
    Method: if a vertical tangent vector folds over on every orbit from θ = 0, no barrier is left.
    The border for runs of this length and of a third of it is extrapolated to endless ones.
    Theory: in the typical map, neighbouring resonances overlap at k T^1.5 = π²/4. The last barrier,
    the strongest of about T, lasts longer. Equal phases have k_c = 0.971635.
    Source: MacKay and Percival, Commun. Math. Phys. 98, 469 (1985).
    """

    name = "chaos-border"
    keys = BorderKeys
    takes = ctm.Takes.PHASES
    defaults = {"realizations": 64}
    needs = (ctm.Need.PERIOD, ctm.Need.TWIST, ctm.Need.TORUS, ctm.Need.CONTINUITY)
    menu_group = "Chaos"
    axis_labels = {"k_c_run": "$k_c$ at this run length"}
    presets = {
        "standard-map": ctm.Preset(
            "equal phases, where k_c = 0.971635",
            {"T": 1, "phases": "zero", "periods": 10_000, "realizations": 1},
        ),
        "growth": ctm.Preset(
            "how the border of the last barrier grows with T",
            {"periods": 300, "realizations": 12},
            {"T": [10, 30, 100]},
        ),
    }

    def derived(self, setup: Setup) -> dict[str, float]:
        expected = resonances_of(setup.system).expected_border
        return {} if expected is None else {"k_c": expected}

    def warnings(self, setup: Setup) -> list[str]:
        warnings, schedule = super().warnings(setup), Schedule(setup)
        if schedule.too_short:
            cause = "So few periods overestimate the border, and give only its upper bound k_c_run."
            warnings.append(ctm.Caution("few-periods", cause, periods=schedule.more_periods))
        return warnings

    def tasks(self, setup: Setup) -> int:
        return _searches(setup)

    def cost(self, setup: Setup) -> ctm.Cost:
        schedule = Schedule(setup)
        return ctm.Cost(0.02 + 4e-9 * schedule.starts * schedule.kicks, 100 * schedule.starts, 500)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float | None]:
        return search.bisect(setup, task)

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        search.start_again(Schedule(before), task.state)
        return True

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        sample = estimators.Borders(setup, [task.state for task in tasks if task.done])
        k_c, x_per_k = sample.border(), resonances_of(setup.system).x_per_k
        if x_per_k is None:
            report = _in_terms_of_k(setup, sample, k_c)
        else:
            report = _beside_the_overlap(setup, sample, k_c, x_per_k)
        search_chart = charts.search(setup.keys.periods, tasks[0].state, k_c.value)
        report = replace(
            report, charts=[*report.charts, search_chart], warnings=list(sample.warnings())
        )
        return setup.checked(report, sample.extrapolated.size)


def _searches(setup: Setup) -> int:
    return 1 if setup.system.regime.alike else setup.realizations


def _in_terms_of_k(setup: Setup, sample: estimators.Borders, k_c: ctm.Value) -> ctm.Report:
    shown = [charts.distribution(sample.extrapolated, "$k$")] if _searches(setup) > 1 else []
    return ctm.Report({"k_c": k_c, "k_c_run": sample.within_the_run()}, shown)


def _beside_the_overlap(
    setup: Setup, sample: estimators.Borders, k_c: ctm.Value, x_per_k: float
) -> ctm.Report:
    resonances = resonances_of(setup.system)
    law, overlap = resonances.border, resonances.overlap
    x_c = ctm.Value(k_c.value * x_per_k, k_c.error and k_c.error * x_per_k)
    values = {
        "k_c": law.beside(k_c),
        "x_c": (law * x_per_k).beside(x_c, "k_c T^1.5"),
        "k_c_run": sample.within_the_run(),
        "k_overlap": ctm.Value(overlap, note="where typical resonances overlap", formula=True),
        "resonance_strength": resonances.mean_square_strength(),
    }
    shown = [charts.overlap(resonances)]
    if _searches(setup) > 1:
        borders = sample.extrapolated * x_per_k
        shown.insert(0, charts.distribution(borders, "$x = k T^{3/2}$", overlap * x_per_k))
    return ctm.Report(values, shown, notes=law.notes)


@ctm.hookimpl
def ctm_analyses() -> list[ChaosBorder]:
    return [ChaosBorder()]
