"""Plugins as users of version 0.3 wrote them. They must keep working, so do not modernise them."""

from functools import cached_property
from typing import Literal

import numpy as np

import ctm_tui as ctm


def means_of(tasks, *names):
    return {name: ctm.fits.mean([task.state[name] for task in tasks]) for name in names}


# Classical analyses


class EnergyParams(ctm.ModelParams):
    realizations: int = 3
    kicks: int = ctm.auto("length of each orbit", ge=1)
    rounds: int = 2
    alternatives = (("k", "x"), ("kicks", "rounds"))

    def complete(self):
        super().complete()
        self.kicks = self.kicks or self.rounds * self.T
        if not self.regime.twists:
            raise ValueError("energy needs a twist")

    def derived(self):
        return super().derived() | {"kicks": self.kicks}

    def warnings(self):
        return [*super().warnings(), ctm.Caution("short-run", "The run is short.", kicks=2000)]


class Energy(ctm.Analysis):
    """⟨p²⟩/2 of orbits that start at rest.

    Method: a plain average.
    """

    name = "energy"
    params = EnergyParams
    presets = {"scan": ctm.Preset("kicks", {"T": 3}, sweep={"k": [0.1, 0.2, 3]}, where="k<1")}
    version, state_version, api_version = "3", 2, 1
    length_key = "kicks"
    menu_group = "Mine"
    axis_labels = {"E": "$E$"}

    def tasks(self, params):
        return params.realizations

    def cost(self, params):
        return ctm.Cost(seconds=0.01, memory=1e4, kept=100)

    def work(self, params, task):
        state, times = task.state, range(1, params.kicks + 1)
        if "energy" not in state:
            state.update(theta=task.rng().uniform(0, 2 * np.pi, 8), p=0.0)
            state["energy"] = np.full(params.kicks, np.nan)
        for leg in ctm.follow_orbits(params.classical_map(task.index), state, times):
            state["energy"][leg.rows] = (leg.p**2 / 2).mean(axis=1)
            state["angle"] = leg.theta[-1].mean()
            yield leg.progress

    def lengthen(self, before, after, task):
        old, new = np.arange(1, before.kicks + 1), np.arange(1, after.kicks + 1)
        task.state["energy"] = ctm.resampled(old, task.state["energy"], new)
        return True

    def theory_values(self, params):
        return {"E": params.D0 * params.kicks / 2}

    def report(self, params, tasks):
        tasks = ctm.furthest(tasks)
        curves = np.array([task.state["energy"] for task in tasks])
        energy, error = ctm.mean_and_error(curves)
        t, law = np.arange(1, params.kicks + 1), params.laws.diffusion(periods=100)
        x = ctm.Axis("$t$", log=True, limits=(1, 99))
        y = ctm.Axis("$E$", close_up=(0, 1))
        series = [
            ctm.Series(t, energy, "measured", "points", error=error, color=-1),
            ctm.Series(x=t, y=t, label="guide", style="dashed", dashes=1),
        ]
        image = ctm.Image(curves, (0, 1), (0, 1), "E", log=True)
        inset = ctm.Chart("Inset", x, y, series[:1])
        charts = [
            ctm.Chart("Energy", x, y, series, shade=(1, 2, "early"), inset=inset, leads=True),
            ctm.Chart("Map", ctm.Axis(names=["a", "b"]), y, image=image, frame="1", caption="all"),
            ctm.Chart("Map", x, y, series, frame="2", opens=True, tab="Map", conditions=["T"]),
        ]
        values = {
            "E": ctm.Value(energy[-1], error[-1], self.theory_values(params)["E"], note="last"),
            "ratio": law.beside(ctm.Value(2 * energy[-1] / params.D0 / params.kicks), note="D/D0"),
            "kappa": ctm.Value(params.kappa, formula=True, law="κ", law_kind="exact"),
            "pictures": ctm.Value(sum(chart.is_picture for chart in charts)),
        }
        report = ctm.Report(
            values | means_of(tasks, "angle"),
            charts,
            tables=[ctm.Table("Ends", ["t", "E"], [["last", energy[-1]]])],
            warnings=["It may drift. Try kicks=50."],
            notes=law.notes,
            samples={"last": curves[:, -1]},
        )
        return ctm.vetted(report, params, len(tasks))

    def summary(self, points):
        ratios = [report.samples["last"].mean() / params.D0 for params, report in points]
        return ctm.Report({"mean_ratio": ctm.Value(np.mean(ratios))})


class StretchParams(ctm.ModelParams, ctm.EnsembleParams, ctm.WindowParams, ctm.NoiseParams):
    realizations: int = 3
    orbits: int = 4
    periods: int = 10


