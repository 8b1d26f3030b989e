"""Finds analyses and models. A plugin that fails to load is set aside with its error."""

import os
import threading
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
from ctm_tui.analysis.provided import (
    BUILT_IN,
    TYPICAL,
    Broken,
    ModelPlugin,
    Models,
    Origin,
    Plugin,
    code_of,
    spelling,
)
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path

__all__ = ["Catalog", "Origin", "Plugin", "discover", "plugin_folder"]

_LOAD_SECONDS = 20


@dataclass
class Catalog:
    """Every analysis and model that loaded, and every plugin that did not."""

    folder: Path
    plugins: dict[str, Plugin] = field(default_factory=dict)
    broken: list[Broken] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # in the folder, when it was read

    def __post_init__(self) -> None:
        self.models = Models(self.folder, broken=self.broken)

    def find(self, name: str) -> Plugin | None:
        return next((p for p in self.plugins.values() if spelling(p.name) == spelling(name)), None)

    def is_outdated(self) -> bool:
        """Whether files have been added to the folder since it was read."""
        return bool(set(_plugin_files(self.folder)) - set(self.files))

    def failures(self, name: str) -> list[Broken]:
        return [broken for broken in self.broken if spelling(broken.name) == spelling(name)]

    def adopt(self, analysis: Analysis[Any]) -> Plugin:
        """Take in an analysis that a script has made, in place of any other of its name."""
        checked_analysis(analysis)
        self.plugins[analysis.name] = Plugin(*code_of(analysis), analysis, self.models)
        return self.plugins[analysis.name]

    def get(self, name: str) -> Plugin:
        if plugin := self.find(name):
            return plugin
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

        def load() -> None:
            try:
                built_in = origin.location.startswith(BUILT_IN)
                outcome.append(_built_in(origin) if built_in else origin.load())
            except BaseException as error:
                outcome.append(describe_failure(error, origin.location))

        # In a thread, so that an import which never returns holds nothing up for long.
        loader = threading.Thread(target=load, daemon=True)
        loader.start()
        loader.join(_LOAD_SECONDS)
        loaded = outcome[0] if outcome else f"its import did not finish in {_LOAD_SECONDS} s"
        if isinstance(loaded, str):
            self.broken.append(Broken(name, origin.location, loaded))
            return
        for plugin in loaded:
            kept = self.models if isinstance(plugin, ModelPlugin) else self
            if holder := kept.find(plugin.name):
                problem = (
                    f"the name '{plugin.name}' is taken ({holder.source}); choose another in"
                    f" {plugin.path}"
                )
                self.broken.append(Broken(name, origin.location, problem))
            elif isinstance(plugin, ModelPlugin):
                self.models.loaded[plugin.name] = plugin
            else:
                self.plugins[plugin.name] = replace(plugin, models=self.models)


@cache
def _built_in(origin: Origin) -> list[Plugin | ModelPlugin]:
    """Its code cannot change within a process, and a script may start many short runs."""
    return origin.load()


def plugin_folder(chosen: str | Path | None = None) -> Path:
    folder = chosen or os.environ.get("CTM_PLUGINS") or user_config_path("ctm-tui") / "plugins"
    return user_path(folder)


def discover(folder: Path) -> Catalog:
    """Built-in plugins first, then other installed ones, then the files in `folder`."""
    catalog = Catalog(folder, files=_plugin_files(folder))
    installed = entry_points(group=PROJECT)
    for entry in sorted(installed, key=lambda e: (not e.module.startswith(BUILT_IN), e.name)):
        catalog.add(entry.name, Origin(entry.module))
    catalog.models.lead_with(TYPICAL)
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
