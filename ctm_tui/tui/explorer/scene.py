"""What the explorer shows: a system, a window on its section, and the orbits that were chosen."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from math import tau
from typing import Any, Self

from ctm_tui import text
from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.params import settings_of, system_of
from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import assignments
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.parts.need import Need
from ctm_tui.results import theory

_ORBITS = 24
_MOST_KICKS = 400_000  # on one orbit; it keeps a redraw instant
_GOLDEN_BORDER = round(theory.GREENE, 4)  # where the standard map loses its last barrier


@dataclass(frozen=True)
class Scene:
    model: str = TYPICAL
    keys: Mapping[str, Any] = field(default_factory=dict)  # the model's own
    k: float = 0.05
    T: int = 10
    seed: int = 0
    phases: Any = "random"
    window: tuple[float, ...] = (0.0, tau, 0.0, tau)
    marked: tuple[float, ...] = ()
    near: tuple[float, ...] = ()  # where to look for a periodic orbit
    order: int = 1
    packet: tuple[float, ...] = ()  # where a quantum packet was launched
    packet_periods: int = 0
    on_torus: bool = True  # on the cylinder, the window may show any p

    @classmethod
    def of_model(cls, plugin: Plugin, name: str) -> Self:
        """With the model's defaults."""
        (setup,) = Request.of(plugin).updated(plugin, {"model": name}).points(plugin)
        values, model = settings_of(setup), plugin.models.get(name).part
        keys = {key: values[key] for key in model.model_fields}
        scene = cls(name, keys, values["k"], values["T"], phases=values["phases"])
        scene = scene.checked(plugin)
        if scene.T == 1 and "k" not in model.defaults:  # the usual k is meant for T = 10
            return replace(scene, k=_GOLDEN_BORDER)
        return scene

    def with_other_phases(self) -> Self:
        """Equal ones in place of random ones, or the other way round."""
        fresh = type(self)(self.model, self.keys, on_torus=self.on_torus)
        if self.phases == "random":
            return replace(fresh, k=_GOLDEN_BORDER, T=1, phases="zero")
        return fresh

    def with_model_keys_of(self, other: "Scene") -> Self:
        return replace(self, keys=other.keys).placed(on_torus=other.on_torus)

    def with_typed(self, plugin: Plugin, typed: str) -> Self:
        """With the model's keys, k and T as they were typed, as in `L=3 k=1.5`."""
        given = self.request(plugin, 1).additions(plugin, assignments(typed.split()), ()).values
        if others := given.keys() - self.adjustable.keys():
            raise InputError(
                f"{min(others)} cannot be set here; give {', '.join(self.adjustable)}."
            )
        values = self.adjustable | given
        scene = replace(self, k=values.pop("k"), T=values.pop("T"), keys=values)
        return scene.checked(plugin)

    def checked(self, plugin: Plugin) -> Self:
        (setup,) = Request.of(plugin).updated(plugin, self.dynamics).points(plugin)
        system = system_of(setup)
        return self.placed(on_torus=system is not None and system.offers(Need.TORUS))

    def placed(self, *, on_torus: bool) -> Self:
        """Other keys may turn the cylinder into a torus, which the window must not leave."""
        window = Scene.window if on_torus and not self.on_torus else self.window
        return replace(self, on_torus=on_torus, window=window)

    def request(self, plugin: Plugin, cells: int) -> Request:
        """With about as many dots in view as leave the orbits apart on so many cells."""
        share = (self.window[1] - self.window[0]) * (self.window[3] - self.window[2]) / tau**2
        periods = min(round(cells / 8 / min(share, 1) ** 0.5), 3000, _MOST_KICKS // self.T)
        values = {"marked": self.marked, "orbits": _ORBITS, "periods": max(50, periods)}
        return Request.of(plugin).updated(plugin, self.system | values)

    def orbit_request(self, plugin: Plugin) -> Request:
        return Request.of(plugin).updated(
            plugin, self.system | {"near": self.near, "order": self.order}
        )

    @property
    def adjustable(self) -> dict[str, Any]:
        return {**self.keys, "k": self.k, "T": self.T}

    @property
    def dynamics(self) -> dict[str, Any]:
        return self._named_model | self.adjustable | {"seed": self.seed, "phases": self.phases}

    @property
    def system(self) -> dict[str, Any]:
        return self.dynamics | {"window": self.window}

    @property
    def heading(self) -> str:
        shown = self._named_model | self.adjustable | {"phases": self.phases}
        if self.phases != "random":
            return text.settings(shown)
        shown["seed"] = self.seed
        if self.model == TYPICAL:
            shown |= {"x": self.k * self.T**1.5, "k_c": theory.X_CRITICAL / self.T**1.5}
        return text.settings(shown)

    @property
    def _named_model(self) -> dict[str, Any]:
        return {} if self.model == TYPICAL else {"model": self.model}
