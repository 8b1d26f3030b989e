"""The eigenstates of the one-period operator, and the statistics of its levels."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.floquet import charts, estimators
from ctm_plugins.floquet.params import FloquetParams
from ctm_plugins.floquet.spectrum import Sector, eigensystem
from ctm_tui import Analysis, Cost, Preset, Report, Task, hookimpl, vetted

_TORUS = {"N": 512, "hbar": "2pi/512"}


class Floquet(Analysis[FloquetParams]):
    """Eigenstates and levels of one period.

    Map: the product U of the model's T kicks and free steps. Its strength must not vary.
    Method: U is diagonalised within one symmetry sector. The mean ln|φ_n|² about each peak is
    fitted by c - 2|n|/ℓ. r is the smaller over the larger of two neighbouring level spacings.
    Theory: the typical map has ℓ = ℓ0 = D0 T/ħ². r is 0.386 for localized states; for ergodic
    ones 0.600, or 0.531 with time-reversal symmetry.
    Source: Atas et al., Phys. Rev. Lett. 110, 084101 (2013), for r.
    """

    name = "floquet"
    params = FloquetParams
    menu_group = "Quantum"
    axis_labels = {"r_mean": r"$\langle r\rangle$", "ipr": "inverse participation ratio"}
    presets = {
        "localized": Preset(
            "Poisson statistics", {"k": 0.3, "T": 70, "N": 1024, "realizations": 8}
        ),
        "ergodic": Preset("the unitary ensemble, on the torus", {"k": 1, "T": 30} | _TORUS),
        "symmetry": Preset(
            "the ensemble of each symmetry class, on the torus",
            {"k": 1, "T": 30, "N": 256, "hbar": "2pi/256"},
            {"symmetry": ["none", "mirror", "even"]},
        ),
        "rotor": Preset(
            "the kicked rotor on the torus: the orthogonal ensemble",
            {"k": 10, "T": 1, "phases": "zero", "beta": "random"} | _TORUS,
        ),
    }

    def tasks(self, params: FloquetParams) -> int:
        return 1 if params.laws.regime.alike else params.realizations

    def cost(self, params: FloquetParams) -> Cost:
        N = params.N
        return Cost(1e-9 * N**3 + 4e-9 * params.T * N**2, 16 * N * (6 * N + params.T), 16 * N)

    def work(self, params: FloquetParams, task: Task) -> Iterator[float]:
        sector = Sector(params, task.index)
        operator = yield from sector.operator()
        levels, vectors = eigensystem(operator)
        weights = np.abs(vectors.T) ** 2
        task.state.update(
            levels=levels,
            profile=sector.mean_profile(weights),
            ipr=(weights**2 / sector.multiplicity).sum(axis=1).mean(),
            sector=sector.size,
        )
        if task.index == 0:
            places = np.linspace(0, sector.size - 1, params.states + 2, dtype=int)[1:-1]
            chosen = np.argsort(weights.argmax(axis=1), kind="stable")[places]
            task.state.update(states=sector.embed(vectors.T[chosen]), state_levels=levels[chosen])

    def report(self, params: FloquetParams, tasks: Sequence[Task]) -> Report:
        sample = estimators.Spectra(params, tasks)
        tail, length_law, ensemble = sample.tail(), sample.length_law(), sample.ensemble()
        values = {
            "ell_eig": length_law.beside(tail.length, "from the tail of the mean ln|φ|²"),
            "ipr": sample.participation(),
            "r_mean": ensemble.beside(sample.spacing_ratio(tail)),
            "densest_arc": estimators.densest_arc(sample.levels),
        }
        report = Report(
            values,
            [
                charts.profile(sample, tail),
                charts.spacings(sample, ensemble),
                *charts.eigenstates(params, tasks[0].state),
            ],
            warnings=list(sample.warnings(tail)),
            notes=[*length_law.notes, *ensemble.notes, *sample.notes()],
        )
        return vetted(report, params, len(tasks))


@hookimpl
def ctm_analyses() -> list[Floquet]:
    return [Floquet()]
