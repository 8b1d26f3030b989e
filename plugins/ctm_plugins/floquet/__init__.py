"""The eigenstates of the one-period operator, and the statistics of its levels."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.floquet import charts, estimators
from ctm_plugins.floquet.keys import FloquetKeys, Setup
from ctm_plugins.floquet.periodicity import on_torus
from ctm_plugins.floquet.sector import Sector
from ctm_plugins.floquet.spectrum import eigensystem
from ctm_tui import Cost, Need, Preset, Report, SystemAnalysis, Takes, Task, hookimpl

_TORUS = {"N": 512, "hbar": "2pi/512"}
_LARGEST_GUESSED_N = 1024  # about a second to diagonalise


class Floquet(SystemAnalysis[FloquetKeys]):
    """Eigenstates and levels of one period.

    Map: the product U of the model's steps over the least common period of its phases and its
    strength. The steps must be linear, and keep the norm.
    Method: U is diagonalised within one symmetry sector. The mean ln|φ_n|² about each peak is
    fitted by c - 2|n|/ℓ. r is the smaller over the larger of two neighbouring level spacings.
    Theory: the typical map has ℓ = ℓ0 = D0 T/ħ². r is 0.386 for localized states; for ergodic
    ones 0.600, or 0.531 with time-reversal symmetry.
    Source: Atas et al., Phys. Rev. Lett. 110, 084101 (2013), for r.
    """

    name = "floquet"
    keys = FloquetKeys
    takes = Takes.BASIS
    defaults = {"T": 50, "realizations": 24}
    needs = (Need.PERIOD, Need.LINEAR, Need.UNITARY)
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

    def complete(self, setup: Setup) -> Setup:
        if setup.system.keys.method == "banded":
            raise ValueError("floquet needs the whole operator, so its method is fft")
        return setup

    def least_basis(self, setup: Setup) -> float:
        laws = setup.system.laws
        wanted = setup.system.keys.span * laws.localization_scale
        return wanted if laws.sizes_basis else min(wanted, _LARGEST_GUESSED_N)

    def warnings(self, setup: Setup) -> list[str]:
        # The operator is that of N angles, whatever they fold, and a torus is a resonance.
        intended = {"basis-folds", "resonance"} if on_torus(setup.system) else {"basis-folds"}
        found = [*super().warnings(setup), *setup.quantum_warnings()]
        return [each for each in found if getattr(each, "kind", "") not in intended]

    def cost(self, setup: Setup) -> Cost:
        N, kicks = setup.system.keys.N, setup.system.period
        return Cost(1e-9 * N**3 + 4e-9 * kicks * N**2, 16 * N * (6 * N + kicks), 16 * N)

    def work(self, setup: Setup, task: Task) -> Iterator[float]:
        sector = Sector(setup.system, task.index)
        subspace = sector.subspace
        operator = yield from sector.operator()
        levels, vectors = eigensystem(operator)
        weights = np.abs(vectors.T) ** 2
        task.state.update(
            levels=levels,
            profile=subspace.mean_profile(weights),
            ipr=(weights**2 / subspace.multiplicity).sum(axis=1).mean(),
            sector=subspace.size,
        )
        if task.index == 0:
            places = np.linspace(0, subspace.size - 1, setup.keys.states + 2, dtype=int)[1:-1]
            chosen = np.argsort(weights.argmax(axis=1), kind="stable")[places]
            task.state.update(states=subspace.embed(vectors.T[chosen]), state_levels=levels[chosen])

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        sample = estimators.Spectra(setup.system, tasks)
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
                *charts.eigenstates(setup.system, tasks[0].state),
            ],
            warnings=list(sample.warnings(tail)),
            notes=[*length_law.notes, *ensemble.notes, *sample.notes()],
        )
        return setup.checked(report, len(tasks))


@hookimpl
def ctm_analyses() -> list[Floquet]:
    return [Floquet()]
