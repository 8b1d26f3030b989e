"""The catalog of everything that plugins provide: analyses, and the parts of systems."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ctm_tui import text
from ctm_tui.analysis.contract import Analysis
from ctm_tui.analysis.declarations import checked_analysis
from ctm_tui.analysis.provided import Plugin, checked_all
from ctm_tui.catalog.parts import Editions, Parts, code_of
from ctm_tui.catalog.registry import Broken, Provided, Registry, spelling
from ctm_tui.catalog.search import load_all, plugin_files
from ctm_tui.errors import InputError

__all__ = ["Catalog", "Plugin", "discover"]

_HOW_TO_GIVE = {
    "model": "poincare model=",
    "start": "spreading start=",
    "observable": "spreading observe=",
}


@dataclass
class Catalog:
    """Every analysis and part that loaded, and every plugin that did not."""

    folder: Path
    broken: list[Broken] = field(default_factory=list)
    files: list[Path] = field(default_factory=list)  # in the folder, when it was read

    def __post_init__(self) -> None:
        self.analyses = Registry[Plugin]("analysis", broken=self.broken)
        self.parts = Parts(self.broken)
        self.models = self.parts.models

    @property
    def plugins(self) -> dict[str, Plugin]:
        return self.analyses.loaded

    def find(self, name: str) -> Plugin | None:
        return self.analyses.find(name)

    def as_recorded(
        self, analysis: str, editions: Sequence[str], of_parts: Editions
    ) -> Plugin | None:
        """The analysis and the parts that began a session, whoever has their names now."""
        plugin = self.analyses.as_recorded({analysis: editions}).find(analysis)
        return plugin and replace(plugin, parts=self.parts.as_recorded(of_parts))

    def is_outdated(self) -> bool:
        """Whether files have been added to the folder since it was read."""
        return bool(set(plugin_files(self.folder)) - set(self.files))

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
        return self.analyses.adopt(Plugin(*code_of(analysis), "analysis", analysis, self.parts))

    def built_in(self, name: str) -> Plugin:
        return self.analyses.built_in(name)

    def get(self, name: str) -> Plugin:
        if self.find(name):
            return self.analyses.get(name)
        if failed := self.failures(name):
            raise InputError(f"The plugin {text.quoted(name)} did not load: {failed[0].error}")
        for kind, registry in self.parts.of_kind.items():
            if part := registry.find(name):
                raise InputError(
                    f"{text.quoted(name)} is {text.with_article(kind)}. Give it to an analysis, as"
                    f" in: {command_to_try(kind, part.name)}"
                )
        for plugin in self.plugins.values():
            if plugin.origin.code and spelling(Path(plugin.path).stem) == spelling(name):
                raise InputError(f"{text.quoted(name)} is a file; its analysis is '{plugin.name}'.")
        raise InputError(
            f"There is no analysis {text.quoted(name)}. {text.suggestion(name, self.plugins)}"
        )

    def add(self, provided: Provided) -> Provided | None:
        """Gives what holds the name, if that will not give way."""
        if isinstance(provided, Plugin):
            return self.analyses.add(replace(provided, parts=self.parts))
        return self.parts.add(provided)


def discover(folder: Path) -> Catalog:
    catalog = Catalog(folder, files=plugin_files(folder))
    catalog.broken += load_all(catalog.files, checked_all, catalog.add)
    return catalog


def command_to_try(kind: str, name: str) -> str:
    return f"ctm-tui run {_HOW_TO_GIVE.get(kind, '')}{name}"
