"""Quantum and classical spreading side by side, and the peak at the starting momentum."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.spreading import charts, classical
from ctm_plugins.spreading.estimators import Curves
from ctm_plugins.spreading.params import SpreadingParams
from ctm_tui import Analysis, Cost, Preset, Report, Task, hookimpl, quantum_doubts, vetted

_CLOUD = {"beta": "random"}


class Spreading(Analysis[SpreadingParams]):
    """⟨p²⟩ and peaks, with symmetries and noise.

    Map: exp(-i k cos(θ + α_t)/ħ), then exp(-iħ(n + β)²/2), from n = 0; and classical orbits from
    the same momentum, under the same phases. noise adds a Gaussian to each kick's phase.
    Method: n2, peak = 2P(0)/(P(1) + P(-1)) and the slope D are taken over the second half of the
    run. At the break time the quantum ⟨p²⟩ is half the classical one.
    Theory: mirror phases double the peak after one period (coherent backscattering), and
    localization adds 1 (coherent forward scattering). Noise brings D back to D0.
    Source: Hainaut et al., Nat. Commun. 9, 1382 (2018).
    """

    name = "spreading"
    params = SpreadingParams
    menu_group = "Quantum"
    axis_labels = {"classical_D_over_D0": "classical $D/D_0$", "peak_T": "peak at $t = T$"}
    presets = {
        "backscattering": Preset("both scattering peaks", _CLOUD | {"symmetry": "mirror"}),
        "symmetry": Preset(
            "the peak in each symmetry class", _CLOUD, {"symmetry": ["none", "mirror", "even"]}
        ),
        "noise": Preset(
            "noise destroys localization",
            {"beta": "random", "realizations": 48},
            {"noise": "0.01:1:7:log"},
        ),
        "rotor": Preset(
            "the kicked rotor",
            {"k": 10, "T": 1, "hbar": 1, "phases": "zero", "beta": "random", "realizations": 100},
        ),
        "resonance": Preset(
            "the rotor at ħ = 4π, where ⟨p²⟩ = k²t²/2",
            {"k": 5, "T": 1, "hbar": "4pi", "phases": "zero"},
        ),
    }

    def tasks(self, params: SpreadingParams) -> int:
        return 1 if params.laws.regime.alike else params.realizations

    def cost(self, params: SpreadingParams) -> Cost:
        plan = params.plan(params.periods, 1)
        kept = 32 * params.periods + params.N * (16 + 4 * len(params.snapshots))
        return Cost(plan.seconds + 0.002 + 1e-7 * params.periods * params.T, plan.memory, kept)

    def work(self, params: SpreadingParams, task: Task) -> Iterator[float | None]:
        state, n, step = task.state, params.momenta, params.laws.regime.divisor
        if not state:
            state.update(psi=(n == 0) + 0j, curves=np.empty((0, 3)), dp2=np.empty(0))
            state["snapshots"] = np.empty((0, params.N), np.float32)
        yield from classical.follow(params, task)
        observables = np.array([n**2, n == 0, (abs(n) == step) / 2])
        for samples in params.evolution(task.index, params.periods).follow(state):
            if samples.steps.size:
                found = (samples.densities[:, None] * observables).sum(axis=2)
                state["curves"] = np.vstack([state["curves"], found])
                shown = samples.densities[np.isin(samples.steps, params.snapshots)]
                state["snapshots"] = np.vstack([state["snapshots"], shown], dtype=np.float32)
            yield samples.progress

    def lengthen(self, before: SpreadingParams, after: SpreadingParams, task: Task) -> bool:
        """Only in the same basis and by the same method, so that no bit differs from a
        fresh run.
        """
        return len({(p.N, p.plan(p.periods, 1).method) for p in (before, after)}) == 1

    def report(self, params: SpreadingParams, tasks: Sequence[Task]) -> Report:
        sample = Curves(params, tasks)
        values = {
            "n2": sample.mean_square(),
            "peak": sample.late_peak(),
            "D_over_D0": sample.slope(),
            "t_break": sample.break_time(),
            "peak_T": sample.first_peak(),
            "classical_D_over_D0": sample.classical_slope(),
        }
        doubts = [
            *quantum_doubts(params, sample.density),
            *params.precision_doubts(params.periods, sample.density),
            *sample.doubts(),
        ]
        report = Report(
            values,
            [
                charts.spreading(sample, values["t_break"].value),
                charts.distribution(sample),
                charts.peak(sample, values["peak"].theory),
            ],
            warnings=doubts,
            notes=sample.peak_law().notes,
        )
        return vetted(report, params, len(sample.n2))


@hookimpl
def ctm_analyses() -> list[Spreading]:
    return [Spreading()]
