"""What a plugin provides: analyses and models, each with the code that it came from."""

import importlib
import inspect
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pluggy

from ctm_tui import text
from ctm_tui.analysis import sources
from ctm_tui.analysis.binding import with_models
from ctm_tui.analysis.contract import PROJECT, Analysis, Hooks
from ctm_tui.analysis.declarations import checked_analysis, checked_model
from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.preset import Preset
from ctm_tui.errors import InputError

BUILT_IN = "ctm_plugins."
TYPICAL = "typical"  # the model of a run that names none


@dataclass(frozen=True)
class Origin:
    """An installed module's name, or a file's path and contents. It can be sent to a cluster."""

    location: str
    code: bytes | None = None
    helpers: sources.Helpers = ()

    def load(self) -> list["Plugin | ModelPlugin"]:
        module = (
            importlib.import_module(self.location)
            if self.code is None
            else sources.execute(self.location, self.code, self.helpers)
        )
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
        path = module.__file__ or self.location
        code = self, path, sources.fingerprint(path, self.code, self.helpers)
        return [
            *(Plugin(*code, checked_analysis(analysis)) for analysis in analyses),
            *(ModelPlugin(*code, checked_model(model)) for model in models),
        ]


def _listed(answers: list[Any]) -> list[Any]:
    """A hook may give one thing in place of a list."""
    many = (a if isinstance(a, Iterable) and not isinstance(a, Model) else [a] for a in answers)
    return [each for answer in many for each in answer]


@dataclass(frozen=True)
class Broken:
    name: str
    source: str
    error: str


@dataclass(frozen=True)
class Provided:
    """`fingerprint` changes whenever the code does."""

    origin: Origin
    path: str
    fingerprint: str

    @property
    def declaration(self) -> type[Analysis[Any]] | type[Model] | Analysis[Any]:
        raise NotImplementedError

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def help(self) -> str:
        kind = self.declaration if isinstance(self.declaration, type) else type(self.declaration)
        return inspect.cleandoc(kind.__doc__ or self.name)

    @property
    def headline(self) -> str:
        return text.printable(self.help.partition("\n")[0])

    @property
    def edition(self) -> str:
        """Tells apart code that may compute differently. Built-ins say so by their version."""
        return self.declaration.version if self.source == "built-in" else self.fingerprint

    @property
    def source(self) -> str:
        return "built-in" if self.origin.location.startswith(BUILT_IN) else self.origin.location


@dataclass(frozen=True)
class ModelPlugin(Provided):
    model: type[Model]

    @property
    def declaration(self) -> type[Model]:
        return self.model


@dataclass(eq=False)
class Models:
    """Every model that loaded, and the plugins that did not."""

    folder: Path = Path()
    loaded: dict[str, ModelPlugin] = field(default_factory=dict)
    broken: list[Broken] = field(default_factory=list)

    def find(self, name: str) -> ModelPlugin | None:
        return next((m for m in self.loaded.values() if spelling(m.name) == spelling(name)), None)

    def get(self, name: str) -> ModelPlugin:
        if model := self.find(name):
            return model
        for broken in self.broken:
            if spelling(broken.name) == spelling(name):
                raise InputError(
                    f"The model {text.quoted(name)} did not load: {broken.error}", "model"
                )
        hint = text.suggestion(name, self.loaded)
        for broken in self.broken[:1]:
            hint += f" Or it is in {text.quoted(broken.name)}, which did not load: {broken.error}"
        raise InputError(f"There is no model {text.quoted(name)}. {hint}", "model")

    def lead_with(self, name: str) -> None:
        self.loaded = dict(sorted(self.loaded.items(), key=lambda item: item[0] != name))

    def adopt(self, model: type[Model]) -> ModelPlugin:
        """Take in a model that a script has made, in place of any other of its name."""
        adopted = ModelPlugin(*code_of(checked_model(model)), model)
        self.loaded[model.name] = adopted
        return adopted


@dataclass(frozen=True)
class Plugin(Provided):
    """An analysis, with the `models` that it may be given."""

    analysis: Analysis[Any]
    models: Models = field(default_factory=Models)

    @property
    def declaration(self) -> Analysis[Any]:
        return self.analysis

    @property
    def takes_model(self) -> bool:
        return bool(self.analysis.params._takes_model)

    @property
    def presets(self) -> dict[str, Preset]:
        """Its own, and then those that models bring for it, as MODEL-PRESET."""
        found = dict(self.analysis.presets)
        for model in self.models.loaded.values() if self.takes_model else ():
            for name, preset in model.model.presets.get(self.name, {}).items():
                values = {"model": model.name, **preset.values}
                found.setdefault(f"{model.name}-{name}", replace(preset, values=values))
        return found

    def models_of(self, settings: Iterable[Mapping[str, Any]]) -> list[ModelPlugin]:
        """Those that these settings name, or fall back on."""
        if not self.takes_model:
            return []
        usual = self.analysis.params.model_fields["model"].default
        names = dict.fromkeys(str(values.get("model", usual)) for values in settings)
        return [self.models.get(name) for name in names]

    def keys_of(self, settings: Iterable[Mapping[str, Any]]) -> type[Params]:
        """The analysis's parameters, with those of the models that these settings name."""
        models = tuple(dict.fromkeys(each.model for each in self.models_of(settings)))
        base: type[Params] = self.analysis.params
        return with_models(base, models) if models else base


def code_of(own: Analysis[Any] | type[Model]) -> tuple[Origin, str, str]:
    """Of what a script or a notebook has made."""
    module = own.__module__
    path = getattr(sys.modules.get(module), "__file__", None) or module
    return Origin(module), path, sources.fingerprint(path, own=own)


def spelling(name: str) -> str:
    return name.strip().lower().replace("_", "-")
