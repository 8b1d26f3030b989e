"""What a plugin provides: analyses and models, each with the code that it came from."""

import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pluggy

from ctm_tui.analysis import sources
from ctm_tui.analysis.binding import with_models
from ctm_tui.analysis.contract import PROJECT, Analysis, Hooks
from ctm_tui.analysis.declarations import checked_analysis, checked_model
from ctm_tui.analysis.model import Model
from ctm_tui.analysis.origin import Origin
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.preset import Preset
from ctm_tui.analysis.registry import Provided, Registry


def load(origin: Origin) -> list["Plugin | ModelPlugin"]:
    module = origin.module()
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    manager.register(module)
    manager.check_pending()
    analyses, models = _listed(manager.hook.ctm_analyses()), _listed(manager.hook.ctm_models())
    if not (analyses or models):
        raise TypeError(
            "it has no @hookimpl function ctm_analyses() that returns an analysis, or"
            " ctm_models() that returns a model"
        )
    path = module.__file__ or origin.location
    code = origin, path, sources.fingerprint(path, origin.code, origin.helpers)
    return [
        *(Plugin(*code, checked_analysis(analysis)) for analysis in analyses),
        *(ModelPlugin(*code, checked_model(model)) for model in models),
    ]


def _listed(answers: list[Any]) -> list[Any]:
    """A hook may give one thing in place of a list."""
    many = (a if isinstance(a, Iterable) and not isinstance(a, Model) else [a] for a in answers)
    return [each for answer in many for each in answer]


@dataclass(frozen=True)
class ModelPlugin(Provided):
    model: type[Model]

    @property
    def declaration(self) -> type[Model]:
        return self.model


@dataclass(frozen=True)
class Plugin(Provided):
    """An analysis, with the `models` that it may be given."""

    analysis: Analysis[Any]
    models: Registry[ModelPlugin] = field(default_factory=lambda: Registry("model"))

    @property
    def declaration(self) -> Analysis[Any]:
        return self.analysis

    @property
    def takes_model(self) -> bool:
        return bool(self.analysis.params._takes_model)

    @property
    def presets(self) -> dict[str, Preset]:
        """Its own, and then those that models bring for it, as MODEL-PRESET."""
        found = {name: self._as_meant(preset) for name, preset in self.analysis.presets.items()}
        for model in self.models.loaded.values() if self.takes_model else ():
            if model.origin.is_built_in and not self.origin.is_built_in:
                continue
            users_first = self.origin.is_built_in and not model.origin.is_built_in
            for name, preset in model.model.presets.get(self.analysis.name, {}).items():
                full_name = f"{model.name}-{name}"
                if users_first or full_name not in found:
                    values = {"model": model.name, **preset.values}
                    found[full_name] = replace(preset, values=values)
        return found

    def models_of(self, settings: Iterable[Mapping[str, Any]]) -> list[ModelPlugin]:
        """Those that these settings name, or fall back on."""
        if not self.takes_model:
            return []
        usual = self.analysis.params.model_fields["model"].default
        names = (
            values["model"] if "model" in values else self._meant(usual) for values in settings
        )
        return [self.models.get(name) for name in dict.fromkeys(map(str, names))]

    def keys_of(self, settings: Iterable[Mapping[str, Any]]) -> type[Params]:
        """The analysis's parameters, with those of the models that these settings name."""
        models = {each.name: each.model for each in self.models_of(settings)}
        base: type[Params] = self.analysis.params
        return with_models(base, tuple(models.items())) if models else base

    def _meant(self, model: str) -> str:
        """A built-in that names a model means the built-in one."""
        return self.models.built_in(model).name if self.origin.is_built_in else model

    def _as_meant(self, preset: Preset) -> Preset:
        if not (self.origin.is_built_in and self.takes_model and "model" in preset.values):
            return preset
        model = self._meant(str(preset.values["model"]))
        return replace(preset, values={**preset.values, "model": model})


def adopted_model(model: type[Model]) -> ModelPlugin:
    return ModelPlugin(*code_of(checked_model(model)), model)


def code_of(own: Analysis[Any] | type[Model]) -> tuple[Origin, str, str]:
    """Of what a script or a notebook has made."""
    module = own.__module__
    path = getattr(sys.modules.get(module), "__file__", None) or module
    return Origin(module), path, sources.fingerprint(path, own=own)
