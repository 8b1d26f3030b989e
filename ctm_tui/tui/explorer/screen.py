"""A Poincaré section that follows the keys."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import tau

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Footer

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.errors import CtmError
from ctm_tui.inputs.values import write_value
from ctm_tui.kernels import compiling
from ctm_tui.render.look import Look
from ctm_tui.render.scales import Scale
from ctm_tui.render.tables import aligned
from ctm_tui.render.view import Move
from ctm_tui.results.report import Chart
from ctm_tui.runner.sessions import create
from ctm_tui.runner.workbench import Workbench
from ctm_tui.tui.charts.exporting import export_as_shown
from ctm_tui.tui.charts.navigation import NAVIGATION, Navigable
from ctm_tui.tui.charts.view import FEW_ROWS, ChartView
from ctm_tui.tui.explorer.packet import PERIODS_A_STEP, Packet, check_torus
from ctm_tui.tui.explorer.scene import Scene
from ctm_tui.tui.explorer.section import ANALYSIS, section_of
from ctm_tui.tui.widgets.dialogs import Ask, Pick
from ctm_tui.tui.widgets.label import Header, Label
from ctm_tui.tui.widgets.threads import Latest, in_background

_QUANTUM = "husimi"
_PERIODS = (1, 2, 3, 5, 10, 15, 20, 30, 50, 100, 200, 500, 1000)
_MOST_MARKED = 32
_NARROWEST, _TALLEST = 1e-3, 1e4
_CLOSE_UP = (0.0, tau, 1.0, 2.2)  # two resonances of the first scene


class Explore(Navigable):
    BINDINGS = [
        Binding("k", "kick(1.1)", "k", key_display="k/K", tooltip="Raise k by a tenth"),
        Binding("K", "kick(0.909)", show=False, tooltip="Lower k"),
        Binding("t", "period(1)", "T", key_display="t/T", tooltip="Raise T, keeping x"),
        Binding("T", "period(-1)", show=False, tooltip="Lower T, keeping x"),
        Binding("r", "seed(1)", show=False, tooltip="Next seed"),
        Binding("R", "seed(-1)", show=False, tooltip="Previous seed"),
        Binding("z", "phases", show=False, tooltip="Random phases, or zero as in the standard map"),
        Binding("m", "model", "model", tooltip="Choose a model"),
        Binding("M", "keys", show=False, tooltip="Type the model's keys, k and T"),
        Binding("enter,space", "launch", "orbit", tooltip="Launch an orbit from the cursor"),
        Binding(
            "o",
            "orbit(0)",
            "cycle",
            tooltip="The periodic orbit near the cursor, with manifolds",
        ),
        Binding("O", "orbit(1)", show=False, tooltip="The same, of the next order"),
        Binding("p", "packet", "packet", tooltip="Launch a quantum packet, or step it on"),
        Binding("c", "clear", show=False, tooltip="Clear the launched orbits and the packet"),
        *NAVIGATION,
        Binding("e", "export", show=False, tooltip="Export the view as it is shown"),
        Binding("n", "save", show=False, tooltip="Save the view as a new session"),
        Binding("escape,q", "dismiss", "back", tooltip="Back to the sessions"),
    ]

    def __init__(self, bench: Workbench, look: Look, saved: Callable[[str], object]) -> None:
        super().__init__(ChartView(look, cursor=True))
        self._bench, self._look, self._scene = bench, look, Scene()
        self._other_map, self._saved = self._scene.with_other_phases(), saved
        self._header, self._reading = Header(), Label(id="reading")
        self._sections = Latest(self, self.view.show, self._refuse)
        self._packet, self._cursor_moved = Packet(), False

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
        if compiling.in_progress.is_set():
            words = compiling.MESSAGE
        elif start := self._start():
            words = f"cursor θ = {text.number(start[0])}, p = {text.number(start[1])}"
        else:
            words = "drawing…"
        self._reading.say(self._look.label(words))

    def action_cursor(self, across: int, down: int) -> None:
        self._cursor_moved = True
        super().action_cursor(across, down)

    def on_chart_view_clicked(self) -> None:
        self._cursor_moved = True
        self.action_launch()

    def move(self, move: Move) -> None:
        window: list[float] = []
        for direction, ends in enumerate((self._scene.window[:2], self._scene.window[2:])):
            low, high = move.limits(Scale(ends[0], ends[1], log=False), direction)
            if high - low < _NARROWEST:
                return
            width = min(high - low, _TALLEST)
            if direction == 0 or self._scene.on_torus:
                width = min(width, tau)
                low = min(max(low, 0), tau - width)
            window += [low, low + width]
        self._change(replace(self._scene, window=tuple(window)))

    def action_reset(self) -> None:
        self._change(replace(self._scene, window=Scene.window))

    def action_kick(self, factor: float) -> None:
        self._change(replace(self._scene, k=_rounded(self._scene.k * factor)))

    def action_period(self, direction: int) -> None:
        scene = self._scene
        if direction > 0:
            T = min((T for T in _PERIODS if T > scene.T), default=scene.T)
        else:
            T = max((T for T in _PERIODS if T < scene.T), default=scene.T)
        k = scene.k * (scene.T / T) ** 1.5 if scene.phases == "random" else scene.k
        self._change(replace(scene, T=T, k=_rounded(k)))

    def action_seed(self, direction: int) -> None:
        self._change(replace(self._scene, seed=max(0, self._scene.seed + direction)))

    def action_phases(self) -> None:
        scene, self._other_map = self._other_map, self._scene
        self._change(scene)

    def action_model(self) -> None:
        in_background(self, lambda: self._bench.catalog.built_in(ANALYSIS), self._offer_models)

    def _offer_models(self, plugin: Plugin) -> None:
        models = plugin.models.loaded
        names = list(models)

        def chosen(number: int | None) -> None:
            if number is not None:
                in_background(self, partial(Scene.of_model, plugin, names[number]), self._begin)

        rows = aligned([(name, model.headline) for name, model in models.items()])
        lines = [self._look.label(row).rstrip() for row in rows]
        cursor = names.index(self._scene.model) if self._scene.model in names else 0
        if self.is_active:
            self.app.push_screen(Pick("Model", lines, cursor), chosen)

    def _begin(self, scene: Scene) -> None:
        self._other_map = scene.with_other_phases()
        self._change(scene)

    def action_keys(self) -> None:
        scene = typed = self._scene

        def read(answer: str) -> str:
            nonlocal typed
            typed = scene.with_typed(self._bench.catalog.built_in(ANALYSIS), answer)
            return answer

        def closed(answer: str | None) -> None:
            if answer is not None:
                self._other_map = self._other_map.with_model_keys_of(typed)
                self._change(typed)

        present = " ".join(f"{key}={write_value(value)}" for key, value in scene.adjustable.items())
        question = f"The keys of {scene.model}. Those that you leave out stay as they are."
        self.app.push_screen(Ask("Keys", question, present, read), closed)

    def action_launch(self) -> None:
        if start := self._start():
            marked = (*self._scene.marked, *start)[-2 * _MOST_MARKED :]
            self._change(replace(self._scene, marked=marked))

    def action_packet(self) -> None:
        """From the cursor if that has moved. Otherwise the packet on show goes on."""
        scene = self._scene
        if scene.packet and not self._cursor_moved:
            self._change(replace(scene, packet_periods=scene.packet_periods + PERIODS_A_STEP))
        elif start := self._start():
            self._cursor_moved = False
            self._change(replace(scene, packet=start, packet_periods=PERIODS_A_STEP))

    def action_clear(self) -> None:
        self._change(replace(self._scene, marked=(), near=(), order=1, packet=()))

    def action_orbit(self, more: int) -> None:
        if start := self._start():
            self._change(replace(self._scene, near=start, order=self._scene.order + more))

    def _refuse(self, error: CtmError) -> None:
        """What the model does not allow is dropped, or it would stop every redraw."""
        self.notify(str(error), severity="error")
        if self._scene.near or self._scene.packet:
            self._change(replace(self._scene, near=(), order=1, packet=()))

    def action_export(self) -> None:
        scene = self._scene
        orbits = {"marked": scene.marked, "near": scene.near, "order": scene.order}
        if scene.packet:
            orbits["packet"] = scene.packet
        origin = f"ctm-tui explorer: {text.settings(scene.system | orbits)}"
        export_as_shown(self, self.view.charts, "explored", origin)

    def action_save(self) -> None:
        bench, scene, cells = self._bench, self._scene, self.size.area

        def save() -> str:
            plugin = bench.catalog.built_in(ANALYSIS)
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

    def _change(self, scene: Scene) -> None:
        if scene.dynamics != self._scene.dynamics:  # a long history would be slow to repeat
            scene = replace(scene, packet_periods=PERIODS_A_STEP)
        self._scene = scene
        self._header.say(f" Explore  {scene.heading}")
        self._sections.submit(partial(self._charts, scene, self.size.area))

    def _charts(self, scene: Scene, cells: int) -> list[Chart]:
        catalog = self._bench.catalog
        if not scene.packet:
            return [section_of(catalog, scene, cells)]
        check_torus(catalog.built_in(ANALYSIS), scene)
        section = section_of(catalog, scene, cells // 2)
        return [section, self._packet.chart(catalog.built_in(_QUANTUM), scene, section)]


def _rounded(k: float) -> float:
    return float(f"{min(max(k, 1e-9), 100):.3g}")
