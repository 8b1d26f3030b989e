"""A quantum packet in the explorer's system, and its Husimi picture."""

from dataclasses import dataclass
from math import tau
from typing import Any

import numpy as np

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import system_of
from ctm_tui.arrays import Complexes
from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Request
from ctm_tui.parts.need import Need
from ctm_tui.parts.phase_space import coherent_state, husimi
from ctm_tui.results.report import Chart, Image
from ctm_tui.tui.explorer.scene import Scene

PERIODS_A_STEP = 3
_N = 2**11  # the packet is a cell or two wide on the screen, and a kick takes microseconds
_CELLS = 128


@dataclass(frozen=True)
class _Reached:
    origin: dict[str, Any]
    periods: int
    psi: Complexes


class Packet:
    """Keeps its latest state, so that a step on costs only that step."""

    def __init__(self) -> None:
        self._reached: _Reached | None = None

    def chart(self, plugin: Plugin, scene: Scene, section: Chart) -> Chart:
        """On the axes of the section. `plugin` is the analysis `husimi`."""
        density = husimi(self._state(plugin, scene), _CELLS)
        # The root keeps thin filaments visible.
        image = Image(np.sqrt(density / density.max()), (0, tau), (0, tau), r"$\sqrt{\rm Husimi}$")
        caption = rf"$t = {scene.packet_periods * scene.T}$, $\hbar = 2\pi/{_N}$"
        return Chart(section.title, section.x, section.y, image=image, caption=caption)

    def _state(self, plugin: Plugin, scene: Scene) -> Complexes:
        origin = scene.dynamics | {"N": _N, "start": scene.packet}
        (point,) = Request.of(plugin).updated(plugin, origin).points(plugin)
        reached = self._reached
        if not reached or reached.origin != origin or reached.periods > scene.packet_periods:
            reached = _Reached(origin, 0, coherent_state(_N, *scene.packet))
        kicks = (scene.packet_periods - reached.periods) * scene.T
        system = system_of(point)
        assert system is not None
        psi = system.evolve(reached.psi, kicks, start=reached.periods * scene.T)
        self._reached = _Reached(origin, scene.packet_periods, psi)
        return psi


def check_torus(section: Plugin, scene: Scene) -> None:
    (point,) = scene.request(section, 1).points(section)
    if (system := system_of(point)) and not system.offers(Need.TORUS):
        raise InputError(
            f"A packet needs a torus, but in the model {scene.model} momenta 2π apart do not move"
            " alike. The analysis spreading follows one on the line, with start=[θ,p]."
        )
