"""Dynamical localization (Frahm and Shepelyansky, section VII, Figs. 6 to 10)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ctm_plugins.localization import charts, classical, estimators, evolution, window
from ctm_plugins.localization.lengths import lengths_summary
from ctm_plugins.localization.params import LocalizationParams
from ctm_plugins.stability import for_few_samples
from ctm_tui import (
    Analysis,
    Cost,
    Law,
    Preset,
    Report,
    Task,
    hookimpl,
    quantum_doubts,
    vetted,
)

_WIDE = 8  # sites; a narrower profile is mostly its central peak
_HBARS = [8, 12, 17, 25, 35, 50, 70, 100, 140, 200]
_FIG6 = {"k": 0.5, "T": 100, "Ntilde": 17, "N": 4096, "periods": 5461, "realizations": 100}


class Localization(Analysis[LocalizationParams]):
    """The localized profile and its three lengths.

    Map: the model's kick exp(-iV(θ + α_t)/ħ), then its free step, on a state that starts at n = 0.
    Method: |ψ_n|² is averaged over the last three quarters of the run. Its mean over realizations,
    or that of its logarithm, is fitted by c - 2|n|/ℓ, weighted by that curve's own |ψ_n|².
    Theory: the typical map has ℓ = 2ℓ0 = 2 D0 T/ħ², or less at weak chaos, and the rotor has
    √⟨n²⟩ = D/ħ². A state of another model that spreads on gets no length.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section VII.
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
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: LocalizationParams) -> Cost:
        kept = 8 * params.expected_basis(params.periods) + 4000
        quantum = params.evolution_cost(params.periods, params.stride, kept=kept)
        if classical.has_two_scales(params):
            return replace(quantum, seconds=quantum.seconds + classical.SECONDS)
        return quantum

    def work_together(
        self, params: LocalizationParams, tasks: Sequence[Task]
    ) -> Iterator[float | None]:
        return evolution.follow(params, tasks)

    def lengthen(self, before: LocalizationParams, after: LocalizationParams, task: Task) -> bool:
        return window.move(before, after, task.state)

    def report(self, params: LocalizationParams, tasks: Sequence[Task]) -> Report:
        sample = estimators.Profiles(params, tasks)
        of_mean, typical = sample.exponential(), sample.exponential(typical=True)
        ell_diff = sample.width()
        two_scale = classical.fit(params, sample.classical)
        law = classical.length_law(params, two_scale)
        # Only a wide, purely exponential profile has all three lengths from one law.
        exponential = law.kind == "quasilinear" and law.value >= _WIDE
        log_law = Law(law.value) if exponential else Law()
        width_law = Law()
        if exponential or law.kind == "rotor":
            width_law = Law(law.value / math.sqrt(2), kind=law.kind)
        values = {
            "ell_psi": law.beside(of_mean.length, "fit to the mean |ψ|²"),
            "ell_lnpsi": log_law.beside(typical.length, "fit to the mean ln|ψ|²"),
            "ell_diff": width_law.beside(ell_diff, "√⟨n²⟩; a pure exponential gives ell_psi/√2"),
            "ell_refined": Law().beside(two_scale.derived, "the refined law, from A and B"),
            "slope": sample.first_slope(),
            "t_break": sample.break_time(),
            "A": Law().beside(two_scale.A, "classical two-scale fit"),
            "B": Law().beside(two_scale.B, "classical two-scale fit"),
        }
        drawn = [charts.profile(sample, of_mean, typical), charts.spreading(sample, ell_diff.value)]
        if classical.has_two_scales(params):
            drawn.append(classical.chart(params, sample.classical.mean(axis=0), two_scale))
        warnings = [
            *quantum_doubts(params, sample.density),
            *sample.widened_by_resonance(),
            *sample.still_spreading(),
            *sample.not_exponential(),
            *params.precision_doubts(params.periods, sample.density),
        ]
        notes = [*law.notes, *sample.notes()]
        if law and not exponential:
            notes.append(f"Theory is {law.name}, which here does not give all three lengths.")
        if law.kind == "rotor":  # as tests/fits/law_ranges.py finds
            notes.append("That law is an estimate: runs can come out half as wide again.")
        values = for_few_samples(values, len(sample.densities))
        report = Report(values, drawn, warnings=warnings, notes=notes)
        return vetted(report, params, len(sample.densities))

    def summary(self, points: Sequence[tuple[LocalizationParams, Report]]) -> Report | None:
        return lengths_summary(points)


@hookimpl
def ctm_analyses() -> list[Localization]:
    return [Localization()]
