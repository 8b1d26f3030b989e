"""The hooks by which a plugin hands over what it provides."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import pluggy
from pydantic import BaseModel

from ctm_tui import text
from ctm_tui.catalog import sources
from ctm_tui.catalog.origin import Origin

PROJECT = "ctm_tui"
HOOKS = {
    "analysis": "ctm_analyses",
    "model": "ctm_models",
    "start": "ctm_starts",
    "observable": "ctm_observables",
}

hookimpl = pluggy.HookimplMarker(PROJECT)
"""Marks `ctm_analyses`, `ctm_models`, `ctm_starts` or `ctm_observables` in a plugin."""
hookspec = pluggy.HookspecMarker(PROJECT)


class Hooks:
    @hookspec
    def ctm_analyses(self) -> Iterable[Any]:
        """The analyses that this plugin provides, as instances."""
        raise NotImplementedError

    @hookspec
    def ctm_models(self) -> Iterable[type[Any]]:
        """The models that it provides, as classes."""
        raise NotImplementedError

    @hookspec
    def ctm_starts(self) -> Iterable[type[Any]]:
        """The starts that it provides, as classes."""
        raise NotImplementedError

    @hookspec
    def ctm_observables(self) -> Iterable[type[Any]]:
        """The observables that it provides, as classes."""
        raise NotImplementedError


@dataclass(frozen=True)
class Answers:
    """What a plugin's hooks gave, by kind, with its origin, path and fingerprint."""

    code: tuple[Origin, str, str]
    by_kind: dict[str, list[Any]]


def answers_of(origin: Origin) -> Answers:
    module = origin.module()
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    manager.register(module)
    for hook in manager.get_hookcallers(module) or ():
        if not (hook.has_spec() or all(each.optionalhook for each in hook.get_hookimpls())):
            hint = text.suggestion(hook.name, HOOKS.values())
            raise TypeError(f"there is no hook {text.quoted(hook.name)}. {hint}")
    by_kind = {kind: _listed(getattr(manager.hook, hook)()) for kind, hook in HOOKS.items()}
    if not any(by_kind.values()):
        raise TypeError(
            "it has no @hookimpl function ctm_analyses(), ctm_models(), ctm_starts() or"
            " ctm_observables() that returns one of those"
        )
    path = module.__file__ or origin.location
    return Answers((origin, path, sources.fingerprint(path, origin.code, origin.helpers)), by_kind)


def _listed(answers: list[Any]) -> list[Any]:
    """A hook may give one thing in place of a list."""
    many = (a if isinstance(a, Iterable) and not isinstance(a, BaseModel) else [a] for a in answers)
    return [each for answer in many for each in answer]
