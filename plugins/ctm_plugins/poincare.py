"""Poincaré sections: orbits plotted once a period (Frahm and Shepelyansky, Fig. 2)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ctm_plugins import ILLUSTRATION_SEED, MARKED_START, TURN, needs, sections, stability
from ctm_tui import (
    Analysis,
    Chart,
    Cost,
    Field,
    ModelParams,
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
_SECTIONS_PER_PAGE = 6


class PoincareParams(ModelParams, WindowParams):
    k: float = 0.05
    orbits: int = Field(50, ge=0, le=10**5, description="orbits from random starts in the window")
    periods: int = Field(1000, ge=1, le=10**7, description="points on each orbit")
    marked: tuple[float, ...] = Field(
        MARKED_START, max_length=200, description="starts of the marked orbits: θ, p, θ, p …"
    )

    def complete(self) -> None:
        super().complete()
        needs.period(self, "a section")
        if len(self.marked) % 2:
            raise ValueError("marked needs pairs of θ and p, as in [5,1.57]")
        if not 1 <= self.all_orbits * self.periods <= _MAX_DOTS:
            raise ValueError("orbits times periods must be between 1 and 1e7")

    @property
    def all_orbits(self) -> int:
        return self.orbits + len(self.marked) // 2


class Poincare(Analysis[PoincareParams]):
    """Sections: islands, barriers, the chaotic sea.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with a dot after every T kicks.
    Method: p is taken modulo 2π if the model fits a torus. Otherwise this shows the cylinder.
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
                shown = leg.theta % TURN, sections.shown_momentum(params, leg.p)
                state["dots"][:, leg.rows] = shown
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
        excursion = stability.for_few(excursion, len(tasks))
        charts = [_section(params, task) for task in tasks if "dots" in task.state]
        report = Report({"excursion": excursion}, charts, notes=sections.cylinder_notes(params))
        return vetted(report, params, len(tasks))

    def summary(self, points: Sequence[tuple[PoincareParams, Report]]) -> Report:
        settings = [_settings(params) for params, _ in points]
        paged = len(points) > _SECTIONS_PER_PAGE
        charts = [
            replace(
                report.charts[0],
                caption=_caption(settings[i], settings),
                frame=f"page {i // _SECTIONS_PER_PAGE + 1}" if paged else "",
            )
            for i, (_, report) in enumerate(points)
            if report.charts
        ]
        return Report(charts=charts)


def _settings(params: PoincareParams) -> dict[str, object]:
    """Those that a caption may name, among them the model's own keys."""
    own = [key for key, _ in params if key not in PoincareParams.model_fields]
    return {key: getattr(params, key) for key in ("model", "k", "T", "seed", *own)}


def _caption(settings: dict[str, object], of_all_points: list[dict[str, object]]) -> str:
    parts = []
    for key, value in settings.items():
        if all(other.get(key) == value for other in of_all_points):
            continue
        if key == "model":
            parts.append(str(value))
        elif isinstance(value, int | float) and key.isalpha():
            parts.append(f"${key} = {value:g}$")
        else:
            parts.append(f"{key} = {value}")
    return ", ".join(parts)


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
                sections.shown_momentum(params, params.marked[1::2]),
                "its start",
                "points",
                color=-1,
            )
        )
    frame = f"realization {task.index}" if params.realizations > 1 else ""
    marked_p = sections.shown_momentum(params, (params.marked or MARKED_START)[1])
    axes = sections.axes(params, float(marked_p))
    return Chart("Section", *axes, series, frame=frame, opens=True)


@hookimpl
def ctm_analyses() -> list[Poincare]:
    return [Poincare()]
