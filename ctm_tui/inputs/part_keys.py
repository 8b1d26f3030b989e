"""The keys that name parts, and those that the parts bring, as a form or a help lists them."""

from collections.abc import Sequence

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.system_analysis import SystemAnalysis
from ctm_tui.core.key_table import KeyTable
from ctm_tui.inputs.values import takes_a_name
from ctm_tui.parts.keys import TYPICAL


def naming_key(plugin: Plugin, table: KeyTable, kind: str) -> str | None:
    """What users type to choose a part of this kind, if the analysis takes one."""
    key = table.of_system.get(plugin.parts.of_kind[kind].key) if plugin.takes_model else None
    if key and kind == "start" and not takes_a_name(table, key):
        return None
    return key


def below_their_parts(keys: Sequence[str], plugin: Plugin, table: KeyTable) -> list[str]:
    """These keys, with those of each part right after the key that names it."""
    of_parts = keys_of_parts(plugin, table)
    brought = {key for own in of_parts.values() for key in own}
    return [each for key in keys if key not in brought for each in (key, *of_parts.get(key, ()))]


def keys_of_parts(plugin: Plugin, table: KeyTable) -> dict[str, list[str]]:
    """By the key that names their part."""
    if not plugin.takes_model:
        return {}
    if not isinstance(plugin.analysis, SystemAnalysis):  # its parameters hold the model's keys
        usual = plugin.keys_of([{"model": TYPICAL}])
        return {"model": [key for key in table.fields if key not in usual]}
    found: dict[str, list[str]] = {}
    for typed, key in table.keys.items():
        kind, _, _ = key.owner.partition(" ")
        if registry := plugin.parts.of_kind.get(kind):
            found.setdefault(table.of_system[registry.key], []).append(typed)
    return found
