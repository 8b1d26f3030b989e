"""The order of a form's lines."""

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.core.key_table import KeyTable
from ctm_tui.inputs.part_keys import below_their_parts, keys_of_parts

# What is changed most often comes first. Other keys have rank 0.
_RANKS = {
    "k": -3,
    "x": -3,
    "T": -2,
    "Ntilde": -1,
    "hbar": -1,
    "phases": 1,
    "harmonics": 1,
    "seed": 1,
}
_MAP = ("k", "x", "T", "Ntilde", "hbar", "pulse", "phases", "symmetry", "harmonics", "noise")
_START = ("beta", "beta_draws", "momentum", "cloud", "start", "state")
_METHOD = ("seed", "N", "span", "method", "precision", "substeps")


def sections(plugin: Plugin, table: KeyTable) -> dict[str, list[str]]:
    """The keys by heading. Only an analysis with laboratory units has so many that it needs any.

    The keys of a part come right below the key that names it.
    """
    brought = {key for keys in keys_of_parts(plugin, table).values() for key in keys}
    others = sorted(
        (key for key in table.fields if key not in brought), key=lambda key: _RANKS.get(key, 0)
    )
    first = ["model"] if plugin.takes_model else []
    by_heading = {"": [*first, *(key for key in others if key not in first)]}
    if plugin.takes_model and table.units:
        placed = {*first, *_MAP, *_START, *table.units, *_METHOD}
        by_heading = {
            "": first,
            "The map": [key for key in _MAP if key in others],
            "The start": [key for key in _START if key in others],
            "The laboratory": list(table.units),
            "The run": [
                *(key for key in others if key not in placed),
                *(key for key in _METHOD if key in others),
            ],
        }
    return {heading: below_their_parts(keys, plugin, table) for heading, keys in by_heading.items()}
