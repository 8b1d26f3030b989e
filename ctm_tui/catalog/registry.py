"""What plugins provide of one kind, by name. A user's name always stays the user's."""

import inspect
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Self, TypeVar

from ctm_tui import text
from ctm_tui.catalog.origin import Origin
from ctm_tui.errors import InputError
from ctm_tui.parts.keys import TYPICAL

BUILT_IN = "builtin."  # before a name, it always means the built-in

_FINGERPRINT = re.compile(r"[0-9a-f]{16}(\+.*)?")


@dataclass(frozen=True)
class Broken:
    """A plugin that did not load, with the names that its code seems to declare."""

    name: str
    source: str
    error: str
    declares: Sequence[str] = ()


@dataclass(frozen=True)
class Provided:
    """`fingerprint` changes whenever the code does.

    `kind` is "analysis", "model", "start" or "observable". A built-in is `displaced` if a user's
    code has its name.
    """

    origin: Origin
    path: str
    fingerprint: str
    kind: str
    displaced: bool = field(default=False, kw_only=True)

    @property
    def declaration(self) -> Any:
        raise NotImplementedError

    @property
    def name(self) -> str:
        own: str = self.declaration.name
        return BUILT_IN + own if self.displaced else own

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
        return str(self.declaration.version) if self.origin.is_built_in else self.fingerprint

    @property
    def source(self) -> str:
        return "built-in" if self.origin.is_built_in else self.origin.location

    def may_have_begun(self, editions: Sequence[str]) -> bool:
        """A session that a built-in began is not a user's, nor the other way round."""
        return self.origin.is_built_in != bool(_FINGERPRINT.fullmatch(editions[0]))

    def called(self, name: str) -> Self:
        """Under the name by which a session or a worker knows it."""
        return replace(self, displaced=name.startswith(BUILT_IN))


Item = TypeVar("Item", bound=Provided)


@dataclass(eq=False)
class Registry(Generic[Item]):
    """`kind` is the word for one of them, such as "model"."""

    kind: str
    loaded: dict[str, Item] = field(default_factory=dict)
    broken: list[Broken] = field(default_factory=list)
    adopted: set[str] = field(default_factory=set)  # the names of what a script has made

    @property
    def key(self) -> str:
        """By which users name one."""
        return "observe" if self.kind == "observable" else self.kind

    def find(self, name: str) -> Item | None:
        wanted = spelling(name)
        if wanted.startswith(BUILT_IN):
            return self._listed(wanted) or self._built_in(wanted.removeprefix(BUILT_IN))
        return self._listed(wanted)

    def get(self, name: str) -> Item:
        found, failures = self.find(name), self.failures(name)
        if found and found.origin.is_built_in:
            self._check_not_meant_for_another(name)
        if found:
            return found
        if failures:
            raise InputError(
                f"The {self.kind} {text.quoted(name)} did not load: {failures[0].error}", self.key
            )
        hint = text.suggestion(name, self.loaded)
        for broken in self.broken[:1]:
            hint += f" Or it is in {text.quoted(broken.name)}, which did not load: {broken.error}"
        raise InputError(f"There is no {self.kind} {text.quoted(name)}. {hint}", self.key)

    def built_in(self, name: str) -> Item:
        """For the product's own use, whatever users have called theirs."""
        return self.get(BUILT_IN + name)

    def failures(self, name: str) -> list[Broken]:
        return [
            broken
            for broken in self.broken
            if spelling(name) in map(spelling, (broken.name, *broken.declares))
        ]

    def add(self, item: Item) -> Item | None:
        """Gives what holds the name, if that will not give way. A built-in gives way to a user."""
        holder = self.find(item.name)
        if holder:
            is_default = (self.kind, holder.name) == ("model", TYPICAL)
            if is_default or item.origin.is_built_in or not holder.origin.is_built_in:
                return holder
        self._put(item)
        return None

    def adopt(self, item: Item) -> Item:
        """Take in what a script has made, in place of any other of its name."""
        self._put(item)
        self.adopted.add(item.name)
        return item

    def as_recorded(self, editions: Mapping[str, Sequence[str]]) -> "Registry[Item]":
        """With each of a session's names meaning what it did when the session began."""
        loaded = dict(self.loaded)
        for name, recorded in editions.items():
            if name in self.adopted:
                continue
            built_in = self.find(BUILT_IN + name.removeprefix(BUILT_IN))
            if built_in and built_in.may_have_begun(recorded):
                holder = self._listed(spelling(name))
                if holder and holder.name != name:
                    del loaded[holder.name]
                loaded[name] = built_in.called(name)
            elif built_in and not built_in.displaced:  # the user's own is gone
                del loaded[built_in.name]
        return replace(self, loaded=loaded)

    def _put(self, item: Item) -> None:
        holder = self._listed(spelling(item.name))
        if holder:
            del self.loaded[holder.name]
        if holder and holder.origin.is_built_in and not item.origin.is_built_in:
            self.loaded[BUILT_IN + holder.name] = replace(holder, displaced=True)
        self.loaded[item.name] = item

    def _listed(self, wanted: str) -> Item | None:
        return next((each for each in self.loaded.values() if spelling(each.name) == wanted), None)

    def _built_in(self, wanted: str) -> Item | None:
        found = self._listed(wanted)
        return found if found and found.origin.is_built_in else None

    def _check_not_meant_for_another(self, name: str) -> None:
        """The built-in must not stand in for a user's own that has a mistake in it."""
        for broken in self.broken:
            if spelling(name) in map(spelling, broken.declares) and spelling(name) != TYPICAL:
                raise InputError(
                    f"Your {self.kind} {text.quoted(name)} did not load: {broken.error} Mend it,"
                    f" or ask for {BUILT_IN}{name}.",
                    self.key,
                )


def spelling(name: str) -> str:
    return name.strip().lower().replace("_", "-")
