"""A kicked map with friction. It is also the worked example of a map of one's own."""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import Any

import numpy as np

import ctm_tui as ctm
from ctm_plugins import TURN, Floats, State, needs
from ctm_plugins.attractor.estimators import Averages

# Times in units of 1/(1 - η) kicks, in each of which p forgets a factor e of its past.
_TO_SETTLE = 20  # leaves 2e-9 of the start
_TO_FORGET = 10  # leaves 5e-5 of a kick when its phase comes again
_SHORT_RUN, _LONG_RUN = 50, 200  # in all, these give ⟨p²⟩ to √(2/50) = 20%, or to 10%
_PRECISE = 0.1  # an error of ⟨p²⟩ which shows that many orbits have made up for a short run


class AttractorParams(ctm.ModelParams, ctm.EnsembleParams):
    k: float = 0.3
    T: int = 1000
    realizations: int = 64
    periods: int = 20
    eta: float = ctm.Field(0.9, ge=1e-3, le=0.9999, description="share of p that a kick leaves")

    def complete(self) -> None:
        super().complete()
        needs.period(self, "an attractor")

    @property
    def settled(self) -> int:
        """The whole periods, in kicks, that go before the run."""
        return self.T * math.ceil(max(1000, _TO_SETTLE / (1 - self.eta)) / self.T)

    @property
    def times(self) -> range:
        """Their spacing has no factor in common with T, so they see all phases alike."""
        step = next(s for s in range(min(self.kicks // 10, 23), 99) if math.gcd(s, self.T) == 1)
        return range(self.settled, self.settled + self.kicks + 1, step)

    @property
    def stages(self) -> list[int]:
        """After so many samples the means are kept, to show a drift. A longer run shares them."""
        samples = len(self.times) - 1
        return [2**power for power in range((samples - 1).bit_length())]

    def own_map(self, realizations: range, k: float | Floats) -> ctm.CompiledMap:
        def kick(theta: float, p: float, k: float, eta: float, alpha: Any) -> tuple[float, float]:
            p = eta * p + k * self.force(theta, alpha)
            return (theta + self.velocity(p)) % TURN, p

        phases = [self.phases_of(realization) for realization in realizations]
        return ctm.CompiledMap(kick, {"k": k, "eta": self.eta}, periodic={"alpha": phases})


class Attractor(ctm.Analysis[AttractorParams]):
    """The map with friction, and its attractor.

    Map: the model's with friction, by default p = η p + k sin(θ + α_t), θ += p.
    Method: after a time to settle, two tangent vectors give λ1 and λ2. Where λ1 < 0 nearby orbits
    collapse onto one. Above, they fill an attractor of the Kaplan–Yorke dimension 1 + λ1/|λ2|.
    Theory: λ1 + λ2 = ln η exactly, and ⟨p²⟩ = D0/(1 - η²) for many random phases.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), for the map.
    """

    name = "attractor"
    params = AttractorParams
    menu_group = "Chaos"
    axis_labels = {"lambda_sum": r"$\lambda_1 + \lambda_2$"}
    presets = {
        "transition": ctm.Preset("λ1 changes sign", sweep={"k": "0.02:0.3:12:log"}),
        "rotor": ctm.Preset(
            "equal phases", {"k": 6, "T": 1, "phases": "zero", "eta": 0.3, "periods": 10_000}
        ),
    }

    def tasks(self, params: AttractorParams) -> int:
        return params.batches

    def cost(self, params: AttractorParams) -> ctm.Cost:
        return params.batch_cost(4 + 4 * params.settled / params.kicks, 12 * params.orbits)

    def work(self, params: AttractorParams, task: ctm.Task) -> Iterator[float | None]:
        state, own_map = task.state, params.own_map(params.realizations_of(task), params.k)
        if not state:
            pictures = (yield from _pictures(params, task)) if task.index == 0 else {}
            state.update(
                pictures, variables=params.starts(task), p2=np.zeros(params.batch), samples=0
            )
        for leg in ctm.follow_map(own_map, state, [params.settled], exponents=True):
            state["growth"] = 0 * state["growth"]
            yield leg.progress * params.settled / params.times[-1]
        for stage in params.stages:
            yield from _measure(params, own_map, state, params.times[: stage + 1])
            if state["time"] == params.times[stage]:
                state[f"means_{stage}"] = state["means"]
        yield from _measure(params, own_map, state, params.times)

    def lengthen(self, before: AttractorParams, after: AttractorParams, task: ctm.Task) -> bool:
        return before.times.step == after.times.step

    def report(self, params: AttractorParams, tasks: Sequence[ctm.Task]) -> ctm.Report:
        averages = _averages(params, tasks)
        law = ctm.Law(params.D0 / (1 - params.eta**2), "D0/(1 - η²)")
        if params.regime.phases != "random" or params.T * (1 - params.eta) < _TO_FORGET:
            law = ctm.Law(name="p2", reason="p must forget a random phase before it comes again")
        values = averages.values(params.kicks)
        values["p2"] = law.beside(values["p2"])
        values["lambda_sum"] = ctm.Law(math.log(params.eta), "ln η").beside(values["lambda_sum"])
        first, p = tasks[0].state, ctm.Axis("$p$")
        pictures = {
            "Attractor": ctm.Axis(r"$\theta$", limits=(0, TURN)),
            "Bifurcations": ctm.Axis("$k$"),
        }
        charts = [
            ctm.Chart(title, x, p, [ctm.Series(first[title][0], first[title][1], style="dots")])
            for title, x in pictures.items()
            if title in first
        ]
        warnings = list(averages.warnings(params.periods, params.kicks))
        # The orbits have settled, so short runs add up. Those of one realization may have merged.
        dampings = params.realizations * params.kicks * (1 - params.eta)
        p2 = values["p2"]
        precise = p2.error is not None and p2.error < _PRECISE * p2.value
        if dampings < _SHORT_RUN and not precise and not warnings:
            enough = math.ceil(params.periods * _LONG_RUN / dampings)
            cause = "The run is short against the friction."
            warnings.append(ctm.Caution("short-run", cause, periods=enough))
        report = ctm.Report(values, charts, warnings=warnings, notes=law.notes)
        return ctm.vetted(report, params, averages.realizations)


def _measure(
    params: AttractorParams, own_map: ctm.CompiledMap, state: State, times: range
) -> Iterator[float]:
    for leg in ctm.follow_map(own_map, state, times, exponents=True):
        state["p2"] += (leg.variables[:, 1] ** 2).mean(axis=1).sum(axis=0)
        state["samples"] += len(leg.variables)
        exponents = state["growth"].mean(axis=1) / (state["time"] - params.settled)
        state["means"] = np.column_stack([*exponents, state["p2"] / max(1, state["samples"])])
        yield state["time"] / params.times[-1]


def _averages(params: AttractorParams, tasks: Sequence[ctm.Task]) -> Averages:
    """The early part is the last stage in the first half of the run."""
    ready = [task for task in ctm.furthest(tasks) if "means" in task.state]
    whole = params.gather(ready, "means") if ready else np.full((1, 3), np.nan)
    samples = len(params.times) - 1
    stage = max(stage for stage in params.stages if 2 * stage <= samples)
    known = ready and all(task.done and f"means_{stage}" in task.state for task in ready)
    early = params.gather(ready, f"means_{stage}") if known else None
    return Averages(whole, early, stage / samples)


def _pictures(params: AttractorParams, task: ctm.Task) -> Generator[None, None, State]:
    """Of the first realization, once a period: the attractor, and p for every k up to
    twice this.
    """
    times = range(params.settled, params.settled + 4 * params.T + 1, params.T)
    ks, found = np.linspace(0, 2 * params.k, 401)[1:], {}
    for title, k in ("Attractor", np.full(400, params.k)), ("Bifurcations", ks):
        state, legs = {"variables": task.rng().uniform(0, TURN, (2, 16, 400))}, []
        for leg in ctm.follow_map(params.own_map(range(1), k), state, times):
            legs.append(leg.variables)
            yield
        theta, p = np.concatenate(legs).swapaxes(0, 1)
        found[title] = np.array([theta if title == "Attractor" else k + 0 * p, p], np.float32)
    return found


@ctm.hookimpl
def ctm_analyses() -> list[Attractor]:
    return [Attractor()]
