"""The out-of-time-order correlator, beside its classical limit."""

import math
from collections.abc import Iterator, Sequence

from ctm_plugins import stability
from ctm_plugins.otoc import charts, classical, ehrenfest, quantum
from ctm_plugins.otoc.estimators import Correlators, ehrenfest_time
from ctm_plugins.otoc.keys import OtocKeys, Setup
from ctm_plugins.otoc.schedule import generous_basis, likely_basis, sampled_times
from ctm_tui import Cost, Need, Preset, Report, SystemAnalysis, Takes, Task, Value, hookimpl

_SECONDS_PER_ORBIT_SAMPLE = 2e-8  # or for ten kicks between samples


class Otoc(SystemAnalysis[OtocKeys]):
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
    keys = OtocKeys
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START, "noise")
    defaults = {"k": 0.3, "T": 40, "Ntilde": 1000, "beta": "random", "realizations": 400}
    needs = (Need.LINEAR, Need.UNITARY, Need.INVERSE)  # so that the way back is U†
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

    def complete(self, setup: Setup) -> Setup:
        if setup.system.keys.method == "banded":
            raise ValueError("otoc runs back from single kicks, so the method must be fft")
        return setup

    def least_basis(self, setup: Setup) -> float:
        return setup.system.basis.with_room_for_harmonics(generous_basis(setup))

    def warnings(self, setup: Setup) -> list[str]:
        # The correlator makes no use of localization, which is all that a resonance upsets.
        relevant = [each for each in setup.quantum_warnings() if each.kind != "resonance"]
        return [*super().warnings(setup), *relevant]

    def cost(self, setup: Setup) -> Cost:
        system, times = setup.system.with_keys(method="fft"), sampled_times(setup)
        # Most samples need less than the last one's basis.
        N = min(system.keys.N, 2 ** math.floor(math.log2(likely_basis(setup) / 2 + 64)))
        vectors = 1 if setup.system.initial.plane_wave else 2
        kicks = vectors * (sum(times) + times[-1])
        plan = system.basis.plan(math.ceil(kicks / system.keys.T), N=N)
        orbits = classical.orbit_count(setup.system)
        seconds = plan.seconds + _SECONDS_PER_ORBIT_SAMPLE * orbits * (len(times) + times[-1] / 10)
        return Cost(seconds, 2 * plan.memory + 200 * orbits, 32 * len(times))

    def work_together(self, setup: Setup, tasks: Sequence[Task]) -> Iterator[float | None]:
        yield from classical.follow(setup, tasks)
        yield from quantum.follow(setup, tasks)

    def lengthen(self, before: Setup, after: Setup, task: Task) -> bool:
        state, old, new = task.state, before.system.keys, after.system.keys
        held_back = old.N != new.N and max(state.get("edge", [0])) > quantum.EDGE_SHARE
        if held_back or old.substeps != new.substeps:
            return False
        shared = len(set(sampled_times(before)) & set(sampled_times(after)))
        for name in state.keys() & quantum.SAMPLED:
            state[name] = state[name][:shared]
        state.pop("ln_classical", None)  # the orbits cost little
        return True

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "C" in task.state]):
            return Report()
        sample = Correlators(setup, begun)
        count = len(sample.C)
        values = {
            "C": stability.for_few(sample.last(), count),
            "rate": sample.rate(),
            "t_leave": stability.for_few(sample.leaving_time, count),
            "ln_C": stability.for_few(sample.last_logarithm(), count),
        }
        if math.isfinite(t_E := ehrenfest_time(setup.system)):
            values["t_E"] = Value(t_E, note="the paper's Ehrenfest time", formula=True)
        shown = [charts.correlator(sample), charts.logarithm(sample), charts.power_law(sample)]
        report = Report(values, shown, warnings=list(sample.warnings()), notes=list(sample.notes()))
        return setup.checked(report, count)

    def summary(self, points: Sequence[tuple[Setup, Report]]) -> Report | None:
        return ehrenfest.summary(points)


@hookimpl
def ctm_analyses() -> list[Otoc]:
    return [Otoc()]
