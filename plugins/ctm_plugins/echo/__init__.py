"""The Loschmidt echo: one state under two kick strengths."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import Complexes, State
from ctm_plugins.echo.estimators import Overlaps, exact_overlap
from ctm_plugins.echo.params import EchoParams
from ctm_tui import (
    Analysis,
    Axis,
    Chart,
    Cost,
    Preset,
    Report,
    Series,
    Task,
    hookimpl,
    mean_and_error,
    quantum_doubts,
    vetted,
)

_PERIODS_AT_ONCE = 16


class Echo(Analysis[EchoParams]):
    """One state under the kicks k and k + dk.

    Map: the quantum map from n = 0, twice, with the same phases.
    Method: the overlap ⟨ψ|ψ'⟩ and the fidelity |⟨ψ|ψ'⟩|² are averaged over realizations. A rate is
    fitted where the fidelity falls exponentially, above its plateau.
    Theory: within the first period the mean overlap is exactly J₀(dk/ħ)^t.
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
        return 1 if params.laws.regime.alike else params.realizations

    def cost(self, params: EchoParams) -> Cost:
        plan = params.plan(params.periods, 1)
        return Cost(
            2 * plan.seconds + 0.003,
            2 * plan.memory + 1000 * params.N,
            32 * (params.N + params.periods),
        )

    def work(self, params: EchoParams, task: Task) -> Iterator[float | None]:
        state, copies = task.state, (params, params.perturbed)
        if not state:
            yield from _first_period(params, task)
        evolutions = [copy.evolution(task.index, params.periods) for copy in copies]
        while (done := int(state["step"])) < params.periods:
            until = min(params.periods, done + _PERIODS_AT_ONCE)
            ends: list[State] = [{"psi": psi, "step": done} for psi in state["psi"]]
            paths = []
            for evolution, end in zip(evolutions, ends, strict=True):
                parts = []
                for samples in evolution.follow(end, until, amplitudes=True):
                    parts.append(samples.amplitudes)
                    yield None
                paths.append(np.concatenate(parts))
            state.update(psi=np.array([end["psi"] for end in ends]), step=until)
            _record(state, *paths)
            yield until / params.periods

    def lengthen(self, before: EchoParams, after: EchoParams, task: Task) -> bool:
        return before.N == after.N

    def report(self, params: EchoParams, tasks: Sequence[Task]) -> Report:
        sample = Overlaps(params, tasks)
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
        report = Report(
            {
                "amplitude_T": law.beside(sample.amplitude(), "Re⟨ψ|ψ'⟩ after one period"),
                "rate": decay.rate,
                "fidelity": sample.last_fidelity(),
            },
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


def _first_period(params: EchoParams, task: Task) -> Iterator[None]:
    """Kick by kick, since the exact law is about that."""
    maps = [copy.quantum_map(task.index) for copy in (params, params.perturbed)]
    psi, found = np.array([params.momenta == 0] * 2, complex), State()
    for start, stop in zip([0, *params.early], params.early, strict=False):
        psi = np.array(
            [m.evolve(one, stop - start, start=start) for m, one in zip(maps, psi, strict=True)]
        )
        _record(found, psi[:1], psi[1:])
        yield
    task.state.update(found, psi=psi, step=1)


def _record(state: State, first: Complexes, second: Complexes) -> None:
    """With the fidelity that two such states would have if their phases were unrelated."""
    products = first.conj() * second
    state["overlaps"] = np.append(state.get("overlaps", []), products.sum(axis=1))
    state["plateaus"] = np.append(state.get("plateaus", []), (abs(products) ** 2).sum(axis=1))


@hookimpl
def ctm_analyses() -> list[Echo]:
    return [Echo()]
