"""Poincaré sections: orbits plotted once a period (Frahm and Shepelyansky, Fig. 2)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import ILLUSTRATION_SEED, MARKED_START, TURN, sections
from ctm_tui import (
    Analysis,
    Chart,
    Cost,
    Field,
    Preset,
    Report,
    Series,
    Task,
    WindowParams,
    fits,
    follow_orbits,
    hookimpl,
    vetted,
)

_MAX_DOTS = 10**7
_FRAMES = 8


class PoincareParams(WindowParams):
    k: float = 0.05
    orbits: int = Field(50, ge=0, le=10**5, description="orbits from random starts in the window")
    periods: int = Field(1000, ge=1, le=10**7, description="points on each orbit")
    marked: tuple[float, ...] = Field(
        MARKED_START, max_length=200, description="starts of the marked orbits: θ, p, θ, p …"
    )

    def complete(self) -> None:
        super().complete()
        if len(self.marked) % 2:
            raise ValueError("marked needs pairs of θ and p, as in [5,1.57]")
        if not 1 <= self.all_orbits * self.periods <= _MAX_DOTS:
            raise ValueError("orbits times periods must be between 1 and 1e7")

    @property
    def all_orbits(self) -> int:
        return self.orbits + len(self.marked) // 2


class Poincare(Analysis[PoincareParams]):
    """Sections: islands, barriers, the chaotic sea.

    Map: p += k sin(θ + α_t), θ += p, with a dot after every T kicks, on the torus.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), Fig. 2.
    """

    name = "poincare"
    params = PoincareParams
    menu_group = "Chaos"
    presets = {
        "fig2": Preset(
            "below, at and above the border",
            {"T": 10, "seed": ILLUSTRATION_SEED},
            {"k": [0.05, 0.078, 0.1]},
        ),
        "standard-map": Preset(
            "equal phases, at the border", {"k": 0.9716, "T": 1, "phases": "zero"}
        ),
    }

    def cost(self, params: PoincareParams) -> Cost:
        dots = params.all_orbits * params.periods
        return Cost(dots * (1e-9 * params.T + 5e-8) + 1e-3, 48 * dots, 16 * dots)

    def work(self, params: PoincareParams, task: Task) -> Iterator[float]:
        state, count = task.state, params.orbits
        if not state:
            across, up = task.rng().random((2, count))
            theta = np.append(np.interp(across, [0, 1], params.theta_range), params.marked[::2])
            p = np.append(
                np.interp((np.arange(count) + up) / max(1, count), [0, 1], params.p_range),
                params.marked[1::2],
            )
            state.update(theta=theta, p=p, lowest=p, highest=p)
            if task.index < _FRAMES:
                state["dots"] = np.full((2, params.periods, p.size), np.nan)
        times = range(params.T, params.T * params.periods + 1, params.T)
        for leg in follow_orbits(params.classical_map(task.index), state, times):
            if "dots" in state:
                state["dots"][:, leg.rows] = leg.theta % TURN, leg.p % TURN
            state["lowest"] = np.minimum(state["lowest"], leg.p.min(axis=0, initial=np.inf))
            state["highest"] = np.maximum(state["highest"], leg.p.max(axis=0, initial=-np.inf))
            yield leg.progress

    def lengthen(self, before: PoincareParams, after: PoincareParams, task: Task) -> bool:
        if "dots" in task.state:
            room = (0, 0), (0, after.periods - before.periods), (0, 0)
            task.state["dots"] = np.pad(task.state["dots"], room, constant_values=np.nan)
        return "turns" in task.state

    def report(self, params: PoincareParams, tasks: Sequence[Task]) -> Report:
        spans = np.array([task.state["highest"] - task.state["lowest"] for task in tasks]) / TURN
        excursion = fits.mean(spans.max(axis=1), "widest range of p on one orbit, in cells of 2π")
        charts = [_section(params, task) for task in tasks if "dots" in task.state]
        return vetted(Report({"excursion": excursion}, charts), params, len(tasks))

    def summary(self, points: Sequence[tuple[PoincareParams, Report]]) -> Report:
        differing = [
            key
            for key in ("k", "T", "seed")
            if len({getattr(params, key) for params, _ in points}) > 1
        ]
        pages = math.ceil(len(points) / 6)
        charts = [
            replace(
                report.charts[0],
                caption=", ".join(f"${key} = {getattr(params, key):g}$" for key in differing),
                frame=f"page {i // 6 + 1}" * (pages > 1),
            )
            for i, (params, report) in enumerate(points)
            if report.charts
        ]
        return Report(charts=charts)


def _section(params: PoincareParams, task: Task) -> Chart:
    theta, p = task.state["dots"]
    series = sections.clouds(theta[:, : params.orbits], p[:, : params.orbits])
    if params.marked:
        series.append(
            Series(
                theta[:, params.orbits :], p[:, params.orbits :], "marked orbit", "dots", color=-1
            )
        )
        series.append(
            Series(
                np.mod(params.marked[::2], TURN),
                np.mod(params.marked[1::2], TURN),
                "its start",
                "points",
                color=-1,
            )
        )
    frame = f"realization {task.index}" * (params.realizations > 1)
    axes = sections.axes(params, (params.marked or MARKED_START)[1] % TURN)
    return Chart("Section", *axes, series, frame=frame, opens=True)


@hookimpl
def ctm_analyses() -> list[Poincare]:
    return [Poincare()]
