"""Quantum and classical spreading side by side, and the peak at the starting momentum.

A run goes from `keys` and `schedule`, through `quantum` and `classical`, which fill each task's
state, to `estimators`, `observed`, `charts` and `cautions`, which turn the states into a report.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import ctm_tui as ctm
from ctm_plugins.spreading import cautions, charts, classical, observed, quantum, schedule, strata
from ctm_plugins.spreading.estimators import Curves, with_first_moments
from ctm_plugins.spreading.keys import Setup, SpreadingKeys
from ctm_plugins.spreading.presets import PRESETS
from ctm_plugins.stability import for_few_samples
from ctm_plugins.theories.spreading import spreading_theory


class Spreading(ctm.SystemAnalysis[SpreadingKeys]):
    """⟨p²⟩ and peaks, with symmetries and noise.

    Map: the model's quantum map from n = 0 or another start, and classical orbits from the same
    start under the same phases. noise adds a Gaussian to each kick's phase.
    Method: n counts from the starting momentum p₀. n2 = ⟨n²⟩, p2 = ⟨p²⟩, p_mean = ⟨p⟩, the slope D
    and peak = 2P(0)/(P(1) + P(-1)) are taken over the second half of the run. At the break time
    the quantum ⟨(p - p₀)²⟩ is half the classical one. In laboratory units, energy is p2 as
    ⟨p²⟩/2m in recoil energies. At a resonance, a random β or a cloud is stratified.
    Each observable of observe is averaged over that half too, and drawn against the time.
    Theory: in the typical map, mirror phases double the peak after one period (coherent
    backscattering), and localization adds 1 (forward scattering). Noise brings D back to D0.
    Source: Hainaut et al., Nat. Commun. 9, 1382 (2018).
    """

    name = "spreading"
    keys = SpreadingKeys
    takes = (*ctm.Takes.QUANTUM, *ctm.Takes.QUANTUM_START, "noise", "beta_draws", "observe")
    defaults = {"k": 0.3, "T": 30, "realizations": 300, "beta_draws": "auto"}
    presets = PRESETS
    menu_group = "Quantum"
    axis_labels = {
        "energy": r"energy ($E_r$)",
        "p_mean": r"$\langle p\rangle$",
        "classical_D_over_D0": "classical $D/D_0$",
        "peak_T": "peak at $t = T$",
    }

    def complete(self, setup: Setup) -> Setup:
        if not setup.keys.periods:
            setup = setup.with_keys(periods=schedule.usual_periods(setup.system))
        return strata.with_draws_settled(setup)

    def warnings(self, setup: Setup) -> list[str]:
        found = super().warnings(setup)
        if spreading_theory(setup.system).has_exact_spread:
            return found
        # A resonance is one of the things that this analysis is for.
        return [*found, *(each for each in setup.quantum_warnings() if each.kind != "resonance")]

    def cost(self, setup: Setup) -> ctm.Cost:
        of_waves = quantum.cost(setup)
        return replace(of_waves, seconds=of_waves.seconds + classical.seconds(setup))

    def work_together(self, setup: Setup, tasks: Sequence[ctm.Task]) -> Iterator[float | None]:
        with_first_moments(tasks[0].state)
        yield from classical.follow(setup, tasks)
        yield from quantum.follow(setup, tasks)

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        if before.system.drive.stratified != after.system.drive.stratified:
            return False
        return after.system.basis.carries_on(
            before.system,
            before.keys.periods,
            after.keys.periods,
            task.state,
            amplitudes=any(observer.has_waves for observer in after.observers),
        )

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        begun = [task for task in tasks if "curves" in task.state]
        if not begun:
            return ctm.Report()
        curves = Curves(setup, begun)
        values = _results(curves)
        report = ctm.Report(
            for_few_samples(values, len(curves.dp2)),
            [
                charts.spreading(curves, values["t_break"].value),
                *charts.energy(curves),
                *charts.current(curves),
                charts.distribution(curves),
                *charts.peak(curves, values["peak"].theory),
            ],
            warnings=[
                *cautions.of_basis(curves),
                *setup.precision_warnings(curves.density),
                *cautions.warnings(curves, values["n2"]),
            ],
            notes=list(cautions.notes(curves)),
        )
        return setup.checked(observed.added_to(report, curves), len(curves.n2))


def _results(curves: Curves) -> dict[str, ctm.Value]:
    in_laboratory = {"energy": curves.energy()} if curves.system.in_laboratory else {}
    return in_laboratory | {
        "n2": curves.mean_square(),
        "p2": curves.late_moment(curves.p2, "⟨p²⟩"),
        "p_mean": curves.late_moment(curves.p, "⟨p⟩"),
        "peak": curves.late_peak(),
        "D_over_D0": curves.slope(),
        "t_break": curves.break_time(),
        "peak_T": curves.first_peak(),
        "classical_D_over_D0": curves.classical_slope(),
    }


@ctm.hookimpl
def ctm_analyses() -> list[Spreading]:
    return [Spreading()]
