"""The out-of-time-order correlator, beside its classical limit."""

import math
from collections.abc import Iterator, Sequence

from ctm_plugins import stability
from ctm_plugins.otoc import charts, classical, ehrenfest, quantum
from ctm_plugins.otoc.estimators import Correlators, ehrenfest_time
from ctm_plugins.otoc.params import OtocParams
from ctm_tui import Analysis, Cost, Preset, Report, Task, Value, hookimpl, vetted

_SECONDS_PER_ORBIT_SAMPLE = 2e-8  # or for ten kicks between samples


class Otoc(Analysis[OtocParams]):
    """Scrambling: the out-of-time-order correlator.

    Map: the model's quantum map from n = 0 or another start, forwards and backwards, and classical
    orbits from the same start under the same phases.
    Method: C = ‖[p(t), p(0)] ψ‖²/ħ² is averaged over realizations. Its classical limit is
    ⟨(∂p(t)/∂θ(0))²⟩. A rate is fitted where C follows that and grows exponentially. At t_leave the
    two differ by a factor of 2.
    Theory: with random phases the classical C is exact within the first period. The rotor at large
    k has the rate 2 ln(k/√2). Both grow faster than at 2λ.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the moment equation and the
    Ehrenfest time; arXiv:2208.13779 for the rotor.
    """

    name = "otoc"
    params = OtocParams
    length_key = "kicks"
    menu_group = "Quantum"
    axis_labels = {"C": "$C$", "ln_C": r"$\langle\ln C\rangle$", "t_leave": "time of leaving"}
    presets = {
        "ehrenfest": Preset(
            "the time of leaving the classical curve grows as ln(1/ħ)",
            {"kicks": 32, "realizations": 300},
            {"hbar": "0.002:0.064:6:log"},
        ),
        "rotor": Preset(
            "the kicked rotor, where C grows at 2 ln(k/√2)",
            {"model": "rotor", "k": 10, "hbar": 0.002, "kicks": 10, "realizations": 16},
        ),
        "late": Preset(
            "after the Ehrenfest time C grows as a power of t",
            {"T": 400, "hbar": 0.05, "kicks": 400, "realizations": 100},
        ),
    }

    def tasks(self, params: OtocParams) -> int:
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: OtocParams) -> Cost:
        times, orbits = params.times, classical.orbit_count(params)
        # Most samples need less than the last one's basis.
        N = min(params.N, 2 ** math.floor(math.log2(params.likely_basis(params.kicks) / 2 + 64)))
        vectors = 1 if params.from_plane_wave else 2
        kicks = vectors * (sum(times) + params.kicks)
        plan = params.model_copy(update={"N": N, "method": "fft"}).plan(math.ceil(kicks / params.T))
        seconds = plan.seconds + _SECONDS_PER_ORBIT_SAMPLE * orbits * (
            len(times) + params.kicks / 10
        )
        return Cost(seconds, 2 * plan.memory + 200 * orbits, 32 * len(times))

    def work_together(self, params: OtocParams, tasks: Sequence[Task]) -> Iterator[float | None]:
        yield from classical.follow(params, tasks)
        yield from quantum.follow(params, tasks)

    def lengthen(self, before: OtocParams, after: OtocParams, task: Task) -> bool:
        state = task.state
        held_back = before.N != after.N and max(state.get("edge", [0])) > quantum.EDGE_SHARE
        if held_back or before.substeps != after.substeps:
            return False
        shared = len(set(before.times) & set(after.times))
        for name in state.keys() & quantum.SAMPLED:
            state[name] = state[name][:shared]
        state.pop("ln_classical", None)  # the orbits cost little
        return True

    def report(self, params: OtocParams, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "C" in task.state]):
            return Report()
        sample = Correlators(params, begun)
        count = len(sample.C)
        values = {
            "C": stability.for_few(sample.last(), count),
            "rate": sample.rate(),
            "t_leave": stability.for_few(sample.leaving_time, count),
            "ln_C": stability.for_few(sample.last_logarithm(), count),
        }
        if math.isfinite(t_E := ehrenfest_time(params)):
            values["t_E"] = Value(t_E, note="the paper's Ehrenfest time", formula=True)
        shown = [charts.correlator(sample), charts.logarithm(sample), charts.power_law(sample)]
        report = Report(values, shown, warnings=list(sample.warnings()), notes=list(sample.notes()))
        return vetted(report, params, count)

    def summary(self, points: Sequence[tuple[OtocParams, Report]]) -> Report | None:
        return ehrenfest.summary(points)


@hookimpl
def ctm_analyses() -> list[Otoc]:
    return [Otoc()]