class Stretch(ctm.Analysis):
    """The growth of tangent vectors, in batches."""

    name = "stretch"
    params = StretchParams

    def tasks(self, params):
        return params.batches

    def cost(self, params):
        return params.batch_cost(work=2, kept=1)

    def work(self, params, task):
        if not task.state:
            task.state["theta"], task.state["p"] = params.starts(task)
            task.state["vector"] = np.array([0.6, 0.8])
        for leg in ctm.follow_tangents(params.batch_map(task), task.state, [params.kicks]):
            for growth in leg.growth:
                task.state["rate"] = growth.mean(axis=0) / params.kicks
            yield leg.progress
        ctm.keep_only(task.state, "rate")

    def report(self, params, tasks):
        rate = ctm.fits.mean(params.gather(tasks, "rate"))
        return ctm.Report({"lambda": params.laws.lyapunov.beside(rate)})


class SurvivalParams(ctm.ModelParams):
    """Its keys are those that later versions use."""

    realizations: int = 2
    steps: int = 6
    system: Literal["open", "closed"] = "open"
    start: float = 0.5
    state: str = "cold"
    observe: tuple[str, ...] = ("p",)
    gravity: float = 0.01
    needs: int = 3
    keys: bool = True
    takes: int | None = None
    defaults: float = 0.9
    period: float = 2.0
    space: float = 1.5
    absorb: float = 0.8
    beta: float = 7.0
    noise: str = "none"
    until: int = 1


class Survival(ctm.Analysis):
    """Its name and its members are those that later versions use."""

    name = "survival"
    params = SurvivalParams
    needs = "nothing"
    keys = ("a", "b")
    takes = 2
    defaults = {"k": 99}
    space = None

    def steps(self, params):
        return params.steps * self.takes

    def system(self, params, task):
        def kick(theta, p, alpha):
            p = params.defaults * p + params.k * params.force(theta, alpha) + params.gravity
            return theta + params.velocity(p), p

        return ctm.CompiledMap(kick, periodic={"alpha": params.phases_of(task.index)[:, 0]})

    def start(self, params):
        theta = np.linspace(0, params.period, params.needs)
        return np.array([theta, np.full(params.needs, params.start)])

    def observe(self, params, variables):
        return np.abs(variables[1]).mean() * params.space * params.absorb + params.beta

    def work(self, params, task):
        task.state.setdefault("variables", self.start(params))
        own_map, times = self.system(params, task), [self.steps(params)]
        for leg in ctm.follow_map(own_map, task.state, times, exponents=True):
            task.state["seen"] = self.observe(params, leg.variables[-1]) + params.until
            yield leg.progress
        task.state["largest"] = task.state["growth"][0].mean() / task.state["time"]

    def report(self, params, tasks):
        return ctm.Report(means_of(tasks, "seen", "largest"))


class Search(ctm.Analysis):
    """The time until an orbit folds, at a k of its own."""

    name = "search"
    params = ctm.ModelChoice

    def work(self, params, task):
        folds = params.classical_map_at(1.5, task.index).fold_times(np.arange(6.0), 0.5, 20)
        task.state["fold"] = folds.mean()

    def report(self, params, tasks):
        return ctm.Report(means_of(tasks, "fold"))


class Dice(ctm.Analysis):
    """No kicked system."""

    name = "dice"
    params = ctm.Params

    def work(self, params, task):
        task.state["throw"] = task.rng().random() + task.seed

    def report(self, params, tasks):
        return ctm.Report(means_of([t for t in tasks if t.done and t.progress == 1], "throw"))


# Quantum analyses


class AlignmentParams(ctm.StartParams):
    realizations: int = 2
    T: int = 3
    k: float = 0.6
    periods: int = ctm.Field(6, ge=1)


