"""Finds analyses and models. A plugin that fails to load is set aside with its error."""

import os
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from platformdirs import user_config_path

from ctm_tui import text
from ctm_tui.analysis import sources
from ctm_tui.analysis.contract import PROJECT, Analysis
from ctm_tui.analysis.declarations import checked_analysis
from ctm_tui.analysis.failures import describe_failure
from ctm_tui.analysis.model import Model
from ctm_tui.analysis.origin import Origin
from ctm_tui.analysis.provided import ModelPlugin, Plugin, adopted_model, code_of, load
from ctm_tui.analysis.registry import TYPICAL, Broken, Provided, Registry, spelling
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path

__all__ = ["Catalog", "Origin", "Plugin", "discover", "plugin_folder"]

_LOAD_SECONDS = 20


@dataclass
class Catalog:
    """Every analysis and model that loaded, and every plugin that did not."""

    folder: Path
    broken: list[Broken] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # in the folder, when it was read

    def __post_init__(self) -> None:
        self.analyses = Registry[Plugin]("analysis", broken=self.broken)
        self.models = Registry[ModelPlugin]("model", broken=self.broken)

    @property
    def plugins(self) -> dict[str, Plugin]:
        return self.analyses.loaded

    def find(self, name: str) -> Plugin | None:
        return self.analyses.find(name)

    def as_recorded(
        self, analysis: str, editions: Sequence[str], model_editions: Mapping[str, Sequence[str]]
    ) -> Plugin | None:
        """The analysis and the models that began a session, whoever has their names now."""
        plugin = self.analyses.as_recorded({analysis: editions}).find(analysis)
        return plugin and replace(plugin, models=self.models.as_recorded(model_editions))

    def is_outdated(self) -> bool:
        """Whether files have been added to the folder since it was read."""
        return bool(set(_plugin_files(self.folder)) - set(self.files))

    def failures(self, name: str) -> list[Broken]:
        return self.analyses.failures(name)

    def what_is_missing(self, kind: str, name: str) -> str:
        """For a session that cannot go on without it."""
        needed = f"This session needs the {kind} {text.quoted(name)}"
        if failures := self.failures(name):
            return f"{needed}. It did not load: {failures[0].error}"
        if self.is_outdated():
            return f"{needed}. The plugin files have changed; press l in the app to load them."
        remedy = f"install it or put it in {text.short_path(self.folder)}."
        for broken in self.broken[:1]:
            remedy += f" {text.quoted(broken.name)} did not load: {broken.error}"
        return f"{needed}; {remedy}"

    def adopt(self, analysis: Analysis[Any]) -> Plugin:
        """Take in an analysis that a script has made, in place of any other of its name."""
        checked_analysis(analysis)
        return self.analyses.adopt(Plugin(*code_of(analysis), analysis, self.models))

    def adopt_model(self, model: type[Model]) -> ModelPlugin:
        return self.models.adopt(adopted_model(model))

    def built_in(self, name: str) -> Plugin:
        return self.analyses.built_in(name)

    def get(self, name: str) -> Plugin:
        if self.find(name):
            return self.analyses.get(name)
        if failed := self.failures(name):
            raise InputError(f"The plugin {text.quoted(name)} did not load: {failed[0].error}")
        if model := self.models.find(name):
            raise InputError(
                f"{text.quoted(name)} is a model. Give it to an analysis, as in: ctm-tui run"
                f" poincare model={model.name}"
            )
        for plugin in self.plugins.values():
            if plugin.origin.code and spelling(Path(plugin.path).stem) == spelling(name):
                raise InputError(f"{text.quoted(name)} is a file; its analysis is '{plugin.name}'.")
        raise InputError(
            f"There is no analysis {text.quoted(name)}. {text.suggestion(name, self.plugins)}"
        )

    def add(self, name: str, origin: Origin) -> None:
        outcome: list[list[Plugin | ModelPlugin] | str] = []

        def loading() -> None:
            try:
                outcome.append(_built_in(origin) if origin.is_built_in else load(origin))
            except BaseException as error:
                outcome.append(describe_failure(error, origin.location))

        # In a thread, so that an import which never returns holds nothing up for long.
        loader = threading.Thread(target=loading, daemon=True)
        loader.start()
        loader.join(_LOAD_SECONDS)
        loaded = outcome[0] if outcome else f"its import did not finish in {_LOAD_SECONDS} s"
        if isinstance(loaded, str):
            self.broken.append(Broken(name, origin.location, loaded, origin.names_in_the_text()))
            return
        for plugin in loaded:
            holder: Provided | None
            if isinstance(plugin, ModelPlugin):
                holder = self.models.add(plugin)
            else:
                holder = self.analyses.add(replace(plugin, models=self.models))
            if holder:
                problem = (
                    f"the name '{plugin.name}' is taken ({holder.source}); choose another in"
                    f" {plugin.path}"
                )
                self.broken.append(Broken(name, origin.location, problem))


@cache
def _built_in(origin: Origin) -> list[Plugin | ModelPlugin]:
    """Its code cannot change within a process, and a script may start many short runs."""
    return load(origin)


def plugin_folder(chosen: str | Path | None = None) -> Path:
    folder = chosen or os.environ.get("CTM_PLUGINS") or user_config_path("ctm-tui") / "plugins"
    return user_path(folder)


def discover(folder: Path) -> Catalog:
    """Built-in plugins first, then other installed ones, then the files in `folder`."""
    catalog = Catalog(folder, files=_plugin_files(folder))
    installed = [(entry.name, Origin(entry.module)) for entry in entry_points(group=PROJECT)]
    for name, origin in sorted(installed, key=lambda each: (not each[1].is_built_in, each[0])):
        catalog.add(name, origin)
    models = catalog.models.loaded
    catalog.models.loaded = dict(sorted(models.items(), key=lambda item: item[0] != TYPICAL))
    origins = []
    for path in catalog.files:
        try:
            code = path.read_bytes()
            origins.append(Origin(str(path), code, sources.helpers_beside(path, code)))
        except OSError as error:
            catalog.broken.append(
                Broken(path.stem, str(path), f"it cannot be read: {error.strerror}")
            )
    helpers = {path for origin in origins for path, _ in origin.helpers}
    for origin in origins:
        has_hook = any(hook in (origin.code or b"") for hook in (b"ctm_analyses", b"ctm_models"))
        if origin.location not in helpers or has_hook:
            catalog.add(Path(origin.location).stem, origin)
    return catalog


def _plugin_files(folder: Path) -> list[Path]:
    return sorted(folder.glob("[!._]*.py"))
