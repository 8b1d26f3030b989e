"""The Loschmidt echo: one state under two kick strengths."""

from collections.abc import Iterator, Sequence

from ctm_plugins.echo import charts, schedule
from ctm_plugins.echo.estimators import Overlaps
from ctm_plugins.echo.keys import EchoKeys, Setup
from ctm_plugins.stability import for_few_samples
from ctm_plugins.theories.echo import echo_theory
from ctm_tui import Cost, Preset, Report, Samples, System, SystemAnalysis, Takes, Task, hookimpl


class Echo(SystemAnalysis[EchoKeys]):
    """One state under the kicks k and k + dk.

    Map: the model's quantum map from one start, twice, with the same phases.
    Method: the overlap ⟨ψ|ψ'⟩ and the fidelity |⟨ψ|ψ'⟩|² are averaged over realizations. A rate is
    fitted where the fidelity falls exponentially, above its plateau.
    Theory: in the typical map, the mean overlap within the first period is exactly J₀(dk/ħ)^t.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the map.
    """

    name = "echo"
    keys = EchoKeys
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START, "noise")
    defaults = {"k": 0.3, "T": 30, "realizations": 300}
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

    def complete(self, setup: Setup) -> Setup:
        if setup.system.keys.k + setup.keys.dk == 0:
            raise ValueError("k + dk cannot be 0")
        return setup

    def least_basis(self, setup: Setup) -> float:
        copies = setup.system, _perturbed(setup)
        needed = max(copy.basis.needed(setup.keys.periods) for copy in copies)
        return setup.system.basis.with_room_for_harmonics(needed)

    def warnings(self, setup: Setup) -> list[str]:
        return [*super().warnings(setup), *setup.quantum_warnings()]

    def cost(self, setup: Setup) -> Cost:
        one = setup.system.basis.cost(setup.keys.periods, kept=16 * setup.keys.periods)
        return Cost(2 * one.seconds, 2 * one.memory, 2 * one.kept, company=one.company)

    def work_together(self, setup: Setup, tasks: Sequence[Task]) -> Iterator[float | None]:
        T, states = setup.system.keys.T, [task.state for task in tasks]
        within_period = schedule.early_times(T)[:-1] - 1

        def record(samples: Samples) -> None:
            samples.append("overlaps", samples.overlaps)
            samples.append("plateaus", samples.plateaus)

        def record_early(samples: Samples) -> None:
            samples.append("overlaps", samples.overlaps[:, within_period])
            samples.append("plateaus", samples.plateaus[:, within_period])

        evolution = setup.system.evolution([task.index for task in tasks], twin=_perturbed(setup))
        if not states[0] and within_period.size:
            # Kick by kick, since the exact law is about that.
            yield from evolution.first_kicks(states, T - 1, record_early)
        yield from evolution.follow(states, setup.keys.periods, record)

    def lengthen(self, before: Setup, after: Setup, task: Task) -> bool:
        basis = after.system.basis
        return basis.carries_on(before.system, before.keys.periods, after.keys.periods, task.state)

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        if not (begun := [task for task in tasks if "psi" in task.state]):
            return Report()
        found = Overlaps(setup, begun)
        decay, law = found.decay(), echo_theory(setup.system).overlap_after_a_period(setup.keys.dk)
        values = {
            "amplitude_T": law.beside(found.amplitude(), "Re⟨ψ|ψ'⟩ after one period"),
            "rate": decay.rate,
            "fidelity": found.last_fidelity(),
        }
        report = Report(
            for_few_samples(values, len(found.overlaps)),
            [charts.fidelity(found, decay), charts.overlap(setup, found)],
            warnings=[
                *setup.basis_warnings(found.density),
                *setup.precision_warnings(found.density),
            ],
            notes=[*law.notes, *decay.notes],
        )
        return setup.checked(report, len(found.overlaps))


def _perturbed(setup: Setup) -> System:
    return setup.system.with_keys(k=setup.system.keys.k + setup.keys.dk)


@hookimpl
def ctm_analyses() -> list[Echo]:
    return [Echo()]
