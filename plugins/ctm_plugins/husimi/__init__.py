"""A coherent state on the torus beside a classical cloud (Figs. 4 and 5 of the paper)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import ILLUSTRATION_SEED, Floats, stability
from ctm_plugins.husimi import charts, estimators
from ctm_plugins.husimi.params import HusimiParams
from ctm_tui import (
    Analysis,
    Caution,
    Cost,
    Preset,
    Report,
    Task,
    Value,
    fits,
    furthest,
    hookimpl,
    husimi,
    theory,
    vetted,
)

_PAPER = {"k": 0.1, "T": 10, "seed": ILLUSTRATION_SEED}
_NOTABLE_SHORTFALL = 0.01  # of the overlap


class Husimi(Analysis[HusimiParams]):
    """A wave packet beside the classical cloud.

    Map: the quantum map on the torus, ħ = 2π/N, and the classical map with the same phases. The
    model must fit the torus: momenta 2π apart move alike.
    Method: the overlap is Σ√(QC) of the Husimi function Q and the equally blurred cloud C, on
    16 × 16 cells. Each has spread once |⟨exp iθ⟩| is that of a Gaussian one radian wide.
    Theory: the Ehrenfest time is ln(2π/√ħ)/λ, where the model has a law for λ.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), Figs. 4 and 5.
    """

    name = "husimi"
    params = HusimiParams
    menu_group = "Quantum"
    axis_labels = {"t_cloud_turn": r"$t_{\rm turn}$"}
    length_key = "times"
    presets = {
        "fig4": Preset(
            "stretching up to the Ehrenfest time",
            _PAPER | {"times": [0, 20, 60, 100, 150], "p_max": "pi"},
            {"N": [2**12, 2**16]},
        ),
        "fig5": Preset(
            "the classical limit at t = 20,000",
            _PAPER | {"times": [20_000], "spread": 0.002},
            {"N": "2^8:2^16:5:log"},
        ),
    }

    def tasks(self, params: HusimiParams) -> int:
        drawn = "random" in (params.phases, params.beta) or not params.regime.alike
        return params.realizations if drawn else 1

    def cost(self, params: HusimiParams) -> Cost:
        kick = 1e-6 + 4e-10 * params.N * np.log2(params.N) + 1e-9 * params.orbits
        images, state = 16 * len(params.times) * params.cells**2, 16 * (params.N + params.orbits)
        return Cost(
            0.05 + kick * params.times[-1],
            min(16 * params.T * params.N, 2**28) + 500 * params.N + 200 * params.orbits + images,
            images / params.realizations + state,
        )

    def work(self, params: HusimiParams, task: Task) -> Iterator[float]:
        state, times = task.state, params.times
        classical_map, quantum_map = (
            params.classical_map(task.index),
            params.quantum_map(task.index),
        )
        cloud, blur = params.cloud(task)
        if not state:
            state.update(psi=params.packet(), cloud=cloud, time=0, seen=0)
            state.update(overlap=np.full(len(times), np.nan), distance=np.full(len(times), np.nan))
            state.update(
                t_packet=np.nan, t_cloud=estimators.cloud_times(params, classical_map, cloud)
            )
            if task.index == 0:
                state["images"] = np.zeros((len(times), 2, params.cells, params.cells))
        while (seen := int(state["seen"])) < len(times):
            now, (theta, p) = int(state["time"]), state["cloud"]
            kicks = min(params.leg, times[seen] - now)
            estimators.evolve_watching(quantum_map, state, kicks)
            state["cloud"] = np.array(classical_map.iterate(theta, p, kicks, start=now))
            state["time"] = now + kicks
            if state["time"] == times[seen]:
                quantum = husimi(state["psi"], params.cells)
                classical = estimators.density(state["cloud"][:, 1:] + blur, params.cells)
                state["overlap"][seen] = estimators.overlap(quantum, classical)
                state["distance"][seen] = estimators.distance(quantum, state["cloud"][:, 0])
                if "images" in state:
                    state["images"][seen] = quantum, classical
                state["seen"] += 1
            yield state["time"] / max(1, times[-1])

    def lengthen(self, before: HusimiParams, after: HusimiParams, task: Task) -> bool:
        state, added = task.state, len(after.times) - len(before.times)
        if "t_packet" not in state or after.times[: len(before.times)] != before.times:
            return False
        for name in {"overlap", "distance", "images"} & state.keys():
            state[name] = np.concatenate(
                [state[name], np.full((added, *state[name].shape[1:]), np.nan)]
            )
        cloud, _ = after.cloud(task)
        state["t_cloud"] = estimators.cloud_times(after, after.classical_map(task.index), cloud)
        return True

    def report(self, params: HusimiParams, tasks: Sequence[Task]) -> Report:
        states = [task.state for task in furthest(tasks)]
        overlaps, distances = (
            np.array([s[name] for s in states]) for name in ("overlap", "distance")
        )
        t_cloud, t_turn = np.array([s.get("t_cloud", [np.nan] * 2) for s in states]).T
        t_packet = np.array([s.get("t_packet", np.nan) for s in states])
        t_E, law = params.ehrenfest_time, params.lyapunov_law
        printed = t_E * theory.LYAPUNOV / theory.LYAPUNOV_PRINTED
        # Format 1 kept neither the cloud nor the state of a finished task.
        clouds = [state["cloud"][:, 1:] for state in states if "cloud" in state]
        shortfall = estimators.overlap_shortfall(clouds) if clouds else np.nan
        values = {
            "overlap": _mean_overlap(params, overlaps[:, -1], shortfall),
            "t_packet": _mean_time(t_packet, "until the packet is a radian wide in θ"),
            "t_cloud": _mean_time(t_cloud, "the same for the cloud"),
            "t_cloud_turn": _mean_time(t_turn, "until the cloud's unwrapped θ is 2π wide"),
            "t_E": Value(t_E, note="Ehrenfest time by the mean λ", formula=True),
            "t_E_printed": Value(
                printed if law.kind == "cube-root" else np.nan,
                note="by the λ printed in the paper",
                formula=True,
            ),
        }
        report = Report(
            values,
            [
                *charts.pictures(params, tasks[0].state),
                charts.through_time(params, "Overlap", "overlap", overlaps),
                charts.through_time(params, "Centre", "distance from the orbit", distances),
            ],
            warnings=[*_cloud_warnings(params, shortfall), *_seam_warnings(params, tasks[0])],
            notes=[*replace(law, name="t_E").notes, *_unfinished_notes(t_packet, t_cloud, t_turn)],
        )
        return vetted(report, params, len(states))

    def summary(self, points: Sequence[tuple[HusimiParams, Report]]) -> Report | None:
        """A sweep over N, side by side, with the cloud that belongs to the last."""
        if len(points) > 8 or len({params.N for params, _ in points}) < len(points):
            return None
        pictures = [[chart for chart in report.charts if chart.image] for _, report in points]
        rows = zip(*(own[::2] for own in pictures), pictures[-1][1::2], strict=False)
        params, report = points[-1]
        return Report(
            {name: replace(v, note=f"at N = {params.N}") for name, v in report.values.items()},
            [chart for row in rows for chart in row],
        )


def _mean_overlap(params: HusimiParams, overlaps: Floats, shortfall: float) -> Value:
    note = f"quantum with classical at t = {params.times[-1]}; 1 is perfect"
    mean = stability.for_few(fits.mean(overlaps, note), overlaps.size)
    return mean if mean.error is None else stability.with_errors(mean, shortfall)


def _mean_time(times: Floats, note: str) -> Value:
    mean = stability.for_few(fits.mean(times, note), times.size)
    if mean.error is None:
        return mean
    return stability.with_errors(mean, estimators.watching_error(mean.value))


def _unfinished_notes(*times: Floats) -> Iterator[str]:
    if any(np.isnan(each).any() and np.isfinite(each).any() for each in times):
        yield "A time that some realizations have not reached has no mean. Add a later time."


def _cloud_warnings(params: HusimiParams, shortfall: float) -> Iterator[Caution]:
    if shortfall > _NOTABLE_SHORTFALL:
        yield Caution(
            "few-orbits",
            "The cloud is so grainy that the overlap comes out too low.",
            orbits=HusimiParams.model_fields["orbits"].default,
        )


def _seam_warnings(params: HusimiParams, task: Task) -> Iterator[Caution]:
    state = task.state
    if not (jump := params.seam_jump) or "psi" not in state:
        return
    if not estimators.lies_on_seam(state["psi"]):
        classical_map, (cloud, _) = params.classical_map(task.index), params.cloud(task)
        if not estimators.passes_seam(classical_map, cloud, int(state["time"]), params.N):
            return
    yield Caution(
        "seam",
        f"The packet reaches p = π, where the torus closes and exp(-i energy/ħ) jumps by"
        f" {abs(jump):.2g} radians. That scatters it, and not the cloud.",
        **({"beta": 0} if params.beta else {}),
    )


@hookimpl
def ctm_analyses() -> list[Husimi]:
    return [Husimi()]
