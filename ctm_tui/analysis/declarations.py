"""Checks what a plugin declares, as it is loaded. Each fault is a TypeError for its author."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

from ctm_tui.analysis.contract import API_VERSION, Analysis, works_together
from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import Params
from ctm_tui.analysis.preset import Preset

NAME_PATTERN = r"[a-z][a-z0-9_-]{0,39}"


def checked_analysis(analysis: object) -> Analysis[Any]:
    if not isinstance(analysis, Analysis):
        raise TypeError("ctm_analyses() must return instances of Analysis, as in [MyAnalysis()]")
    if analysis.api_version > API_VERSION:
        raise TypeError(
            f"it needs plugin API {analysis.api_version} and this ctm-tui has {API_VERSION};"
            " upgrade ctm-tui"
        )
    _check_name(analysis)
    if works_together(analysis) and type(analysis).work_together is Analysis.work_together:
        raise TypeError("it needs a method work(self, params, task)")
    params = getattr(analysis, "params", None)
    if not (isinstance(params, type) and issubclass(params, Params)):
        raise TypeError("its params must be a subclass of ctm_tui.Params")
    _check_presets(analysis.presets)
    if not (isinstance(analysis.version, str) and isinstance(analysis.state_version, int)):
        raise TypeError("its version must be text and its state_version a whole number")
    _check_keys(params, Params)
    return analysis


def checked_model(model: object) -> type[Model]:
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise TypeError("ctm_models() must return subclasses of Model, as in [MyModel]")
    _check_name(model)
    _check_keys(model, Model)
    if not (isinstance(model.defaults, Mapping) and isinstance(model.presets, Mapping)):
        raise TypeError("its defaults and its presets must be dicts")
    if "x" in model.defaults:  # it could not give way to a user's k
        raise TypeError("its defaults hold x, which follows from k and T; give those")
    for presets in model.presets.values():
        if not isinstance(presets, Mapping):
            raise TypeError('its presets go by analysis, as in {"spreading": {"name": Preset(…)}}')
        _check_presets(presets)
        if not all(isinstance(preset.values, Mapping) for preset in presets.values()):
            raise TypeError('the values of its presets must be dicts, as in {"k": 2}')
    if not isinstance(model.version, str):
        raise TypeError("its version must be text")
    if not (model.laws is None or isinstance(model.laws, type)):
        raise TypeError("its laws must be a subclass of ctm_tui.ModelLaws")
    return model


def _check_name(declaration: object) -> None:
    if not re.fullmatch(NAME_PATTERN, str(getattr(declaration, "name", ""))):
        raise TypeError("its name must be lower-case letters, digits, - and _, from a letter on")


def _check_presets(presets: Mapping[str, object]) -> None:
    if not all(isinstance(preset, Preset) for preset in presets.values()):
        raise TypeError("its presets must be instances of ctm_tui.Preset")


def _check_keys(kind: type[BaseModel], root: type[BaseModel]) -> None:
    for name, entry in kind.model_fields.items():
        if entry.is_required():
            raise TypeError(f"its parameter '{name}' needs a default")
        if any(name in vars(base) for base in kind.__mro__[1:] if issubclass(base, root)):
            raise TypeError(f"its parameter '{name}' hides a member of its base class; rename it")
