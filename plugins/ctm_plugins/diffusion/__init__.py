"""Classical diffusion in momentum (Frahm and Shepelyansky, section IV, Fig. 3)."""

from collections.abc import Iterator, Sequence

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, orbit_runs, rough_laws, stability
from ctm_plugins.diffusion import charts, estimators
from ctm_plugins.diffusion.scaling import scaling_summary
from ctm_plugins.diffusion.schedule import Setup, schedule_of
from ctm_plugins.orbit_runs import OrbitKeys
from ctm_plugins.theories.classical import classical_theory

_UNSEEN_ACCELERATORS = (
    "This run shows no accelerator modes. They may exist at this k, and more orbits or periods may"
    " then give a larger D."
)


class Diffusion(ctm.SystemAnalysis[OrbitKeys]):
    """Classical diffusion of the momentum.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with T phases α_t that repeat.
    Method: D is the slope of ⟨δp²⟩ against t over the last nine tenths of the run. Many packages
    report half of that. Orbits start all over the torus, unless a start is given.
    Theory: the model's. D0 is the mean square kick. The typical map has D = D0 f(x), with D0 = k²/2
    and x = k T^1.5, and its equal phases follow Rechester and White.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), section IV.
    """

    name = "diffusion"
    keys = OrbitKeys
    takes = (*ctm.Takes.MAP, *ctm.Takes.START)
    defaults = {"realizations": 4000}
    takes_models_start = False
    menu_group = "Transport"
    presets = {
        "fig3": ctm.Preset(
            "D/D0 against x",
            {"realizations": 400},
            {"x": "1:10^4.5:28:log", "T": [10, 30, 100, 300, 1000]},
            "k<=1",
        ),
        "two-scale": ctm.Preset(
            "the inset of Fig. 10", {"k": 0.2, "T": 10, "realizations": 40_000}
        ),
        "standard-map": ctm.Preset(
            "equal phases", {"k": 10, "T": 1, "phases": "zero", "periods": 1000}
        ),
        "rotor": ctm.Preset(
            "the kicked rotor: D/D0 swings with k",
            {"T": 1, "phases": "zero", "realizations": 400},
            {"k": "4:24:41"},
        ),
    }

    def warnings(self, setup: Setup) -> list[str]:
        found = super().warnings(setup)
        if barriers := classical_theory(setup.system).barriers():
            found.append(barriers)
        return found

    def tasks(self, setup: Setup) -> int:
        return ctm.Ensemble(setup.system, setup.keys.orbits).tasks

    def cost(self, setup: Setup) -> ctm.Cost:
        ensemble, schedule = ctm.Ensemble(setup.system, setup.keys.orbits), schedule_of(setup)
        return ensemble.cost(schedule.kicks, kept=len(schedule.times) + 13 + 2 * ensemble.count)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float]:
        ensemble, schedule = ctm.Ensemble(setup.system, setup.keys.orbits), schedule_of(setup)
        state, early = task.state, np.array(schedule.early)
        theta0, p0 = ensemble.starts(task)
        rotation = _free_rotation(setup.system, p0)
        if not state:
            state.update(theta=theta0, p=p0)
            state["dp2"] = np.full((ensemble.batch, len(schedule.times)), np.nan)
            state["dtheta2"] = np.full((ensemble.batch, early.size), np.nan)
        for leg in ensemble.orbits(task).follow(state, schedule.times):
            state["dp2"][:, leg.rows] = ((leg.p - p0) ** 2).mean(axis=1).T
            t = early[leg.rows, None, None]
            dtheta = leg.theta[: t.size] - theta0 - rotation * t
            state["dtheta2"][:, leg.rows] = (dtheta**2).mean(axis=1).T
            if leg.progress == 1:
                state["dp4"] = ((leg.p[-1] - p0) ** 4).mean(axis=0)
            yield leg.progress
        ctm.keep_only(state, "dp2", "dtheta2", "dp4", "turns", "time")

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        """The window's new times lie among the old, which are closer together."""
        state, old_times = task.state, np.array(schedule_of(before).times)
        if "turns" not in state:
            return False
        _, p0 = ctm.Ensemble(before.system, before.keys.orbits).starts(task)
        passed = old_times < state["time"]
        now = ((TURN * state["turns"][1] - p0) ** 2).mean(axis=0)
        state["dp2"] = ctm.resampled(
            [*old_times[passed], state["time"]],
            np.column_stack([state["dp2"][:, passed], now]),
            schedule_of(after).times,
        )
        state.pop("dp4", None)
        return True

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        system, sample = setup.system, estimators.Variances(setup, tasks)
        law, realizations = sample.theory.diffusion(setup.keys.periods), len(sample.dp2)
        D, form = estimators.diffusion_constant(sample)
        ratio = ctm.Value(D.value / system.D0, D.error and D.error / system.D0)
        values = {
            "D": (law * system.D0).beside(D, "slope of ⟨δp²⟩ against t"),
            "D_over_D0": law.beside(ratio),
        }
        if (two_scale := estimators.two_scale(sample)) is not None:
            values |= estimators.two_scale_values(two_scale)
        values["kurtosis"] = estimators.kurtosis(sample)
        values |= estimators.first_period_times(sample)
        values = stability.for_few_samples(values, realizations)
        warnings, notes = list(estimators.warnings(sample, form)), [*law.notes, *_notes(system)]
        if sample.finished and not warnings and not sample.theory.barriers():
            notes += rough_laws.notes("D", values["D"], realizations)
            if system.laws.accelerated:
                notes.append(_UNSEEN_ACCELERATORS)
        report = ctm.Report(
            values,
            [
                charts.variance(sample, law),
                charts.two_scales(sample, two_scale),
                charts.short_times(sample),
            ],
            warnings=warnings,
            notes=notes,
        )
        return setup.checked(report, realizations)

    def theory_values(self, setup: Setup) -> dict[str, float]:
        ratio = classical_theory(setup.system).diffusion(setup.keys.periods).value
        return {"D": ratio * setup.system.D0, "D_over_D0": ratio}

    def summary(self, points: Sequence[tuple[Setup, ctm.Report]]) -> ctm.Report | None:
        return scaling_summary(points)


def _free_rotation(system: ctm.System, p: Floats) -> Floats:
    """How far θ turns in a kick at k = 0. It is not known with a step of the model's own."""
    if system.steps.own:
        return np.full(p.shape, np.nan)
    flights = system.steps.flights
    return np.asarray(sum(flight.duration * flight.energy.velocity(p) for flight in flights))


def _notes(system: ctm.System) -> Iterator[str]:
    yield from orbit_runs.start_notes(system)
    if system.drive.modulated:
        yield "D0 is the mean square kick at the strength 1, and this model's strength varies."
    if system.steps.own:
        yield "The model's own steps do not count in D0. They may move θ, so δθ is left out."


@ctm.hookimpl
def ctm_analyses() -> list[Diffusion]:
    return [Diffusion()]
