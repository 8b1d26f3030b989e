"""The chaos border, by resonance overlap and by a converse KAM test."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.chaos_border import charts, estimators, search
from ctm_plugins.chaos_border.params import BorderParams
from ctm_tui import Analysis, Cost, Law, Preset, Regime, Report, Task, Value, hookimpl, vetted


class ChaosBorder(Analysis[BorderParams]):
    """The kick at which the last barrier breaks.

    Map: p += k sin(θ + α_t), θ += p, for k that a bisection chooses.
    Method: if a vertical tangent vector folds over on every orbit from θ = 0, no barrier is left.
    The border for runs of this length and of a third of it is extrapolated to endless ones.
    Theory: typical neighbouring resonances overlap at k T^1.5 = π²/4. The last barrier, the
    strongest of about T, lasts longer. Equal phases have k_c = 0.971635.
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
        return 1 if Regime(params).alike else params.realizations

    def cost(self, params: BorderParams) -> Cost:
        return Cost(0.02 + 4e-9 * params.starts * params.kicks, 100 * params.starts, 500)

    def work(self, params: BorderParams, task: Task) -> Iterator[float | None]:
        return search.bisect(params, task)

    def lengthen(self, before: BorderParams, after: BorderParams, task: Task) -> bool:
        search.start_again(before, task.state)
        return True

    def report(self, params: BorderParams, tasks: Sequence[Task]) -> Report:
        regime = Regime(params)
        sample = estimators.Borders(params, [task.state for task in tasks if task.done])
        k_c, scale = sample.border(), regime.period**1.5
        x_c = Value(k_c.value * scale, k_c.error and k_c.error * scale)
        law = Law(params.estimate, "Greene's") if regime.rotor else Law()
        overlap = params.estimate if regime.phases == "random" and regime.one_harmonic else np.nan
        values = {
            "k_c": law.beside(k_c),
            "x_c": (law * scale).beside(x_c, "k_c T^1.5"),
            "k_c_run": sample.within_the_run(),
            "k_overlap": Value(overlap, note="where typical resonances overlap", formula=True),
            "resonance_strength": estimators.resonance_strength(params),
        }
        shown = [charts.overlap(params), charts.search(params, tasks[0].state, k_c.value)]
        if self.tasks(params) > 1:
            shown.insert(0, charts.distribution(sample.extrapolated * scale, overlap * scale))
        notes = [
            "No theory is shown for k_c: it is the border of the last barrier, the strongest of"
            " about T, which outlasts the overlap of typical resonances at x = 2.47."
        ]
        report = Report(values, shown, warnings=list(sample.doubts()), notes=notes * (not law))
        return vetted(report, params, sample.extrapolated.size)


@hookimpl
def ctm_analyses() -> list[ChaosBorder]:
    return [ChaosBorder()]
