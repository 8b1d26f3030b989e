"""The order of a form's lines."""

from contextlib import suppress

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.errors import InputError
from ctm_tui.parts.keys import TYPICAL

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


def sections(plugin: Plugin) -> dict[str, list[str]]:
    """The keys by heading. Only an analysis with laboratory units has so many that it needs any.

    The keys of all parts have a line, which is shown with its part.
    """
    table = plugin.keys
    own = sorted(table.fields, key=lambda key: _RANKS.get(key, 0))
    if not plugin.takes_model:
        return {"": own}
    of_parts = {kind: _keys_of_parts(plugin, kind) for kind in plugin.parts.of_kind}
    usual = [key for key in own if key in of_parts["model"]]  # those of the usual model
    own = [key for key in own if key not in usual]
    for kind in "start", "observable":
        if (naming := plugin.parts.of_kind[kind].key) in own:
            after = own.index(naming) + 1
            own[after:after] = [
                key for key in of_parts[kind] if key not in (*own, *of_parts["model"])
            ]
    first = list(dict.fromkeys(["model", *of_parts["model"]]))
    if not (laboratory := list(table.units)):
        return {"": [*first, *(key for key in own if key != "model")]}
    starts = [key for key in own if key in _START or key in of_parts["start"]]
    placed = {*first, *_MAP, *starts, *laboratory, *_METHOD}
    return {
        "": first,
        "The map": [key for key in _MAP if key in own],
        "The start": sorted(
            starts, key=lambda key: _START.index(key if key in _START else "start")
        ),
        "The laboratory": laboratory,
        "The run": [
            *(key for key in own if key not in placed),
            *(key for key in _METHOD if key in own),
        ],
    }


def _keys_of_parts(plugin: Plugin, kind: str) -> list[str]:
    """Those that any part of this kind adds to the analysis's and the product's."""
    registry, usual = plugin.parts.of_kind[kind], plugin.keys_of([{"model": TYPICAL}])
    if registry.key not in usual.of_system:
        return []
    keys: dict[str, None] = {}
    for name in registry.loaded:
        with suppress(InputError):
            table = plugin.keys_of(
                [{"model": TYPICAL, registry.key: [name] if kind == "observable" else name}]
            )
            keys |= {key: None for key in table.fields if key not in usual}
    return list(keys)
