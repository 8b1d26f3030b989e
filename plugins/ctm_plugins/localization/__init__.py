"""Dynamical localization (Frahm and Shepelyansky, section IV, Figs. 6 to 10)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins.localization import charts, classical, estimators, window
from ctm_plugins.localization.lengths import lengths_summary
from ctm_plugins.localization.params import LocalizationParams
from ctm_tui import (
    Analysis,
    Cost,
    Law,
    Preset,
    Report,
    Task,
    fits,
    hookimpl,
    quantum_doubts,
    vetted,
)

_HBARS = [8, 12, 17, 25, 35, 50, 70, 100, 140, 200]
_FIG6 = {"k": 0.5, "T": 100, "Ntilde": 17, "N": 4096, "periods": 5461, "realizations": 100}


class Localization(Analysis[LocalizationParams]):
    """The localized profile and its three lengths.

    Map: exp(-i k cos(θ + α_t)/ħ), then exp(-iħ(n + β)²/2), on a state that starts at n = 0.
    Method: |ψ_n|² is averaged over the last three quarters of the run. Its mean over realizations,
    or that of its logarithm, is fitted by c - 2|n|/ℓ, weighted by that curve's own |ψ_n|².
    Theory: ℓ = 2ℓ0 = 2 D0 T/ħ², or less at weak chaos. Equal phases have √⟨n²⟩ = D/ħ².
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section IV.
    """

    name = "localization"
    params = LocalizationParams
    menu_group = "Quantum"
    presets = {
        "fig6": Preset("the localized profile", _FIG6),
        "fig7": Preset("saturation of the spreading (the same run as fig6)", _FIG6),
        "fig8": Preset(
            "the lengths over k and T",
            {"Ntilde": 17, "span": 28, "realizations": 100},
            {"k": [0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1], "T": [10, 15, 20, 30, 50, 70, 100]},
        ),
        "fig9": Preset(
            "the lengths over ħ",
            {"k": 0.2, "T": 50, "span": 28, "realizations": 20},
            {"Ntilde": _HBARS},
        ),
        "fig10": Preset(
            "the refined law at weak chaos",
            {"k": 0.2, "T": 10, "realizations": 50},
            {"Ntilde": _HBARS},
        ),
        "rotor": Preset(
            "the kicked rotor, averaged over quasi-momenta",
            {"k": 10, "T": 1, "hbar": 1, "phases": "zero", "beta": "random", "realizations": 100},
        ),
    }

    def tasks(self, params: LocalizationParams) -> int:
        return 1 if params.laws.regime.alike else params.realizations

    def cost(self, params: LocalizationParams) -> Cost:
        plan = params.plan(params.periods, params.stride)
        return Cost(plan.seconds + 0.005, plan.memory + 100 * params.N, 24 * params.N + 4000)

    def work(self, params: LocalizationParams, task: Task) -> Iterator[float | None]:
        state, squares = task.state, params.momenta**2.0
        if not state:
            psi = (params.momenta == 0).astype(complex)
            variance = yield from classical.variance(params, task)
            first = params.quantum_map(task.index).propagator(1, "fft").advance(psi, 1)
            _, (density,) = yield from first
            state.update(psi=psi, step=0, total=np.zeros(params.N), samples=0, classical=variance)
            state["partial"] = np.zeros((2, params.N), np.float32)
            state["slope"] = (density * squares).sum() / params.T
            state["spread"] = np.full(len(params.curve_steps), np.nan)
        if state.get("lag"):  # a longer run has a longer stride, and must get in step with it
            catching_up = params.quantum_map(task.index).propagator(int(state["lag"]), "fft")
            state["psi"], _ = yield from catching_up.advance(state["psi"], 1)
            del state["lag"]
        evolution = params.evolution(task.index, params.periods, params.stride)
        for quarter, until in enumerate(params.quarters):
            for samples in evolution.follow(state, until):
                place, offset = np.divmod(samples.steps, params.curve_steps.step)
                curve = samples.densities[offset == 0]
                state["spread"][place[offset == 0] - 1] = (curve * squares).sum(axis=1)
                if quarter:
                    state["total"] += samples.densities.sum(axis=0)
                    state["samples"] += samples.steps.size
                yield samples.progress
            window.mark(params, state)
        state["psi"] = state["psi"].astype(np.complex64)  # enough to carry on from

    def lengthen(self, before: LocalizationParams, after: LocalizationParams, task: Task) -> bool:
        return window.move(before, after, task.state)

    def report(self, params: LocalizationParams, tasks: Sequence[Task]) -> Report:
        sample = estimators.Profiles(params, tasks)
        of_mean = fits.exponential(sample.n, sample.densities)
        typical = fits.exponential(sample.n, sample.densities, typical=True)
        two_scale = classical.fit(params, sample.classical)
        law = classical.length_law(params, two_scale)
        ell_diff = sample.width()
        plain, rotor = law.name == "2ℓ0" and law.value >= 8, sample.regime.rotor
        partly = [f"Theory is {law.name}, which here does not give all three lengths."]
        values = {
            "ell_psi": law.beside(of_mean.length, "fit to the mean |ψ|²"),
            "ell_lnpsi": Law(law.value if plain else math.nan).beside(
                typical.length, "fit to the mean ln|ψ|²"
            ),
            "ell_diff": Law(law.value / math.sqrt(2) if plain or rotor else math.nan).beside(
                ell_diff, "√⟨n²⟩; a pure exponential gives ell_psi/√2"
            ),
            "ell_refined": Law().beside(two_scale.derived, "the refined law, from A and B"),
            "slope": sample.first_slope(),
            "t_break": sample.break_time(),
            "A": Law().beside(two_scale.A, "classical two-scale fit"),
            "B": Law().beside(two_scale.B, "classical two-scale fit"),
        }
        report = Report(
            values,
            [
                charts.profile(sample, of_mean, typical),
                charts.spreading(sample, ell_diff.value),
                classical.chart(params, sample.classical.mean(axis=0), two_scale),
            ],
            warnings=[
                *quantum_doubts(params, sample.density),
                *sample.still_spreading(),
                *params.precision_doubts(params.periods, sample.density),
            ],
            notes=law.notes if plain or not law else partly,
        )
        return vetted(report, params, len(sample.densities))

    def summary(self, points: Sequence[tuple[LocalizationParams, Report]]) -> Report | None:
        return lengths_summary(points)


@hookimpl
def ctm_analyses() -> list[Localization]:
    return [Localization()]
