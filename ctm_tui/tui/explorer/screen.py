"""A Poincaré section that follows the keys."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import tau

import numpy as np
from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Footer

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.report import Chart, Report
from ctm_tui.analysis.slices import work_to_end
from ctm_tui.inputs.request import Request
from ctm_tui.maps import compiling, theory
from ctm_tui.render.look import Look
from ctm_tui.render.pages import in_view
from ctm_tui.render.scales import Scale, scales
from ctm_tui.render.view import Move
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.charts.exporting import export_as_shown
from ctm_tui.tui.charts.navigation import NAVIGATION, Navigable
from ctm_tui.tui.charts.view import FEW_ROWS, ChartView
from ctm_tui.tui.widgets.label import Header, Label
from ctm_tui.tui.widgets.threads import Latest, in_background

_ANALYSIS, _SKELETON = "poincare", "periodic-orbits"
_PERIODS = (1, 2, 3, 5, 10, 15, 20, 30, 50, 100, 200, 500, 1000)
_ORBITS, _MOST_MARKED = 24, 32
_MOST_KICKS = 400_000  # on one orbit; it keeps a redraw instant
_NARROWEST = 1e-3
_CLOSE_UP = (0.0, tau, 1.0, 2.2)  # two resonances of the first scene


@dataclass(frozen=True)
class _Scene:
    k: float = 0.05
    T: int = 10
    seed: int = 0
    phases: str = "random"
    window: tuple[float, ...] = (0.0, tau, 0.0, tau)
    marked: tuple[float, ...] = ()
    near: tuple[float, ...] = ()  # where to look for a periodic orbit
    order: int = 1

    def request(self, plugin: Plugin, cells: int) -> Request:
        """With about as many dots in view as leave the orbits apart on so many cells."""
        share = (self.window[1] - self.window[0]) * (self.window[3] - self.window[2]) / tau**2
        periods = min(round(cells / 8 / share**0.5), 3000, _MOST_KICKS // self.T)
        values = {"marked": self.marked, "orbits": _ORBITS, "periods": max(50, periods)}
        return Request.of(plugin).updated(plugin, self._shared | values)

    def orbit_request(self, plugin: Plugin) -> Request:
        return Request.of(plugin).updated(
            plugin, self._shared | {"near": self.near, "order": self.order}
        )

    @property
    def _shared(self) -> dict[str, object]:
        return {key: vars(self)[key] for key in ("k", "T", "seed", "phases", "window")}


class Explore(Navigable):
    BINDINGS = [
        Binding("k", "kick(1.1)", "k", key_display="k/K", tooltip="Raise k by a tenth"),
        Binding("K", "kick(0.909)", show=False, tooltip="Lower k"),
        Binding("t", "period(1)", "T", key_display="t/T", tooltip="Raise T, keeping x"),
        Binding("T", "period(-1)", show=False, tooltip="Lower T, keeping x"),
        Binding("r", "seed(1)", show=False, tooltip="Next seed"),
        Binding("R", "seed(-1)", show=False, tooltip="Previous seed"),
        Binding("z", "phases", show=False, tooltip="Random phases, or zero: the standard map"),
        Binding("enter,space", "launch", "orbit", tooltip="Launch an orbit from the cursor"),
        Binding(
            "o",
            "orbit(0)",
            "periodic",
            tooltip="The periodic orbit near the cursor, with manifolds",
        ),
        Binding("O", "orbit(1)", show=False, tooltip="The same, of the next order"),
        Binding("c", "clear", show=False, tooltip="Clear the launched orbits"),
        *NAVIGATION,
        Binding("e", "export", show=False, tooltip="Export the view as it is shown"),
        Binding("n", "save", show=False, tooltip="Save the view as a new session"),
        Binding("escape,q", "dismiss", "back", tooltip="Back to the sessions"),
    ]

    def __init__(self, bench: Workbench, look: Look, saved: Callable[[str], object]) -> None:
        super().__init__(ChartView(look, cursor=True))
        self._bench, self._look, self._scene = bench, look, _Scene()
        self._other_map, self._saved = _Scene(0.9716, 1, phases="zero"), saved
        self._header, self._reading = Header(), Label(id="reading")
        self._sections = Latest(self, self.view.show)

    def compose(self) -> ComposeResult:
        yield self._header
        yield self.view
        yield self._reading
        yield Footer(compact=True, show_command_palette=False)

    def on_mount(self) -> None:
        if self.app.size.height <= FEW_ROWS:
            self._change(replace(self._scene, window=_CLOSE_UP))
        self.set_interval(0.25, self.on_chart_view_changed)

    def on_resize(self) -> None:
        self._change(self._scene)

    def on_chart_view_changed(self) -> None:
        if start := self._start():
            words = f"cursor θ = {text.number(start[0])}, p = {text.number(start[1])}"
        else:
            words = compiling.MESSAGE if compiling.in_progress.is_set() else "drawing…"
        self._reading.say(self._look.label(words))

    def on_chart_view_clicked(self) -> None:
        self.action_launch()

    def move(self, move: Move) -> None:
        window: list[float] = []
        for direction, ends in enumerate((self._scene.window[:2], self._scene.window[2:])):
            low, high = move.limits(Scale(ends[0], ends[1], log=False), direction)
            if high - low < _NARROWEST:
                return
            width = min(high - low, tau)
            low = min(max(low, 0), tau - width)
            window += [low, low + width]
        self._change(replace(self._scene, window=tuple(window)))

    def action_reset(self) -> None:
        self._change(replace(self._scene, window=_Scene.window))

    def action_kick(self, factor: float) -> None:
        self._change(replace(self._scene, k=_rounded(self._scene.k * factor)))

    def action_period(self, direction: int) -> None:
        scene = self._scene
        T = _PERIODS[min(max(_PERIODS.index(scene.T) + direction, 0), len(_PERIODS) - 1)]
        k = scene.k * (scene.T / T) ** 1.5 if scene.phases == "random" else scene.k
        self._change(replace(scene, T=T, k=_rounded(k)))

    def action_seed(self, direction: int) -> None:
        self._change(replace(self._scene, seed=max(0, self._scene.seed + direction)))

    def action_phases(self) -> None:
        scene, self._other_map = self._other_map, self._scene
        self._change(scene)

    def action_launch(self) -> None:
        if start := self._start():
            marked = (*self._scene.marked, *start)[-2 * _MOST_MARKED :]
            self._change(replace(self._scene, marked=marked))

    def action_clear(self) -> None:
        self._change(replace(self._scene, marked=(), near=(), order=1))

    def action_orbit(self, more: int) -> None:
        if start := self._start():
            self._change(replace(self._scene, near=start, order=self._scene.order + more))

    def action_export(self) -> None:
        origin = f"ctm-tui explorer: {text.settings(vars(self._scene))}"
        export_as_shown(self, self.view.charts, "explored", origin)

    def action_save(self) -> None:
        bench, scene, cells = self._bench, self._scene, self.size.area

        def save() -> str:
            plugin = bench.catalog.get(_ANALYSIS)
            request = scene.request(plugin, cells)
            return bench.start(
                create(bench.library, plugin, request, None, stem="explored")
            ).session.name

        in_background(self, save, self._announce)

    def _announce(self, name: str) -> None:
        self.notify(f"Saved as {text.quoted(name)}.")
        self._saved(name)

    def _start(self) -> tuple[float, float] | None:
        if not (pointed := self.view.pointed):
            return None
        panel, (across, up) = pointed
        return float(panel.x.value(across)), float(panel.y.value(up))

    def _change(self, scene: _Scene) -> None:
        self._scene = scene
        shown: dict[str, object] = {"k": scene.k, "T": scene.T}
        if scene.phases == "random":
            border = theory.X_CRITICAL / scene.T**1.5
            shown |= {"seed": scene.seed, "x": scene.k * scene.T**1.5, "k_c": border}
        else:
            shown["phases"] = scene.phases
        self._header.say(f" Explore  {text.settings(shown)}")
        self._sections.submit(partial(self._section, scene, self.size.area))

    def _section(self, scene: _Scene, cells: int) -> list[Chart]:
        plugin = self._bench.catalog.get(_ANALYSIS)
        (section,) = _report(plugin, scene.request(plugin, cells)).charts
        if not scene.near:
            return [section]
        plugin = self._bench.catalog.get(_SKELETON)
        found = _report(plugin, scene.orbit_request(plugin))
        charts = {chart.title: chart for chart in found.charts}
        drawn = (charts.get("Manifolds") or charts["Orbits"]).series
        skeleton = [s for s in drawn if s.style != "dots" and in_view(s, *scales(section))]
        if not skeleton:
            return [replace(section, caption=f"order {scene.order}: none found in view")]
        caption = f"order {scene.order}: $R = {found.values['residue'].value:.4g}$"
        # The section gives way, or its dots would hide the lines.
        own = [s for s in section.series if s.label]
        return [replace(section, series=[*own, *skeleton], caption=caption)]


def _report(plugin: Plugin, request: Request) -> Report:
    (params,) = request.points(plugin)
    with np.errstate(all="ignore"):
        return plugin.analysis.report(params, [work_to_end(plugin.analysis, params, 0)])


def _rounded(k: float) -> float:
    return float(f"{min(max(k, 1e-9), 100):.3g}")
