"""The keys that users type, each with its owner. The owners are kept apart, so none can collide."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from ctm_tui.errors import InputError
from ctm_tui.parts.laboratory import FIXES, UNITS

SYSTEM = "system"  # the owner of the product's keys


@dataclass(frozen=True)
class Key:
    """`name` is its owner's name for it, and `field` has the default that applies."""

    owner: str
    name: str
    field: FieldInfo


@dataclass(frozen=True)
class Owner:
    """Where its name is taken, a key is typed as `prefix.KEY`."""

    name: str
    prefix: str
    fields: Mapping[str, FieldInfo]


@dataclass(frozen=True, eq=False)
class KeyTable:
    """By what users type. Of each pair of `alternatives`, either key replaces the other."""

    keys: Mapping[str, Key]
    alternatives: Sequence[tuple[str, str]] = field(default_factory=tuple)

    @classmethod
    def of(cls, by_right: Iterable[Owner], in_order: Iterable[Owner]) -> "KeyTable":
        """The first owner `by_right` gets a name. The keys are listed as the owners `in_order`."""
        typed: dict[tuple[str, str], str] = {}
        for owner in by_right:
            taken = set(typed.values())
            for name in owner.fields:
                typed[owner.name, name] = f"{owner.prefix}.{name}" if name in taken else name
        return cls(
            {
                typed[owner.name, name]: Key(owner.name, name, info)
                for owner in in_order
                for name, info in owner.fields.items()
            }
        )

    @cached_property
    def fields(self) -> dict[str, FieldInfo]:
        return {typed: key.field for typed, key in self.keys.items()}

    def __contains__(self, typed: object) -> bool:
        return typed in self.keys

    def meaning(self, typed: str) -> str | None:
        """The product's key that this is, if any. A plugin's own is none, whatever its name."""
        key = self.keys.get(typed)
        return key.name if key and key.owner == SYSTEM else None

    def typed_names(self, owner: str) -> dict[str, str]:
        return {key.name: typed for typed, key in self.keys.items() if key.owner == owner}

    @cached_property
    def of_system(self) -> dict[str, str]:
        """What users type for each of the product's keys."""
        return self.typed_names(SYSTEM)

    @cached_property
    def units(self) -> dict[str, str]:
        return {typed: UNITS[name] for name, typed in self.of_system.items() if name in UNITS}

    def fixed_by(self, typed: str) -> list[str]:
        """The scaled keys that follow from this key of the laboratory."""
        scaled = FIXES.get(self.meaning(typed) or "", ())
        return [self.of_system[name] for name in scaled if name in self.of_system]

    def defaults(self) -> dict[str, Any]:
        """As they would be saved."""
        return {typed: as_json(default_of(info)) for typed, info in self.fields.items()}

    def given_to(self, owner: str, values: Mapping[str, Any]) -> dict[str, Any]:
        return {
            name: values[typed]
            for name, typed in self.typed_names(owner).items()
            if typed in values
        }

    def check_known(self, values: Mapping[str, Any]) -> None:
        for typed in values:
            if typed not in self.keys:
                raise InputError(f"There is no parameter '{typed}'.", typed)


def default_of(info: FieldInfo) -> Any:
    return info.get_default(call_default_factory=True)


def with_default(info: FieldInfo, default: object) -> FieldInfo:
    """A key that was `auto` no longer is."""
    changed = copy(info)
    changed.default, changed.default_factory = default, None
    if isinstance(info.json_schema_extra, dict) and "auto" in info.json_schema_extra:
        changed.json_schema_extra = None
    return changed


def as_json(value: object) -> Any:
    return to_jsonable_python(value, fallback=str)
