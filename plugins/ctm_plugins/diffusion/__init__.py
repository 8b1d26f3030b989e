"""Classical diffusion in momentum (Frahm and Shepelyansky, section IV, Fig. 3)."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, rough_laws, sections, stability
from ctm_plugins.diffusion import charts, estimators
from ctm_plugins.diffusion.params import DiffusionParams
from ctm_plugins.diffusion.scaling import scaling_summary
from ctm_tui import (
    Analysis,
    Cost,
    Law,
    Preset,
    Report,
    Task,
    Value,
    follow_orbits,
    hookimpl,
    keep_only,
    resampled,
    vetted,
)

_TYPICAL_ONLY = ("A", "B", "A_over_B", "t_crossing")
_GAUSSIAN_FROM_X = 30  # where f(x) passes 3/4, so that realizations differ little in their D
_MANY_KICKS = 100  # a sum of t sines has the kurtosis 3 - 1.5/t
_MANY_ORBITS = 1000  # n samples give a kurtosis to √(24/n), which is then 5% of 3
_UNSEEN_ACCELERATORS = (
    "This run shows no accelerator modes. They may exist at this k, and more orbits or periods may"
    " then give a larger D."
)


class Diffusion(Analysis[DiffusionParams]):
    """Classical diffusion of the momentum.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with T phases α_t that repeat.
    Method: D is the slope of ⟨δp²⟩ against t over the last nine tenths of the run. Many packages
    report half of that.
    Theory: the model's. D0 is the mean square kick. The typical map has D = D0 f(x), with D0 = k²/2
    and x = k T^1.5, and its equal phases follow Rechester and White.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section IV.
    """

    name = "diffusion"
    params = DiffusionParams
    menu_group = "Transport"
    presets = {
        "fig3": Preset(
            "D/D0 against x",
            {"realizations": 400},
            {"x": "1:10^4.5:28:log", "T": [10, 30, 100, 300, 1000]},
            "k<=1",
        ),
        "two-scale": Preset("the inset of Fig. 10", {"k": 0.2, "T": 10, "realizations": 40_000}),
        "standard-map": Preset(
            "equal phases", {"k": 10, "T": 1, "phases": "zero", "periods": 1000}
        ),
        "rotor": Preset(
            "the kicked rotor: D/D0 swings with k",
            {"T": 1, "phases": "zero", "realizations": 400},
            {"k": "4:24:41"},
        ),
    }

    def tasks(self, params: DiffusionParams) -> int:
        return params.batches

    def cost(self, params: DiffusionParams) -> Cost:
        return params.batch_cost(work=1, kept=len(params.times) + 13 + 2 * params.orbits)

    def work(self, params: DiffusionParams, task: Task) -> Iterator[float]:
        state, early = task.state, np.array(params.early)
        theta0, p0 = params.starts(task)
        if not state:
            state.update(theta=theta0, p=p0)
            state["dp2"] = np.full((params.batch, len(params.times)), np.nan)
            state["dtheta2"] = np.full((params.batch, early.size), np.nan)
        for leg in follow_orbits(params.batch_map(task), state, params.times):
            state["dp2"][:, leg.rows] = ((leg.p - p0) ** 2).mean(axis=1).T
            t = early[leg.rows, None, None]
            dtheta = leg.theta[: t.size] - theta0 - params.velocity(p0) * t
            state["dtheta2"][:, leg.rows] = (dtheta**2).mean(axis=1).T
            if leg.progress == 1:
                state["dp4"] = ((leg.p[-1] - p0) ** 4).mean(axis=0)
            yield leg.progress
        keep_only(state, "dp2", "dtheta2", "dp4", "turns", "time")

    def lengthen(self, before: DiffusionParams, after: DiffusionParams, task: Task) -> bool:
        """The window's new times lie among the old, which are closer together."""
        state = task.state
        if "turns" not in state:
            return False
        passed = np.array(before.times) < state["time"]
        now = ((TURN * state["turns"][1] - before.starts(task)[1]) ** 2).mean(axis=0)
        times = [*np.array(before.times)[passed], state["time"]]
        state["dp2"] = resampled(
            times, np.column_stack([state["dp2"][:, passed], now]), after.times
        )
        state.pop("dp4", None)
        return True

    def report(self, params: DiffusionParams, tasks: Sequence[Task]) -> Report:
        sample, law = estimators.Variances(params, tasks), params.law
        D, form = estimators.diffusion_constant(sample)
        two_scale, realizations = estimators.two_scale(sample), len(sample.dp2)
        ratio = Value(D.value / params.D0, D.error and D.error / params.D0)
        values = {
            "D": (law * params.D0).beside(D, "slope of ⟨δp²⟩ against t"),
            "D_over_D0": law.beside(ratio),
            "A": Law().beside(two_scale.A, "two-scale fit"),
            "B": Law().beside(two_scale.B, "two-scale fit"),
            "A_over_B": Law().beside(two_scale.ratio, "of that fit; not the long-time D/D0"),
            "kurtosis": _gaussian_kurtosis(params).beside(estimators.kurtosis(sample)),
            "t_dephasing": estimators.dephasing_time(sample),
            "t_crossing": estimators.crossing_time(sample),
        }
        if not params.laws.typical:
            values = {name: values[name] for name in values if name not in _TYPICAL_ONLY}
        values = stability.for_few_samples(values, realizations)
        warnings, notes = list(estimators.warnings(sample, form)), [*law.notes, *_notes(params)]
        if sample.finished and not warnings and not params.not_diffusive:
            notes += rough_laws.notes("D", values["D"], realizations)
            if params.laws.accelerated:
                notes.append(_UNSEEN_ACCELERATORS)
        report = Report(
            values,
            [
                charts.variance(sample, law),
                charts.two_scales(sample, two_scale),
                charts.short_times(sample),
            ],
            warnings=warnings,
            notes=notes,
        )
        return vetted(report, params, realizations)

    def theory_values(self, params: DiffusionParams) -> dict[str, float]:
        return {"D": params.law.value * params.D0, "D_over_D0": params.law.value}

    def summary(self, points: Sequence[tuple[DiffusionParams, Report]]) -> Report | None:
        return scaling_summary(points)


def _gaussian_kurtosis(params: DiffusionParams) -> Law:
    many = params.kicks >= _MANY_KICKS and params.orbits * params.realizations >= _MANY_ORBITS
    if many and params.laws.typical and params.law and params.regime.x > _GAUSSIAN_FROM_X:
        return Law(3)
    return Law()


def _notes(params: DiffusionParams) -> Iterator[str]:
    yield from sections.start_notes(params)
    if params.regime.modulated:
        yield "D0 is the mean square kick at the strength 1, and this model's strength varies."


@hookimpl
def ctm_analyses() -> list[Diffusion]:
    return [Diffusion()]
