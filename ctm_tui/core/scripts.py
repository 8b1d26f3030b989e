"""What a script gives in place of names: the classes of parts, or instances of them."""

from collections.abc import Mapping
from typing import Any

from ctm_tui.catalog.parts import Parts, is_part, parts_in
from ctm_tui.catalog.search import plugin_folder
from ctm_tui.core.assembly import Assembly, Offer, parts_named
from ctm_tui.core.definition import Definition
from ctm_tui.errors import InputError
from ctm_tui.parts.keys import TYPICAL, Takes
from ctm_tui.parts.part import Part


def definition_for_script(model: object, values: Mapping[str, Any]) -> Definition:
    """Parts may be given by their names, as classes, or as instances with their keys."""
    values = {"model": model, **values}
    needs_names = any(isinstance(values.get(key), str) for key in ("model", "start"))
    parts = parts_in(plugin_folder()) if needs_names else Parts([])
    values = with_names_for_parts(values, parts)
    takes = (*Takes.QUANTUM, *Takes.QUANTUM_START, "noise")
    offer = Offer(takes, defaults={"N": 1024})
    definition, _ = Assembly(offer, parts_named(offer, parts, values, TYPICAL)).definition(values)
    return definition


def with_names_for_parts(values: Mapping[str, Any], parts: Parts) -> dict[str, Any]:
    """Takes in the parts that a script has made. One that is an instance brings its keys."""
    keys_of_instances: dict[str, Any] = {}

    def named(given: Any) -> Any:
        if is_part(type(given)):
            keys_of_instances.update(_keys_of(given))
            given = type(given)
        return parts.adopt(given).name if is_part(given) else given

    def all_named(given: Any) -> Any:
        has_parts = isinstance(given, list | tuple) and any(map(_is_or_has_part, given))
        return [all_named(item) for item in given] if has_parts else named(given)

    renamed = {key: all_named(given) for key, given in values.items()}
    return keys_of_instances | renamed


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
