"""What a script gives in place of names: the classes of parts, or instances of them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from ctm_tui import text
from ctm_tui.catalog.parts import Parts, is_part, parts_in
from ctm_tui.catalog.registry import BUILT_IN
from ctm_tui.catalog.search import plugin_folder
from ctm_tui.core.assembly import Assembly, Offer, parts_named
from ctm_tui.core.definition import Definition
from ctm_tui.core.key_table import KeyTable
from ctm_tui.errors import InputError
from ctm_tui.parts.keys import TYPICAL, Takes
from ctm_tui.parts.model import Model
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.part import Part


def definition_for_script(model: object, values: Mapping[str, Any]) -> Definition:
    """Parts may be given by their names, as classes, or as instances with their keys."""
    values, instances = with_classes_for_instances({"model": model, **values})
    needs_names = any(isinstance(values.get(key), str) for key in ("model", "start"))
    parts = parts_in(plugin_folder()) if needs_names else Parts([])
    values = with_names_for_parts(values, parts)
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START, "noise")
    offer = Offer(takes, defaults={"N": 1024})
    assembly = Assembly(offer, parts_named(offer, parts, values, TYPICAL))
    definition, _ = assembly.definition(keys_of_instances(instances, assembly.table) | values)
    return definition


def with_classes_for_instances(values: Mapping[str, Any]) -> tuple[dict[str, Any], list[Part]]:
    """With those instances, whose keys can be named only once all parts are known."""
    instances: list[Part] = []

    def class_of(given: Any) -> Any:
        if is_part(given):
            return given
        instances.append(given)
        return type(given)

    return {key: _replaced(given, class_of) for key, given in values.items()}, instances


def with_names_for_parts(values: Mapping[str, Any], parts: Parts) -> dict[str, Any]:
    """Takes in the classes that a script has made."""

    naming_keys = [registry.key for registry in parts.of_kind.values()]

    def name_of(key: str, given: Any) -> str:
        if not is_part(given):
            raise InputError(f"Give the class {type(given).__name__} here, and its keys apart.")
        part = parts.adopt(given)
        used, right = key.removeprefix(BUILT_IN), parts.of_kind[part.kind].key
        if used in naming_keys and used != right:
            raise InputError(
                f"{given.__name__} is {text.with_article(part.kind)}. Give it as {right}, and not"
                f" as {used}.",
                key,
            )
        return part.name

    return {key: _replaced(given, partial(name_of, key)) for key, given in values.items()}


def keys_of_instances(instances: Sequence[Part], table: KeyTable) -> dict[str, Any]:
    """As they would be typed: with their owner in front, where another has their name."""
    found = {}
    for part in instances:
        owner = part.name
        if not isinstance(part, Observable):
            owner = "model" if isinstance(part, Model) else "start"
        for key, value in _keys_of(part).items():
            found[f"{owner}.{key}" if f"{owner}.{key}" in table else key] = value
    return found


def _replaced(given: Any, replacement: Callable[[Any], Any]) -> Any:
    """With each part, or class of one, replaced. They may lie in lists."""
    if not _is_or_has_part(given):
        return given
    if isinstance(given, list | tuple):
        return [_replaced(item, replacement) for item in given]
    return replacement(given)


def _is_or_has_part(given: Any) -> bool:
    if isinstance(given, list | tuple):
        return any(map(_is_or_has_part, given))
    return is_part(given) or is_part(type(given))


def _keys_of(part: Part) -> dict[str, Any]:
    """What a script has given to a part, as keys that make the same part again."""
    keys = {key: getattr(part, key) for key in part.model_fields_set}
    if type(part).model_validate(keys) != part:
        raise InputError(
            f"{type(part).__name__} converts its keys, so give its class and the keys apart."
        )
    return keys
