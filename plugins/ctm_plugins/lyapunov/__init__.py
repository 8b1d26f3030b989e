"""The Lyapunov exponent per kick, from the tangent map (Frahm and Shepelyansky, section V)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import orbit_runs, rough_laws, stability
from ctm_plugins.lyapunov import charts
from ctm_plugins.lyapunov.estimators import Exponents
from ctm_plugins.lyapunov.keys import LyapunovKeys, Setup
from ctm_plugins.lyapunov.schedule import Schedule
from ctm_plugins.theories.classical import classical_theory


class Lyapunov(ctm.SystemAnalysis[LyapunovKeys]):
    """How fast neighbouring orbits part.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with a tangent vector on each orbit.
    Method: λ is the vector's growth per kick. The first tenth of the run only lets it settle.
    Orbits start all over the torus, unless a start is given.
    Theory: the model's. The typical map has λ = 0.2893 κ^(1/3), with κ = k²/2; the paper prints
    0.36. Above k = 4 it has ln(k/2).
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section V.
    """

    name = "lyapunov"
    keys = LyapunovKeys
    takes = (*ctm.Takes.MAP, *ctm.Takes.START)
    defaults = {"k": 0.1, "T": 100, "realizations": 400}
    takes_models_start = False
    menu_group = "Chaos"
    axis_labels = {"prefactor": r"$\lambda/\kappa^{1/3}$", "t_E_printed": "$t_E$ as printed"}
    presets = {
        "law": ctm.Preset(
            "λ against κ, far above the border",
            {"T": 1000, "periods": 100, "realizations": 96},
            {"k": "0.01:0.3:7:log"},
        ),
        "standard-map": ctm.Preset(
            "equal phases, against ln(k/2)", {"k": 10, "T": 1, "phases": "zero", "periods": 10_000}
        ),
        "rotor": ctm.Preset(
            "the kicked rotor: λ from islands and sea to ln(k/2)",
            {"T": 1, "phases": "zero", "periods": 10_000, "realizations": 32},
            {"k": "1:30:16:log"},
        ),
    }

    def tasks(self, setup: Setup) -> int:
        return ctm.Ensemble(setup.system, setup.keys.orbits).tasks

    def cost(self, setup: Setup) -> ctm.Cost:
        ensemble = ctm.Ensemble(setup.system, setup.keys.orbits)
        return ensemble.cost(1.5 * Schedule(setup).kicks, kept=5 * ensemble.count + 25)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float | None]:
        ensemble, schedule = ctm.Ensemble(setup.system, setup.keys.orbits), Schedule(setup)
        state, times, orbits = task.state, schedule.times, ensemble.orbits(task)
        if not state:
            state["theta"], state["p"] = ensemble.starts(task)
            state["curve"] = np.full((ensemble.batch, len(times)), np.nan)
            state["exponents"] = np.full((ensemble.batch, ensemble.count), np.nan)
        if state.get("time", 0) >= schedule.settled and "settled" not in state:
            # A longer run settles for longer, so that part of the orbits is followed again.
            again = dict(zip(("theta", "p"), ensemble.starts(task), strict=True))
            for _ in orbits.follow(again, [schedule.settled], vectors=1):
                yield None
            state["settled"] = again["growth"]
        for leg in orbits.follow(state, times, vectors=1):
            state["curve"][:, leg.rows] = state["growth"].mean(axis=0)[:, None] / times[leg.rows]
            elapsed = state["time"] - schedule.settled
            if elapsed == 0:
                state["settled"] = state["growth"]
            elif elapsed > 0:
                state["exponents"] = (state["growth"] - state["settled"]).T / elapsed
            yield leg.progress
        ctm.keep_only(state, "curve", "exponents", "turns", "vector", "growth", "time")
        state["vector"] = state["vector"].astype(np.float32)  # an error in it dies away

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        state = task.state
        if "turns" not in state:
            return False
        old_times, new_times = np.array(Schedule(before).times), Schedule(after).times
        passed = old_times < state["time"]
        times = [*old_times[passed], state["time"]]
        growth = np.column_stack(
            [(state["curve"] * old_times)[:, passed], state["growth"].mean(axis=0)]
        )
        state["curve"] = ctm.resampled(times, growth, new_times) / new_times
        state.pop("settled", None)
        return True

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        sample, theory = Exponents(setup, tasks), classical_theory(setup.system)
        law, mean = sample.law(), sample.mean()
        error = math.nan if mean.error is None else mean.error
        values = {
            "lambda": law.beside(mean, "per kick, over all orbits"),
            "lambda_sea": sample.of_the_sea(),
            "regular_share": sample.regular_share(),
        }
        if scale := theory.lyapunov_scale():
            values["prefactor"] = (law * (1 / scale)).beside(
                ctm.Value(mean.value / scale, error / scale), "λ/κ^(1/3); the paper prints 0.36"
            )
        time = 1 / mean.value if mean.value > 0 else math.nan
        values["spread"] = sample.spread()
        values["t_Lyap"] = _inverse(law).beside(ctm.Value(time, error * time**2), "1/λ")
        values = stability.for_few_samples({**values, **theory.time_scales()}, sample.samples)
        warnings = [*orbit_runs.sameness_warnings(sample.ensemble), *sample.warnings()]
        notes = [*law.notes, *sample.notes(), *orbit_runs.start_notes(setup.system)]
        if all(task.done for task in tasks) and not warnings:
            notes += rough_laws.notes("λ", values["lambda"], sample.samples)
        report = ctm.Report(
            values,
            [charts.convergence(sample, law), *charts.spread(sample)],
            warnings=warnings,
            notes=notes,
        )
        return setup.checked(report, len(sample.exponents))

    def theory_values(self, setup: Setup) -> dict[str, float]:
        return {"lambda": classical_theory(setup.system).lyapunov().value}

    def summary(self, points: Sequence[tuple[Setup, ctm.Report]]) -> ctm.Report | None:
        return charts.law_summary(points)


def _inverse(law: ctm.Law) -> ctm.Law:
    if not law.value:
        return ctm.Law()
    return ctm.Law(1 / law.value, f"1 over {law.name}", kind=law.kind)


@ctm.hookimpl
def ctm_analyses() -> list[Lyapunov]:
    return [Lyapunov()]
