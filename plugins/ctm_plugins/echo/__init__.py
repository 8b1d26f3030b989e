"""The Loschmidt echo: one state under two kick strengths."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.echo.estimators import Overlaps, exact_overlap
from ctm_plugins.echo.params import EchoParams
from ctm_plugins.stability import for_few_samples
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Preset,
    Readings,
    Report,
    Series,
    Task,
    hookimpl,
    mean_and_error,
    quantum_doubts,
    vetted,
)


class Echo(Analysis[EchoParams]):
    """One state under the kicks k and k + dk.

    Map: the model's quantum map from one start, twice, with the same phases.
    Method: the overlap ⟨ψ|ψ'⟩ and the fidelity |⟨ψ|ψ'⟩|² are averaged over realizations. A rate is
    fitted where the fidelity falls exponentially, above its plateau.
    Theory: in the typical map, the mean overlap within the first period is exactly J₀(dk/ħ)^t.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the map.
    """

    name = "echo"
    params = EchoParams
    menu_group = "Quantum"
    axis_labels = {"amplitude_T": r"${\rm Re}\,\langle\psi|\psi'\rangle$ at $t = T$"}
    presets = {
        "rates": Preset(
            "the decay rate against dk", {"realizations": 100}, {"dk": "0.03:0.3:6:log"}
        ),
        "rotor": Preset(
            "the kicked rotor",
            {
                "k": 10,
                "T": 1,
                "hbar": 0.25,
                "dk": 0.1,
                "phases": "zero",
                "beta": "random",
                "realizations": 100,
            },
        ),
    }

    def tasks(self, params: EchoParams) -> int:
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: EchoParams) -> Cost:
        one = params.evolution_cost(params.periods, kept=16 * params.periods)
        return Cost(2 * one.seconds, 2 * one.memory, 2 * one.kept)

    def work_together(self, params: EchoParams, tasks: Sequence[Task]) -> Iterator[float | None]:
        within_period = np.array(params.early[:-1], int) - 1

        def record(readings: Readings) -> None:
            readings.append("overlaps", readings.overlaps)
            readings.append("plateaus", readings.plateaus)

        def record_early(readings: Readings) -> None:
            readings.append("overlaps", readings.overlaps[:, within_period])
            readings.append("plateaus", readings.plateaus[:, within_period])

        evolver = params.evolver(tasks, params.periods, twin=params.perturbed)
        if not tasks[0].state and within_period.size:
            # Kick by kick, since the exact law is about that.
            yield from evolver.first_kicks(record_early, params.T - 1)
        yield from evolver.run(record)

    def lengthen(self, before: EchoParams, after: EchoParams, task: Task) -> bool:
        return after.can_carry_on(before, before.periods, after.periods, task.state)

    def report(self, params: EchoParams, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "psi" in task.state]):
            return Report()
        sample = Overlaps(params, begun)
        t, decay, law = sample.t, sample.decay(), sample.first_period_law()
        fidelity, fidelity_error = mean_and_error(sample.fidelities)
        overlap, overlap_error = mean_and_error(sample.overlaps.real)
        early, later = t <= params.T, t >= params.T
        exact = exact_overlap(params, t[early]) * (1 if law else np.nan)
        fidelities = [
            Series(t, fidelity, "measured", error=fidelity_error),
            Series(t, decay.curve, "fit", "dashed", color=-1),
        ]
        overlaps = [
            Series(
                t[early], overlap[early], "measured", "points", error=overlap_error[early], color=0
            ),
            Series(t[later], overlap[later], error=overlap_error[later], color=0),
            Series(t[early], exact, r"$J_0(\delta k/\hbar)^t$", color=1),
        ]
        values = {
            "amplitude_T": law.beside(sample.amplitude(), "Re⟨ψ|ψ'⟩ after one period"),
            "rate": decay.rate,
            "fidelity": sample.last_fidelity(),
        }
        report = Report(
            for_few_samples(values, len(sample.overlaps)),
            [
                Chart("Fidelity", Axis("$t$"), Axis("fidelity", log=True), fidelities),
                Chart(
                    "Overlap",
                    Axis("$t$", log=True),
                    Axis(r"Re $\langle\psi|\psi'\rangle$"),
                    overlaps,
                ),
            ],
            warnings=[
                *quantum_doubts(params, sample.density),
                *params.precision_doubts(params.periods, sample.density),
            ],
            notes=[*law.notes, *decay.notes],
        )
        return vetted(report, params, len(sample.overlaps))


@hookimpl
def ctm_analyses() -> list[Echo]:
    return [Echo()]