class Alignment(ctm.Analysis):
    """⟨cos θ⟩ and ⟨n²⟩ after each period."""

    name = "alignment"
    params = AlignmentParams

    def cost(self, params):
        return params.evolution_cost(params.periods, stride=1, kept=100)

    def work_together(self, params, tasks):
        def record(readings):
            psi = readings.amplitudes
            readings.append("cos", (psi[..., 1:].conj() * psi[..., :-1]).real.sum(axis=-1))
            readings.append("n2", readings.means[..., 1])
            for state, density in zip(readings.states, readings.densities, strict=True):
                if readings.steps[-1] == 2:
                    state["early"] = density @ np.abs(readings.n)

        evolver = params.evolver(tasks, params.periods)
        yield from evolver.run(
            record, means=lambda n: [n, n**2], amplitudes=True, total=True, stops=[2]
        )

    def lengthen(self, before, after, task):
        return after.can_carry_on(before, before.periods, after.periods, task.state)

    def report(self, params, tasks):
        N = max(task.state["total"].size for task in tasks)
        density = np.mean([ctm.widened(task.state["total"], N) for task in tasks], axis=0)
        density /= params.periods
        axis = ctm.Axis("$n$", recoil=params.recoil("$p$", 2))
        values = {
            "cos": ctm.fits.mean([task.state["cos"][-1] for task in tasks]),
            "n2": ctm.fits.mean([task.state["n2"][-1] for task in tasks]),
            "peak": ctm.Value(density[N // 2]),
            "basis": ctm.Value(N),
        }
        return ctm.Report(
            values | means_of(tasks, "early"),
            [ctm.Chart("Density", axis, ctm.Axis(), [ctm.Series(np.arange(N), density)])],
            warnings=[*ctm.quantum_doubts(params), *ctm.quantum_doubts(params, density)],
        )


def alignment_with(own_params):
    class Variant(Alignment):
        """With other parameters."""

        params = own_params

    return Variant()


class OwnPhases(AlignmentParams):
    def phases_of(self, realization):
        return 0.5 * super().phases_of(realization) + realization


class OwnBeta(AlignmentParams):
    def beta_of(self, realization):
        return 0.1 + 0.2 * realization


class OwnCentre(AlignmentParams):
    def centre_of(self, realization):
        return super().centre_of(realization) + 2.3 * (realization + 1)


class OwnJitter(AlignmentParams):
    noise: float = 0.2

    def jitter(self, realization, start, kicks):
        return super().jitter(realization, start, kicks) + 0.1 * np.arange(start, start + kicks)


class OwnStates(AlignmentParams):
    def initial_states(self, realizations, n):
        return np.array([((n == -r) + 1j * (n == 40)) / np.sqrt(2) for r in realizations])

    def initial_width(self):
        return 40


class OwnLeastBasis(AlignmentParams):
    def least_basis(self):
        return 3 * super().least_basis()


class OwnMomentaNeeded(AlignmentParams):
    def momenta_needed(self, periods):
        return 100 * periods


class OwnGrowth(AlignmentParams):
    @property
    def basis_grows(self):
        return True


class OwnFixedBasis(AlignmentParams):
    @property
    def basis_grows(self):
        return False


class OwnD0(AlignmentParams):
    @property
    def D0(self):
        return 8 * super().D0


class OwnCompletion(AlignmentParams):
    strength: float = 0.2

    def complete(self):
        self.k = 4 * self.strength
        self.beta = 0.25
        super().complete()


class OwnStartKeys(ctm.QuantumModelParams):
    """Without `StartParams`, these names are the plugin's."""

    realizations: int = 2
    T: int = 3
    periods: int = 6
    start: int = 2
    cloud: str = "cumulus"
    noise: float = 0.5
    observe: bool = True
    gravity: float = 0.3
    interaction: float = 0.7

    def steps(self):
        return self.start + 1

    @cached_property
    def system(self):
        return np.exp(1j * (self.gravity + self.noise + self.interaction))

    @property
    def space(self):
        return self.steps()

    def initial_states(self, realizations, n):
        psi = ((n == self.start) + self.system * (n == self.space)) / np.sqrt(2)
        return np.tile(psi, (len(realizations), 1))

    def initial_width(self):
        return self.space


class Echo(ctm.Analysis):
    """The overlap with a twin, and a state that is run forwards and backwards."""

    name = "double"
    params = AlignmentParams

    def work_together(self, params, tasks):
        def record(readings):
            for row, state in enumerate(readings.states):
                state["overlap"] = readings.overlaps[row, -1].real
                state["plateau"] = readings.plateaus[row, -1]

        def record_first(readings):
            for row, state in enumerate(readings.states):
                state["first"] = readings.overlaps[row, -1].imag

        twin = params.model_copy(update={"k": params.k + 0.05})
        evolver = params.evolver(tasks, params.periods, stride=2, twin=twin)
        yield from evolver.first_kicks(record_first, 2)
        yield from evolver.run(record, until=2)
        realizations = [task.index for task in tasks]
        stack = params.quantum_stack(realizations, 64)
        psi = stack.evolve(params.initial_states(realizations, stack.n)[:, None], 4, start=1)
        for row, task in enumerate(tasks):
            back = stack.undo(psi[[row]] * stack.n, 4, start=1, rows=np.array([row]))
            task.state["back"] = abs(back[0, 0]) ** 2 @ stack.n**2

    def report(self, params, tasks):
        return ctm.Report(means_of(tasks, "overlap", "plateau", "first", "back"))


class OldWaveParams(ctm.EvolutionParams, ctm.SymmetryParams):
    realizations: int = 2
    T: int = 4


class OldWave(ctm.Analysis):
    """With the classes that take no model."""

    name = "old-wave"
    params = OldWaveParams

    def work(self, params, task):
        state, n = task.state, params.momenta
        state.setdefault("psi", (n == 0) + 0j)
        evolution = params.evolution(task.index, periods=8, stride=2)
        for samples in evolution.follow(state, until=3, amplitudes=True):
            if samples.steps.size:
                state["n2"] = samples.densities[-1] @ n**2
                state["real"] = samples.amplitudes[-1, n == 1][0].real
            yield samples.progress

    def report(self, params, tasks):
        density = np.mean([abs(task.state["psi"]) ** 2 for task in tasks], axis=0)
        doubts = list(params.precision_doubts(10**6, density))
        return ctm.Report(means_of(tasks, "n2", "real"), warnings=doubts)


@ctm.hookimpl
def ctm_analyses():
    return [Energy(), Stretch(), Survival(), Search(), Dice(), Alignment(), Echo(), OldWave()]
