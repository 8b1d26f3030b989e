"""Dynamical localization (Frahm and Shepelyansky, section VII, Figs. 6 to 10)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ctm_plugins.localization import charts, classical, estimators, evolution, window
from ctm_plugins.localization.keys import LocalizationKeys, Setup
from ctm_plugins.localization.lengths import lengths_summary
from ctm_plugins.localization.schedule import Schedule, usual_periods
from ctm_plugins.stability import for_few_samples
from ctm_plugins.theories.localization import localization_theory
from ctm_tui import Cost, Law, Preset, Report, SystemAnalysis, Takes, Task, hookimpl

_WIDE = 8  # sites; a narrower profile is mostly its central peak
_HBARS = [8, 12, 17, 25, 35, 50, 70, 100, 140, 200]
_FIG6 = {"k": 0.5, "T": 100, "Ntilde": 17, "N": 4096, "periods": 5461, "realizations": 100}


class Localization(SystemAnalysis[LocalizationKeys]):
    """The localized profile and its three lengths.

    Map: the model's kick exp(-iV(θ + α_t)/ħ), then its free step, from n = 0 or another start.
    Method: |ψ_n|² is averaged over the last three quarters of the run. Its mean over realizations,
    or that of its logarithm, is fitted by c - 2|n|/ℓ, weighted by that curve's own |ψ_n|².
    With another start, n counts from its centre, and the laws of the lengths are left out.
    Theory: the typical map has ℓ = 2ℓ0 = 2 D0 T/ħ², or less at weak chaos, and the rotor has
    √⟨n²⟩ = D/ħ². A state of another model that spreads on gets no length.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section VII.
    """

    name = "localization"
    keys = LocalizationKeys
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START)
    defaults = {"k": 0.3, "T": 70, "realizations": 200}
    takes_models_start = False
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

    def complete(self, setup: Setup) -> Setup:
        setup = setup.sized()  # the stride follows from N
        periods = setup.keys.periods or usual_periods(setup.system)
        setup = setup.with_keys(periods=periods)
        stride = setup.keys.stride or setup.system.basis.plan(periods).stride
        if stride.bit_count() != 1 or 4 * stride > periods:
            raise ValueError("stride must be a power of two, and at most a quarter of periods")
        return setup.with_keys(stride=stride)

    def least_basis(self, setup: Setup) -> float:
        system = setup.system
        periods = setup.keys.periods or usual_periods(system)
        needed = localization_theory(system).momenta_needed(periods)
        return system.basis.with_room_for_harmonics(needed)

    def warnings(self, setup: Setup) -> list[str]:
        return [*super().warnings(setup), *setup.quantum_warnings()]

    def cost(self, setup: Setup) -> Cost:
        basis, periods = setup.system.basis, setup.keys.periods
        quantum = basis.cost(periods, setup.keys.stride, kept=8 * basis.expected(periods) + 4000)
        if localization_theory(setup.system).has_two_scales:
            return replace(quantum, seconds=quantum.seconds + classical.SECONDS)
        return quantum

    def work_together(self, setup: Setup, tasks: Sequence[Task]) -> Iterator[float | None]:
        return evolution.follow(setup, tasks)

    def lengthen(self, before: Setup, after: Setup, task: Task) -> bool:
        if not window.basis_suits(before, after, task.state):
            return False
        return window.move(Schedule(before.keys), Schedule(after.keys), task.state)

    def report(self, setup: Setup, tasks: Sequence[Task]) -> Report:
        profiles = estimators.Profiles(setup, tasks)
        of_mean, typical = profiles.exponential(), profiles.exponential(typical=True)
        ell_diff = profiles.width()
        two_scale = classical.fit(profiles.theory, profiles.classical)
        law = classical.length_law(profiles.theory.length, two_scale)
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
            "slope": profiles.first_slope(),
            "t_break": profiles.break_time(),
            "A": Law().beside(two_scale.A, "classical two-scale fit"),
            "B": Law().beside(two_scale.B, "classical two-scale fit"),
        }
        drawn = [
            charts.profile(profiles, of_mean, typical),
            charts.spreading(profiles, ell_diff.value),
        ]
        if profiles.theory.has_two_scales:
            drawn.append(classical.chart(setup.system, profiles.classical.mean(axis=0), two_scale))
        warnings = [
            *setup.basis_warnings(profiles.density),
            *profiles.widened_by_resonance(),
            *profiles.still_spreading(),
            *profiles.not_exponential(),
            *setup.precision_warnings(profiles.density),
        ]
        notes = [*law.notes, *profiles.notes()]
        if law and not exponential:
            notes.append(f"Theory is {law.name}, which here does not give all three lengths.")
        if law.kind == "rotor":  # as tests/fits/law_ranges.py finds
            notes.append("That law is an estimate: runs can come out half as wide again.")
        values = for_few_samples(values, len(profiles.densities))
        report = Report(values, drawn, warnings=warnings, notes=notes)
        return setup.checked(report, len(profiles.densities))

    def summary(self, points: Sequence[tuple[Setup, Report]]) -> Report | None:
        return lengths_summary(points)


@hookimpl
def ctm_analyses() -> list[Localization]:
    return [Localization()]
