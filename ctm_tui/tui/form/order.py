"""The order of a form's lines."""

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.inputs.units import units_of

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
_START = ("beta", "momentum", "cloud", "start", "state")
_METHOD = ("seed", "N", "span", "method", "precision", "substeps")


def sections(plugin: Plugin) -> dict[str, list[str]]:
    """The keys by heading. Only an analysis with laboratory units has so many that it needs any.

    The keys of all models have a line, which is shown with its model.
    """
    params = plugin.analysis.params
    own = sorted(params.model_fields, key=lambda key: _RANKS.get(key, 0))
    if not plugin.takes_model:
        return {"": own}
    models = plugin.models.loaded.values()
    of_models = [key for each in models for key in each.model.model_fields if key not in own]
    first = list(dict.fromkeys(["model", *of_models]))
    if not (laboratory := list(units_of(params))):
        return {"": [*first, *(key for key in own if key != "model")]}
    placed = {*first, *_MAP, *_START, *laboratory, *_METHOD}
    return {
        "": first,
        "The map": [key for key in _MAP if key in own],
        "The start": [key for key in _START if key in own],
        "The laboratory": laboratory,
        "The run": [*(key for key in own if key not in placed), *_METHOD],
    }
