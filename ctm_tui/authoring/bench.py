"""Puts a model, a start or an observable into a system, as an analysis would, for checking."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

from ctm_tui import text
from ctm_tui.analysis.discovery import Catalog, Plugin
from ctm_tui.analysis.setup import Setup
from ctm_tui.analysis.system_analysis import SystemAnalysis, offer_of
from ctm_tui.catalog.parts import PartPlugin
from ctm_tui.core.assembly import Assembly
from ctm_tui.core.observing import Observer
from ctm_tui.core.refusals import refusals_for_users
from ctm_tui.core.system import System
from ctm_tui.core.tasks import Task
from ctm_tui.errors import InputError
from ctm_tui.inputs.request import Pairs, Request
from ctm_tui.parts.keys import Keys, Takes
from ctm_tui.results.report import Report

BASIS = 4096
_KEYS_OF_A_PRESET = ("k", "x", "T", "phases", "harmonics", "hbar", "Ntilde", "seed")


class _Lender(SystemAnalysis[Keys]):
    """Only lends its keys, so that they are read as those of any analysis."""

    name = "the check"
    defaults = {"N": BASIS}
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START, "observe")

    def report(self, setup: Setup[Keys], tasks: Sequence[Task]) -> Report:
        return Report()


@dataclass(frozen=True)
class Bench:
    """Unlike an analysis, it asks for neither half of a part."""

    part: PartPlugin
    catalog: Catalog
    request: Request | None = None

    @cached_property
    def plugin(self) -> Plugin:
        part = self.part
        code = part.origin, part.path, part.fingerprint
        return Plugin(*code, "analysis", _Lender(), self.catalog.parts)

    def check_keys(self) -> None:
        self.plugin.keys_of([self._naming])

    def check_values(self) -> None:
        assembly, values = self._assembly({})
        assembly.observers(values, self.system().keys)

    def given(self, values: Pairs, preset: str | None) -> Self:
        """With what the user has typed."""
        request = Request.of(self.plugin).updated(self.plugin, self._naming)
        if preset:
            request = request.updated(self.plugin, self._values_of(preset))
        return replace(self, request=request.updated(self.plugin, values))

    def system(self, **changes: object) -> System:
        """A fresh one, whose parts have not been called before."""
        assembly, values = self._assembly(changes)
        with refusals_for_users(assembly.table.units):
            definition, _ = assembly.definition(values)
            return System(definition).completed()

    def observer(self) -> Observer:
        """Of the observable that is being checked."""
        assembly, values = self._assembly({})
        return assembly.observers(values, self.system().keys)[0]

    @property
    def _naming(self) -> dict[str, Any]:
        if self.part.kind == "observable":
            return {"observe": [self.part.name]}
        return {self.part.kind: self.part.name}

    def _assembly(self, changes: dict[str, object]) -> tuple[Assembly, dict[str, Any]]:
        assert self.request
        values = self.request.updated(self.plugin, changes).values
        offer = offer_of(_Lender(), is_built_in=True)
        return Assembly(offer, self.plugin.parts_of([values])), values

    def _values_of(self, preset: str) -> dict[str, Any]:
        """What the first point of a model's preset says about the system."""
        part = self.part
        presets = part.part.presets if part.kind == "model" else {}
        owners = {name: analysis for analysis, own in presets.items() for name in own}
        name = preset if preset in owners else preset.removeprefix(f"{part.name}-")
        if name not in owners:
            raise InputError(
                f"{part.name} has no preset {text.quoted(preset)}. {text.suggestion(name, owners)}"
            )
        request = Request.of(self.catalog.get(owners[name]), f"{part.name}-{name}")
        point = request.values | {key: axis[0] for key, axis in request.sweep.items()}
        keys = (*_KEYS_OF_A_PRESET, *part.part.model_fields)
        return {key: point[key] for key in keys if key in point}
