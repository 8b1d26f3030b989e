"""Poincaré sections: orbits plotted once a period (Frahm and Shepelyansky, Fig. 2)."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

import ctm_tui as ctm
from ctm_plugins import ILLUSTRATION_SEED, MARKED_START, TURN, Floats, sections, stability

_MAX_DOTS = 10**7
_FRAMES = 8
_SECTIONS_PER_PAGE = 6


class PoincareKeys(sections.WindowKeys):
    orbits: int = ctm.Field(
        50, ge=0, le=10**5, description="orbits from the start, or else from all over the window"
    )
    periods: int = ctm.Field(1000, ge=1, le=10**7, description="points on each orbit")
    marked: tuple[float, ...] = ctm.Field(
        MARKED_START, max_length=200, description="starts of the marked orbits: θ, p, θ, p …"
    )


Setup = ctm.Setup[PoincareKeys]


class Poincare(ctm.SystemAnalysis[PoincareKeys]):
    """Sections: islands, barriers, the chaotic sea.

    Map: the model's, by default p += k sin(θ + α_t), θ += p, with a dot after every period.
    Method: p is taken modulo 2π if the model fits a torus. Otherwise this shows the cylinder.
    Source: Frahm and Shepelyansky, Phys. Rev. E 80, 016210 (2009), Fig. 2.
    """

    name = "poincare"
    keys = PoincareKeys
    takes = (*ctm.Takes.MAP, *ctm.Takes.START)
    defaults = {"k": 0.05}
    takes_models_start = False
    needs = (ctm.Need.PERIOD,)
    menu_group = "Chaos"
    presets = {
        "fig2": ctm.Preset(
            "below, at and above the border",
            {"T": 10, "seed": ILLUSTRATION_SEED},
            {"k": [0.05, 0.078, 0.1]},
        ),
        "standard-map": ctm.Preset(
            "equal phases, at the border", {"k": 0.9716, "T": 1, "phases": "zero"}
        ),
    }

    def complete(self, setup: Setup) -> Setup:
        sections.check_window(setup.keys, setup.system)
        if len(setup.keys.marked) % 2:
            raise ValueError("marked needs pairs of θ and p, as in [5,1.57]")
        if not 1 <= _dots(setup.keys) <= _MAX_DOTS:
            raise ValueError("orbits times periods must be between 1 and 1e7")
        return setup

    def tasks(self, setup: Setup) -> int:
        return _ensemble(setup).tasks

    def cost(self, setup: Setup) -> ctm.Cost:
        dots = _dots(setup.keys)
        return ctm.Cost(dots * (1e-9 * setup.system.period + 5e-8) + 1e-3, 48 * dots, 16 * dots)

    def work(self, setup: Setup, task: ctm.Task) -> Iterator[float]:
        keys, system, state = setup.keys, setup.system, task.state
        if not state:
            marked = np.reshape(keys.marked, (-1, 2)).T
            theta, p = np.hstack([_unmarked_starts(setup, task), marked])
            state.update(theta=theta, p=p, lowest=p, highest=p)
            if task.index < _FRAMES:
                state["dots"] = np.full((2, keys.periods, p.size), np.nan)
        times = range(system.period, system.period * keys.periods + 1, system.period)
        for leg in system.orbits([task.index]).follow(state, times):
            if "dots" in state:
                shown = leg.theta % TURN, sections.shown_momentum(system, leg.p)
                state["dots"][:, leg.rows] = shown
            state["lowest"] = np.minimum(state["lowest"], leg.p.min(axis=0, initial=np.inf))
            state["highest"] = np.maximum(state["highest"], leg.p.max(axis=0, initial=-np.inf))
            yield leg.progress

    def lengthen(self, before: Setup, after: Setup, task: ctm.Task) -> bool:
        if "dots" in task.state:
            room = (0, 0), (0, after.keys.periods - before.keys.periods), (0, 0)
            task.state["dots"] = np.pad(task.state["dots"], room, constant_values=np.nan)
        return "turns" in task.state

    def report(self, setup: Setup, tasks: Sequence[ctm.Task]) -> ctm.Report:
        spans = [(task.state["highest"] - task.state["lowest"]).max() / TURN for task in tasks]
        excursion = ctm.fits.mean(spans, "widest range of p on one orbit, in cells of 2π")
        excursion = stability.for_few(excursion, len(tasks))
        charts = [_section(setup, task) for task in tasks if "dots" in task.state]
        report = ctm.Report({"excursion": excursion}, charts, notes=_notes(setup, tasks[0]))
        return setup.checked(report, len(tasks))

    def summary(self, points: Sequence[tuple[Setup, ctm.Report]]) -> ctm.Report:
        settings = [_settings(setup) for setup, _ in points]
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
        return ctm.Report(charts=charts)


def _dots(keys: PoincareKeys) -> int:
    return (keys.orbits + len(keys.marked) // 2) * keys.periods


def _ensemble(setup: Setup) -> ctm.Ensemble:
    return ctm.Ensemble(setup.system, max(1, setup.keys.orbits), batch=1)


def _unmarked_starts(setup: Setup, task: ctm.Task) -> Floats:
    """θ and p. Without a start, the angles are random and the momenta fill the window evenly."""
    count = setup.keys.orbits
    if setup.system.start_is_given:
        return _ensemble(setup).starts(task)[:, :count, 0]
    window = sections.window_of(setup.keys)
    across, up = task.rng().random((2, count))
    theta = np.interp(across, [0, 1], window.theta)
    p = np.interp((np.arange(count) + up) / max(1, count), [0, 1], window.p)
    return np.array([theta, p])


def _notes(setup: Setup, task: ctm.Task) -> list[str]:
    notes = sections.cylinder_notes(setup.system)
    if setup.system.start_is_given and setup.keys.orbits and task.done and "dots" in task.state:
        window, dots = sections.window_of(setup.keys), task.state["dots"]
        theta, p = dots[..., : _unmarked(setup.keys, dots)]
        across = (window.theta[0] <= theta) & (theta <= window.theta[1])
        up = (window.p[0] <= p) & (p <= window.p[1])
        if not (across & up).any():
            notes.append("The orbits from this start never enter the view. Give another window.")
    return notes


def _unmarked(keys: PoincareKeys, dots: Floats) -> int:
    """How many orbits come before the marked ones. A start that is one point has only one."""
    return int(dots.shape[-1]) - len(keys.marked) // 2


def _settings(setup: Setup) -> dict[str, object]:
    """Those that a caption may name, among them the own keys of the model and the start."""
    system, settings = setup.system, setup.settings
    own = (*type(system.model).model_fields, *type(system.start).model_fields)
    named = ("model", "k", "T", "seed", *ctm.Takes.START, *own)
    return {key: settings[key] for key in named if key in settings}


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


def _section(setup: Setup, task: ctm.Task) -> ctm.Chart:
    system, marked = setup.system, setup.keys.marked
    theta, p = task.state["dots"]
    unmarked = _unmarked(setup.keys, theta)
    series = sections.clouds(theta[:, :unmarked], p[:, :unmarked])
    if marked:
        start = np.mod(marked[::2], TURN), sections.shown_momentum(system, marked[1::2])
        series += [
            ctm.Series(theta[:, unmarked:], p[:, unmarked:], "marked orbit", "dots", color=-1),
            ctm.Series(*start, "its start", "points", color=-1),
        ]
    frame = f"realization {task.index}" if setup.realizations > 1 else ""
    marked_p = sections.shown_momentum(system, (marked or MARKED_START)[1])
    axes = sections.axes(system, sections.window_of(setup.keys), float(marked_p))
    return ctm.Chart("Section", *axes, series, frame=frame, opens=True)


@ctm.hookimpl
def ctm_analyses() -> list[Poincare]:
    return [Poincare()]
