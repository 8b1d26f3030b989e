"""Quantum and classical spreading side by side, and the peak at the starting momentum."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import Floats, Ints
from ctm_plugins.spreading import cautions, charts, classical
from ctm_plugins.spreading.estimators import Curves, with_first_moments
from ctm_plugins.spreading.params import SpreadingParams
from ctm_plugins.stability import for_few_samples
from ctm_tui import (
    Analysis,
    Cost,
    Preset,
    Readings,
    Report,
    Task,
    hookimpl,
    quantum_doubts,
    vetted,
    widened,
)

_CLOUD = {"beta": "random"}


class Spreading(Analysis[SpreadingParams]):
    """⟨p²⟩ and peaks, with symmetries and noise.

    Map: the model's quantum map from n = 0 or another start, and classical orbits from the same
    start under the same phases. noise adds a Gaussian to each kick's phase.
    Method: n counts from the starting momentum p₀. n2 = ⟨n²⟩, p2 = ⟨p²⟩, p_mean = ⟨p⟩, the slope D
    and peak = 2P(0)/(P(1) + P(-1)) are taken over the second half of the run. At the break time
    the quantum ⟨(p - p₀)²⟩ is half the classical one. In laboratory units, energy is p2 as
    ⟨p²⟩/2m in recoil energies. At a resonance, a random β or a cloud is stratified.
    Theory: in the typical map, mirror phases double the peak after one period (coherent
    backscattering), and localization adds 1 (forward scattering). Noise brings D back to D0.
    Source: Hainaut et al., Nat. Commun. 9, 1382 (2018).
    """

    name = "spreading"
    params = SpreadingParams
    menu_group = "Quantum"
    axis_labels = {
        "energy": r"energy ($E_r$)",
        "p_mean": r"$\langle p\rangle$",
        "classical_D_over_D0": "classical $D/D_0$",
        "peak_T": "peak at $t = T$",
    }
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
        "ratchet": Preset(
            "a current without a net force: the resonant rotor from |0⟩ + i|1⟩",
            {"model": "rotor", "k": 3, "hbar": "4pi", "state": [0, 1, 0, 1, 0, 1], "periods": 20},
        ),
        "boundary": Preset(
            "long pulses stop the spreading where the kick vanishes",
            {"model": "rotor", "k": 11, "hbar": 2, "cloud": 6, "pulse": 0.1, "periods": 60},
        ),
        "intervals": Preset(
            "rubidium's energy against the interval, through the resonances at 33 and 66 µs",
            {
                "model": "rotor",
                "atom": "Rb87",
                "wavelength": "780nm",
                "duration": "300ns",
                "depth": 600,
                "temperature": "1uK",
                "periods": 12,
                "realizations": 200,
            },
            {"interval": "10us:70us:121"},
        ),
    }

    def tasks(self, params: SpreadingParams) -> int:
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: SpreadingParams) -> Cost:
        N, periods = params.expected_basis(params.periods), params.periods
        quantum = params.evolution_cost(periods, kept=32 * periods + 4 * N * len(params.snapshots))
        orbits = classical.orbit_count(params) * periods * (2e-9 + 1e-9 * params.T)
        return replace(quantum, seconds=quantum.seconds + orbits)

    def work_together(
        self, params: SpreadingParams, tasks: Sequence[Task]
    ) -> Iterator[float | None]:
        neighbour, snapshots = params.regime.divisor, params.snapshots
        basis_grows = params.basis_grows

        def observables(n: Ints) -> Floats:
            return np.array([n**2, n == 0, (abs(n) == neighbour) / 2, n])

        def record(readings: Readings) -> None:
            readings.append("curves", readings.means[..., :3])
            readings.append("n1", readings.means[..., 3])
            if readings.steps[-1] in snapshots:
                for state in readings.states if basis_grows else ():
                    if "snapshots" in state:
                        state["snapshots"] = widened(state["snapshots"], readings.n.size)
                readings.append("snapshots", readings.densities[:, None].astype(np.float32))

        with_first_moments(tasks[0].state)
        yield from classical.follow(params, tasks)
        evolver = params.evolver(tasks, params.periods)
        yield from evolver.run(record, means=observables, stops=snapshots)

    def lengthen(self, before: SpreadingParams, after: SpreadingParams, task: Task) -> bool:
        if before.stratified != after.stratified:
            return False
        return after.can_carry_on(before, before.periods, after.periods, task.state)

    def report(self, params: SpreadingParams, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if len(task.state.get("curves", ()))]):
            return Report()
        sample = Curves(params, begun)
        values = {
            "n2": sample.mean_square(),
            "p2": sample.late_mean(sample.p2, "⟨p²⟩"),
            "p_mean": sample.late_mean(sample.p, "⟨p⟩"),
            "peak": sample.late_peak(),
            "D_over_D0": sample.slope(),
            "t_break": sample.break_time(),
            "peak_T": sample.first_peak(),
            "classical_D_over_D0": sample.classical_slope(),
        }
        if params.in_laboratory:
            energies = params.recoils_per_p**2 * sample.p2
            values = {"energy": sample.late_mean(energies, "⟨p²⟩/2m in recoil energies,")} | values
        warnings = [
            *quantum_doubts(params, sample.density),
            *params.precision_doubts(params.periods, sample.density),
            *cautions.warnings(sample, values["n2"]),
        ]
        shown = [
            charts.spreading(sample, values["t_break"].value),
            *charts.energy(sample),
            *charts.current(sample),
            charts.distribution(sample),
            *charts.peak(sample, values["peak"].theory),
        ]
        values = for_few_samples(values, len(sample.dp2))
        report = Report(values, shown, warnings=warnings, notes=list(cautions.notes(sample)))
        return vetted(report, params, len(sample.n2))


@hookimpl
def ctm_analyses() -> list[Spreading]:
    return [Spreading()]
