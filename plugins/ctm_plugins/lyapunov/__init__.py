"""The Lyapunov exponent per kick, from the tangent map (Frahm and Shepelyansky, section V)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import rough_laws, sections, stability
from ctm_plugins.lyapunov import charts
from ctm_plugins.lyapunov.estimators import Exponents
from ctm_plugins.lyapunov.params import LyapunovParams
from ctm_tui import (
    Analysis,
    Cost,
    Law,
    Preset,
    Report,
    Task,
    Value,
    follow_tangents,
    hookimpl,
    keep_only,
    resampled,
    vetted,
)

_TYPICAL_ONLY = ("prefactor", "t_Phi", "t_Res")


class Lyapunov(Analysis[LyapunovParams]):
    """How fast neighbouring orbits part.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with a tangent vector on each orbit.
    Method: λ is the vector's growth per kick. The first tenth of the run only lets it settle.
    Theory: the model's. The typical map has λ = 0.2893 κ^(1/3), with κ = k²/2; the paper prints
    0.36. Above k = 4 it has ln(k/2).
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section V.
    """

    name = "lyapunov"
    params = LyapunovParams
    menu_group = "Chaos"
    axis_labels = {"prefactor": r"$\lambda/\kappa^{1/3}$", "t_E_printed": "$t_E$ as printed"}
    presets = {
        "law": Preset(
            "λ against κ, far above the border",
            {"T": 1000, "periods": 100, "realizations": 96},
            {"k": "0.01:0.3:7:log"},
        ),
        "standard-map": Preset(
            "equal phases, against ln(k/2)", {"k": 10, "T": 1, "phases": "zero", "periods": 10_000}
        ),
        "rotor": Preset(
            "the kicked rotor: λ from islands and sea to ln(k/2)",
            {"T": 1, "phases": "zero", "periods": 10_000, "realizations": 32},
            {"k": "1:30:16:log"},
        ),
    }

    def tasks(self, params: LyapunovParams) -> int:
        return params.batches

    def cost(self, params: LyapunovParams) -> Cost:
        return params.batch_cost(work=1.5, kept=5 * params.orbits + 25)

    def work(self, params: LyapunovParams, task: Task) -> Iterator[float | None]:
        state, times, classical_map = task.state, params.times, params.batch_map(task)
        if not state:
            state["theta"], state["p"] = params.starts(task)
            state["curve"] = np.full((params.batch, len(times)), np.nan)
            state["exponents"] = np.full((params.batch, params.orbits), np.nan)
        if state.get("time", 0) >= params.settled and "settled" not in state:
            # A longer run settles for longer, so that part of the orbits is followed again.
            again = dict(zip(("theta", "p"), params.starts(task), strict=True))
            for _ in follow_tangents(classical_map, again, [params.settled]):
                yield None
            state["settled"] = again["growth"]
        for leg in follow_tangents(classical_map, state, times):
            state["curve"][:, leg.rows] = leg.growth.mean(axis=1).T / times[leg.rows]
            elapsed = state["time"] - params.settled
            if elapsed == 0:
                state["settled"] = state["growth"]
            elif elapsed > 0:
                state["exponents"] = (state["growth"] - state["settled"]).T / elapsed
            yield leg.progress
        keep_only(state, "curve", "exponents", "turns", "vector", "growth", "time")
        state["vector"] = state["vector"].astype(np.float32)  # an error in it dies away

    def lengthen(self, before: LyapunovParams, after: LyapunovParams, task: Task) -> bool:
        state = task.state
        if "turns" not in state:
            return False
        passed = np.array(before.times) < state["time"]
        times = [*np.array(before.times)[passed], state["time"]]
        growth = np.column_stack(
            [(state["curve"] * before.times)[:, passed], state["growth"].mean(axis=0)]
        )
        state["curve"] = resampled(times, growth, after.times) / after.times
        state.pop("settled", None)
        return True

    def report(self, params: LyapunovParams, tasks: Sequence[Task]) -> Report:
        sample = Exponents(params, tasks)
        law = sample.law()
        mean, scale = sample.mean(), params.kappa ** (1 / 3)
        scale = scale or math.nan  # a force that is flat between its jumps has κ = 0
        error = math.nan if mean.error is None else mean.error
        time = 1 / mean.value if mean.value else math.nan
        t_Phi, t_Res = _time_scales(params)
        values = {
            "lambda": law.beside(mean, "per kick, over all orbits"),
            "lambda_sea": sample.of_the_sea(),
            "regular_share": sample.regular_share(),
            "prefactor": (law * (1 / scale)).beside(
                Value(mean.value / scale, error / scale), "λ/κ^(1/3); the paper prints 0.36"
            ),
            "spread": Value(sample.exponents.std(), note="standard deviation between orbits"),
            "t_Lyap": _inverse(law).beside(Value(time, error * time**2), "1/λ"),
            "t_Phi": Value(t_Phi, note="scale of dephasing, D0^(-1/3)", formula=True),
            "t_Res": Value(t_Res, note="scale for crossing a resonance, 1/(kT)²", formula=True),
        }
        if not params.laws.typical:
            values = {name: values[name] for name in values if name not in _TYPICAL_ONLY}
        values = stability.for_few_samples(values, sample.samples)
        warnings = list(sample.warnings())
        notes = [*law.notes, *sample.notes(), *sections.start_notes(params)]
        if all(task.done for task in tasks) and not warnings:
            notes += rough_laws.notes("λ", values["lambda"], sample.samples)
        report = Report(
            values,
            [charts.convergence(sample, law), *charts.spread(sample)],
            warnings=warnings,
            notes=notes,
        )
        return vetted(report, params, len(sample.exponents))

    def theory_values(self, params: LyapunovParams) -> dict[str, float]:
        return {"lambda": params.laws.lyapunov.value}

    def summary(self, points: Sequence[tuple[LyapunovParams, Report]]) -> Report | None:
        return charts.law_summary(points)


def _inverse(law: Law) -> Law:
    return Law(1 / law.value, f"1 over {law.name}", kind=law.kind) if law.value else Law()


def _time_scales(params: LyapunovParams) -> tuple[float, float]:
    """The paper's, which need phases that differ."""
    if params.regime.phases == "equal":
        return math.nan, math.nan
    return params.D0 ** (-1 / 3), (params.k * params.T) ** -2


@hookimpl
def ctm_analyses() -> list[Lyapunov]:
    return [Lyapunov()]
