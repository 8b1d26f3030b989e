"""The skeleton of phase space: periodic orbits, and the manifolds of the hyperbolic ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from ctm_plugins import TURN, stability
from ctm_plugins.periodic_orbits import charts, estimators, greene, manifolds, search
from ctm_plugins.periodic_orbits.params import OrbitParams
from ctm_tui import Analysis, Cost, Preset, Report, Task, follow_orbits, hookimpl, vetted

_ORBITS, _DOTS = 48, 500  # of the section behind the periodic orbits


class PeriodicOrbits(Analysis[OrbitParams]):
    """Periodic orbits, residues and manifolds.

    Map: the model's, by default p += k sin(θ + α_t), θ += p. It must fit a torus, on which an orbit
    of order q is back after q periods.
    Method: Newton's method from rounds of starts, until nothing new is found. The residue is
    R = (2 - tr M)/4, and the orbit is stable for 0 < R < 1. Those with R > 0 and with R < 0 are
    equal in number if the map has no jump, which shows when one is missed.
    Theory: at small k each resonance of the typical map has two orbits of order 1, with
    |R| = |f_m| T²/4. At the standard map's border, the golden-mean orbits' residues tend to 1/4.
    """

    name = "periodic-orbits"
    params = OrbitParams
    menu_group = "Chaos"
    presets = {
        "tangle": Preset(
            "the standard map's homoclinic tangle", {"k": 1.5, "T": 1, "phases": "zero", "arc": 40}
        ),
        "greene": Preset(
            "the golden-mean orbits find the standard map's border",
            {"T": 1, "phases": "zero", "rotation": "golden"},
            {"k": "0.968:0.976:9", "order": [21, 34, 55, 89, 144, 233]},
        ),
    }

    def tasks(self, params: OrbitParams) -> int:
        return 1 if params.regime.alike else params.realizations

    def cost(self, params: OrbitParams) -> Cost:
        return Cost(0.1 + 2e-7 * params.starts * params.kicks, 2e7, 1e4 + 1e6 / params.realizations)

    def work(self, params: OrbitParams, task: Task) -> Iterator[float | None]:
        state, classical_map = task.state, params.classical_map(task.index)
        if params.rotation == "golden":
            state.update(
                points=greene.golden_orbit(params, classical_map), rounds=0, quiet=search.QUIET
            )
        else:
            yield from search.fixed_points(params, classical_map, task)
        orbits = search.orbits_of(params, classical_map, state["points"])
        drawn = {}
        if task.index == 0:
            drawn = yield from manifolds.of_orbits(params, orbits)
            across, up = task.rng().random((2, _ORBITS))
            theta, p = (
                np.interp(across, [0, 1], params.theta_range),
                np.interp(np.arange(_ORBITS) + up, [0, _ORBITS], params.p_range),
            )
            times, dots = range(params.T, _DOTS * params.T + 1, params.T), []
            for leg in follow_orbits(classical_map, {"theta": theta, "p": p}, times):
                dots.append(np.array([leg.theta, leg.p]) % TURN)
                yield None
            drawn["section"] = np.concatenate(dots, axis=1).astype(np.float32)
        state["degenerate"] = search.degenerate_points(params, task.index, orbits)
        state.update(drawn, **orbits._asdict())

    def report(self, params: OrbitParams, tasks: Sequence[Task]) -> Report:
        if not (states := [task.state for task in tasks if task.done]):
            return Report()
        sample = estimators.Census(params, states)
        report = Report(
            stability.for_few_samples(sample.values(), len(states)),
            list(charts.all_of(sample)),
            tables=[sample.table()],
            warnings=list(sample.warnings()),
            notes=list(sample.notes()),
        )
        return vetted(report, params, len(states))

    def summary(self, points: Sequence[tuple[OrbitParams, Report]]) -> Report | None:
        return greene.border_summary(points)


@hookimpl
def ctm_analyses() -> list[PeriodicOrbits]:
    return [PeriodicOrbits()]
