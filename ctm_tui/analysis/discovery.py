"""Finds analyses through pluggy. A plugin that fails to load is set aside with its error."""

import importlib
import inspect
import os
import re
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import pluggy
from platformdirs import user_config_path

from ctm_tui import text
from ctm_tui.analysis import sources
from ctm_tui.analysis.contract import API_VERSION, PROJECT, Analysis, Hooks, Preset
from ctm_tui.analysis.failures import describe_failure
from ctm_tui.analysis.params import Params
from ctm_tui.errors import InputError
from ctm_tui.paths import user_path

NAME_PATTERN = r"[a-z][a-z0-9_-]{0,39}"
_BUILT_IN = "ctm_plugins."
_LOAD_SECONDS = 20


@dataclass(frozen=True)
class Origin:
    """An installed module's name, or a file's path and contents. It can be sent to a cluster."""

    location: str
    code: bytes | None = None
    helpers: sources.Helpers = ()

    def load(self) -> list["Plugin"]:
        module = (
            importlib.import_module(self.location)
            if self.code is None
            else sources.execute(self.location, self.code, self.helpers)
        )
        manager = pluggy.PluginManager(PROJECT)
        manager.add_hookspecs(Hooks)
        manager.register(module)
        manager.check_pending()
        analyses = [
            analysis
            for provided in manager.hook.ctm_analyses()
            for analysis in (provided if isinstance(provided, Iterable) else [provided])
        ]
        if not analyses:
            raise TypeError("it has no @hookimpl function ctm_analyses() that returns an analysis")
        path = module.__file__ or self.location
        fingerprint = sources.fingerprint(path, self.code, self.helpers)
        return [Plugin(_checked(analysis), self, path, fingerprint) for analysis in analyses]


@dataclass(frozen=True)
class Plugin:
    """An analysis with where it came from. `fingerprint` changes whenever its code does."""

    analysis: Analysis[Any]
    origin: Origin
    path: str
    fingerprint: str

    @property
    def name(self) -> str:
        return self.analysis.name

    @property
    def help(self) -> str:
        return inspect.cleandoc(type(self.analysis).__doc__ or self.name)

    @property
    def headline(self) -> str:
        return text.printable(self.help.partition("\n")[0])

    @property
    def edition(self) -> str:
        """Tells apart code that may compute differently. Built-ins say so by their version."""
        return self.analysis.version if self.source == "built-in" else self.fingerprint

    @property
    def source(self) -> str:
        return "built-in" if self.origin.location.startswith(_BUILT_IN) else self.origin.location


@dataclass(frozen=True)
class Broken:
    name: str
    source: str
    error: str


@dataclass
class Catalog:
    """Every analysis that loaded, and every plugin that did not."""

    folder: Path
    plugins: dict[str, Plugin] = field(default_factory=dict)
    broken: list[Broken] = field(default_factory=list)

    def find(self, name: str) -> Plugin | None:
        return next(
            (p for p in self.plugins.values() if _spelling(p.name) == _spelling(name)), None
        )

    def failures(self, name: str) -> list[Broken]:
        return [broken for broken in self.broken if _spelling(broken.name) == _spelling(name)]

    def adopt(self, analysis: Analysis[Any]) -> Plugin:
        """Take in an analysis that a script has made, in place of any other of its name."""
        module = type(analysis).__module__
        path = getattr(sys.modules.get(module), "__file__", None) or module
        self.plugins[analysis.name] = Plugin(
            _checked(analysis), Origin(module), path, sources.fingerprint(path, own=analysis)
        )
        return self.plugins[analysis.name]

    def get(self, name: str) -> Plugin:
        if plugin := self.find(name):
            return plugin
        if failed := self.failures(name):
            raise InputError(f"The plugin {text.quoted(name)} did not load: {failed[0].error}")
        for plugin in self.plugins.values():
            if plugin.origin.code and _spelling(Path(plugin.path).stem) == _spelling(name):
                raise InputError(f"{text.quoted(name)} is a file; its analysis is '{plugin.name}'.")
        raise InputError(
            f"There is no analysis {text.quoted(name)}. {text.suggestion(name, self.plugins)}"
        )

    def add(self, name: str, origin: Origin) -> None:
        outcome: list[list[Plugin] | str] = []

        def load() -> None:
            try:
                outcome.append(origin.load())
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
            if holder := self.find(plugin.name):
                problem = (
                    f"the name '{plugin.name}' is taken ({holder.source}); choose another in"
                    f" {plugin.path}"
                )
                self.broken.append(Broken(name, origin.location, problem))
            else:
                self.plugins[plugin.name] = plugin


def plugin_folder(chosen: str | Path | None = None) -> Path:
    folder = chosen or os.environ.get("CTM_PLUGINS") or user_config_path("ctm-tui") / "plugins"
    return user_path(folder)


def discover(folder: Path) -> Catalog:
    """Built-in analyses first, then other installed ones, then the files in `folder`."""
    catalog = Catalog(folder)
    installed = entry_points(group=PROJECT)
    for entry in sorted(installed, key=lambda e: (not e.module.startswith(_BUILT_IN), e.name)):
        catalog.add(entry.name, Origin(entry.module))
    origins = []
    for path in sorted(folder.glob("[!._]*.py")):
        try:
            code = path.read_bytes()
            origins.append(Origin(str(path), code, sources.helpers_beside(path, code)))
        except OSError as error:
            catalog.broken.append(
                Broken(path.stem, str(path), f"it cannot be read: {error.strerror}")
            )
    helpers = {path for origin in origins for path, _ in origin.helpers}
    for origin in origins:
        if origin.location not in helpers or b"ctm_analyses" in (origin.code or b""):
            catalog.add(Path(origin.location).stem, origin)
    return catalog


def _spelling(name: str) -> str:
    return name.strip().lower().replace("_", "-")


def _checked(analysis: object) -> Analysis[Any]:
    if not isinstance(analysis, Analysis):
        raise TypeError("ctm_analyses() must return instances of Analysis, as in [MyAnalysis()]")
    if analysis.api_version > API_VERSION:
        raise TypeError(
            f"it needs plugin API {analysis.api_version} and this ctm-tui has {API_VERSION};"
            " upgrade ctm-tui"
        )
    if not re.fullmatch(NAME_PATTERN, str(getattr(analysis, "name", ""))):
        raise TypeError("its name must be lower-case letters, digits, - and _, from a letter on")
    model = getattr(analysis, "params", None)
    if not (isinstance(model, type) and issubclass(model, Params)):
        raise TypeError("its params must be a subclass of ctm_tui.Params")
    if not all(isinstance(preset, Preset) for preset in analysis.presets.values()):
        raise TypeError("its presets must be instances of ctm_tui.Preset")
    if not (isinstance(analysis.version, str) and isinstance(analysis.state_version, int)):
        raise TypeError("its version must be text and its state_version a whole number")
    if required := [name for name, entry in model.model_fields.items() if entry.is_required()]:
        raise TypeError(f"its parameter '{required[0]}' needs a default")
    for name in model.model_fields:
        if any(name in vars(base) for base in model.__mro__[1:] if issubclass(base, Params)):
            raise TypeError(f"its parameter '{name}' hides a member of its base class; rename it")
    return analysis
