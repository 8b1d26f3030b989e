"""An analysis as a plugin provides it, with the parts that it may be given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ctm_tui.analysis.contract import Analysis
from ctm_tui.analysis.declarations import checked_analysis
from ctm_tui.analysis.params import Point, table_of
from ctm_tui.analysis.system_analysis import SystemAnalysis, offer_of, set_up
from ctm_tui.catalog.hooks import Answers
from ctm_tui.catalog.parts import PartPlugin, Parts, checked_parts
from ctm_tui.catalog.registry import Provided, Registry
from ctm_tui.core.assembly import Assembly, Offer, parts_named
from ctm_tui.core.key_table import KeyTable
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.parts.preset import Preset

Settings = Mapping[str, Any]


def checked_all(answers: Answers) -> list[Provided]:
    analyses = [
        Plugin(*answers.code, "analysis", checked_analysis(a)) for a in answers.by_kind["analysis"]
    ]
    return [*analyses, *checked_parts(answers)]


@dataclass(frozen=True)
class Plugin(Provided):
    analysis: Analysis[Any]
    parts: Parts = field(default_factory=lambda: Parts([]))

    @property
    def declaration(self) -> Analysis[Any]:
        return self.analysis

    @property
    def models(self) -> Registry[PartPlugin]:
        return self.parts.models

    @property
    def takes_model(self) -> bool:
        return (
            isinstance(self.analysis, SystemAnalysis) or "model" in self.analysis.params.__takes__
        )

    @property
    def presets(self) -> dict[str, Preset]:
        """Its own, and then those that models bring for it, as MODEL-PRESET."""
        found = {name: self._as_meant(preset) for name, preset in self.analysis.presets.items()}
        for model in self.models.loaded.values() if self.takes_model else ():
            if model.origin.is_built_in and not self.origin.is_built_in:
                continue
            users_first = self.origin.is_built_in and not model.origin.is_built_in
            for name, preset in model.part.presets.get(self.analysis.name, {}).items():
                full_name = f"{model.name}-{name}"
                if users_first or full_name not in found:
                    values = {"model": model.name, **preset.values}
                    found[full_name] = replace(preset, values=values)
        return found

    def parts_of(self, settings: Iterable[Settings]) -> list[PartPlugin]:
        """The models, starts and observables that these settings name, or fall back on."""
        named = (part for values in settings for part in self._parts_named(values))
        return list({(part.kind, part.name): part for part in named}.values())

    @property
    def keys(self) -> KeyTable:
        """With its usual model."""
        return self.keys_of([{}])

    def keys_of(self, settings: Iterable[Settings]) -> KeyTable:
        """The analysis's keys, with those of the parts that these settings name."""
        choices = {_names(parts): parts for parts in map(self._parts_named, settings)}
        first, *others = [self._table(parts) for parts in choices.values()] or [self.keys]
        keys = dict(first.keys)
        for table in others:
            keys |= {typed: key for typed, key in table.keys.items() if typed not in keys}
        return KeyTable(keys, first.alternatives) if others else first

    def point(self, values: Settings, *, from_format_1: bool = False) -> Point:
        """Complete parameters. A point of format 1 goes on with the method that it had."""
        parts = self._parts_named(values)
        if isinstance(self.analysis, SystemAnalysis):
            return set_up(self.analysis, self._assembly(parts), values, from_format_1)
        params = self.analysis.params.__with_models__(tuple(parts))
        point: Point = params.model_validate(values, context={"from_format_1": from_format_1})
        return point

    def _parts_named(self, values: Settings) -> list[PartPlugin]:
        if not self.takes_model:
            return []
        if isinstance(self.analysis, SystemAnalysis):
            offer, usual = self._offer, self.analysis.defaults.get("model", TYPICAL)
            usual = "" if "model" in values else self._meant(str(usual))
            return parts_named(offer, self.parts, values, usual)
        usual = self.analysis.params.model_fields["model"].default
        return [self.models.get(str(values.get("model", usual)))]

    def _table(self, parts: Sequence[PartPlugin]) -> KeyTable:
        if isinstance(self.analysis, SystemAnalysis):
            return self._assembly(parts).table
        return table_of(self.analysis.params.__with_models__(tuple(parts)))

    def _assembly(self, parts: Sequence[PartPlugin]) -> Assembly:
        key = tuple((part.name, part.part) for part in parts)
        if key not in self._assemblies:
            self._assemblies[key] = Assembly(self._offer, parts)
        return self._assemblies[key]

    @cached_property
    def _assemblies(self) -> dict[object, Assembly]:
        return {}

    @cached_property
    def _offer(self) -> Offer:
        assert isinstance(self.analysis, SystemAnalysis)
        return offer_of(self.analysis, is_built_in=self.origin.is_built_in)

    def _meant(self, model: str) -> str:
        """A built-in that names a model means the built-in one."""
        return self.models.built_in(model).name if self.origin.is_built_in else model

    def _as_meant(self, preset: Preset) -> Preset:
        if not (self.origin.is_built_in and self.takes_model and "model" in preset.values):
            return preset
        model = self._meant(str(preset.values["model"]))
        return replace(preset, values={**preset.values, "model": model})


def _names(parts: Sequence[PartPlugin]) -> tuple[tuple[str, str], ...]:
    return tuple((part.kind, part.name) for part in parts)
