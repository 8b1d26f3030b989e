"""The chaos border, by resonance overlap and by a converse KAM test."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins.chaos_border import charts, estimators, search
from ctm_plugins.chaos_border.params import BorderParams
from ctm_tui import Analysis, Cost, Law, Preset, Report, Task, Value, hookimpl, vetted

_NO_THEORY = (
    "No theory is shown for k_c: it is the border of the last barrier, the strongest of about T,"
    " which outlasts the overlap of typical resonances at x = 2.47."
)


class ChaosBorder(Analysis[BorderParams]):
    """The kick at which the last barrier breaks.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, for k that a bisection chooses.
    It must fit a torus, twist, and have no jump.
    Method: if a vertical tangent vector folds over on every orbit from θ = 0, no barrier is left.
    The border for runs of this length and of a third of it is extrapolated to endless ones.
    Theory: in the typical map, neighbouring resonances overlap at k T^1.5 = π²/4. The last barrier,
    the strongest of about T, lasts longer. Equal phases have k_c = 0.971635.
    Source: MacKay and Percival, Commun. Math. Phys. 98, 469 (1985).
    """

    name = "chaos-border"
    params = BorderParams
    menu_group = "Chaos"
    axis_labels = {"k_c_run": "$k_c$ at this run length"}
    presets = {
        "standard-map": Preset(
            "equal phases, where k_c = 0.971635",
            {"T": 1, "phases": "zero", "periods": 10_000, "realizations": 1},
        ),
        "growth": Preset(
            "how the border of the last barrier grows with T",
            {"periods": 300, "realizations": 12},
            {"T": [10, 30, 100]},
        ),
    }

    def tasks(self, params: BorderParams) -> int:
        return params.searches

    def cost(self, params: BorderParams) -> Cost:
        return Cost(0.02 + 4e-9 * params.starts * params.kicks, 100 * params.starts, 500)

    def work(self, params: BorderParams, task: Task) -> Iterator[float | None]:
        return search.bisect(params, task)

    def lengthen(self, before: BorderParams, after: BorderParams, task: Task) -> bool:
        search.start_again(before, task.state)
        return True

    def report(self, params: BorderParams, tasks: Sequence[Task]) -> Report:
        sample = estimators.Borders(params, [task.state for task in tasks if task.done])
        k_c = sample.border()
        search_chart = charts.search(params, tasks[0].state, k_c.value)
        if params.laws.typical:
            report = _with_overlap(params, sample, k_c)
        else:
            spread = (
                [] if params.searches == 1 else [charts.distribution(sample.extrapolated, "$k$")]
            )
            report = Report({"k_c": k_c, "k_c_run": sample.within_the_run()}, spread)
        report = replace(
            report, charts=[*report.charts, search_chart], warnings=list(sample.warnings())
        )
        return vetted(report, params, sample.extrapolated.size)


def _with_overlap(params: BorderParams, sample: estimators.Borders, k_c: Value) -> Report:
    """The typical map's border, beside the overlap of its resonances and in terms of x."""
    regime = params.regime
    scale = regime.period**1.5
    x_c = Value(k_c.value * scale, k_c.error and k_c.error * scale)
    law = Law(params.estimate, "Greene's", kind="greene") if regime.rotor else Law()
    overlap = params.estimate if regime.phases == "random" and regime.one_harmonic else np.nan
    values = {
        "k_c": law.beside(k_c),
        "x_c": (law * scale).beside(x_c, "k_c T^1.5"),
        "k_c_run": sample.within_the_run(),
        "k_overlap": Value(overlap, note="where typical resonances overlap", formula=True),
        "resonance_strength": estimators.resonance_strength(params),
    }
    shown = [charts.overlap(params)]
    if params.searches > 1:
        borders = sample.extrapolated * scale
        shown.insert(0, charts.distribution(borders, "$x = k T^{3/2}$", overlap * scale))
    return Report(values, shown, notes=[] if law else [_NO_THEORY])


@hookimpl
def ctm_analyses() -> list[ChaosBorder]:
    return [ChaosBorder()]
