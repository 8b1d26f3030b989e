"""The models, starts and observables that plugins provide."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeGuard

from ctm_tui.catalog import search, sources
from ctm_tui.catalog.declarations import BASES, checked_part
from ctm_tui.catalog.hooks import Answers
from ctm_tui.catalog.origin import Origin
from ctm_tui.catalog.registry import Broken, Provided, Registry
from ctm_tui.parts.keys import TYPICAL
from ctm_tui.parts.part import Part
from ctm_tui.parts.start import Start

Editions = Mapping[str, Mapping[str, Sequence[str]]]  # by kind, and then by name


@dataclass(frozen=True)
class PartPlugin(Provided):
    part: type[Any]

    @property
    def declaration(self) -> type[Any]:
        return self.part


class Parts:
    """A registry of each kind."""

    def __init__(self, broken: list[Broken], parts: Iterable[PartPlugin] = ()) -> None:
        self.of_kind = {kind: Registry[PartPlugin](kind, broken=broken) for kind in BASES}
        for part in parts:
            self.of_kind[part.kind].loaded[part.name] = part

    def __iter__(self) -> Iterator[PartPlugin]:
        return (part for registry in self.of_kind.values() for part in registry.loaded.values())

    @property
    def models(self) -> Registry[PartPlugin]:
        return self.of_kind["model"]

    def add(self, part: Provided) -> Provided | None:
        """Gives what holds the name, if that will not give way."""
        assert isinstance(part, PartPlugin)
        registry = self.of_kind[part.kind]
        holder = registry.add(part)
        if (part.kind, part.name) == ("model", TYPICAL):  # the default leads every list
            registry.loaded = {TYPICAL: registry.loaded[TYPICAL]} | registry.loaded
        return holder

    def adopt(self, part: type[Part]) -> PartPlugin:
        """Take in what a script has made, in place of any other of its name."""
        kind = next(kind for kind, base in BASES.items() if issubclass(part, base))
        return self.of_kind[kind].adopt(PartPlugin(*code_of(checked_part(kind, part)), kind, part))

    def as_recorded(self, editions: Editions) -> "Parts":
        """With each of a session's names meaning what it did when the session began."""
        recorded = Parts([])
        for kind, registry in self.of_kind.items():
            recorded.of_kind[kind] = registry.as_recorded(editions.get(kind, {}))
        return recorded


def is_part(given: object) -> TypeGuard[type[Part]]:
    return isinstance(given, type) and issubclass(given, tuple(BASES.values()))


def checked_parts(answers: Answers) -> list[PartPlugin]:
    return [
        PartPlugin(*answers.code, kind, checked_part(kind, part))
        for kind in BASES
        for part in answers.by_kind[kind]
    ]


def parts_in(folder: Path) -> Parts:
    broken: list[Broken] = []
    parts = Parts(broken)
    broken += search.load_all(search.plugin_files(folder), checked_parts, parts.add)
    return parts


@cache
def built_in_start(name: str) -> type[Start]:
    """For the keys that stand for one, such as `cloud`."""
    (origin,) = (o for entry, o in search.installed() if entry == f"start-{name}" and o.is_built_in)
    start: type[Start] = search.built_in(origin, checked_parts)[0].declaration
    return start


def code_of(own: object) -> tuple[Origin, str, str]:
    """Of what a script or a notebook has made."""
    module = own.__module__
    path = getattr(sys.modules.get(module), "__file__", None) or module
    return Origin(module), path, sources.fingerprint(path, own=own)
