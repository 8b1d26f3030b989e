"""Checks what a plugin declares, as it is loaded. Each fault is a TypeError for its author."""

import re
from collections.abc import Mapping

from pydantic import BaseModel

from ctm_tui.catalog.hooks import HOOKS
from ctm_tui.parts.model import Model
from ctm_tui.parts.observable import Observable
from ctm_tui.parts.part import HALVES, Part, lack_of_halves
from ctm_tui.parts.preset import Preset
from ctm_tui.parts.start import Start

NAME_PATTERN = r"[a-z][a-z0-9_-]{0,39}"
BASES: dict[str, type[Part]] = {"model": Model, "start": Start, "observable": Observable}


def checked_part(kind: str, part: object) -> type[Part]:
    base = BASES[kind]
    if not (isinstance(part, type) and issubclass(part, base)):
        name = base.__name__
        raise TypeError(f"{HOOKS[kind]}() must return subclasses of {name}, as in [My{name}]")
    check_name(part)
    check_keys(part, base)
    if not isinstance(part.version, str):
        raise TypeError("its version must be text")
    if issubclass(part, Model):
        _check_model(part)
    elif all(getattr(part, half) is getattr(base, half) for half in HALVES):
        raise TypeError(f"it {lack_of_halves(part, base)}")
    return part


def check_name(declaration: object) -> None:
    if not (name := getattr(declaration, "name", "")):
        kind = declaration if isinstance(declaration, type) else type(declaration)
        raise TypeError(f'{kind.__name__} has no name; give it a line name = "…", with no type')
    if not re.fullmatch(NAME_PATTERN, str(name)):
        raise TypeError("its name must be lower-case letters, digits, - and _, from a letter on")


def check_presets(presets: Mapping[str, object]) -> None:
    if not all(isinstance(preset, Preset) for preset in presets.values()):
        raise TypeError("its presets must be instances of ctm_tui.Preset")


def check_keys(kind: type[BaseModel], root: type[BaseModel]) -> None:
    bases = [base for base in kind.__mro__[1:] if issubclass(base, root) or base is Part]
    for name, entry in kind.model_fields.items():
        if entry.is_required():
            raise TypeError(f"its parameter '{name}' needs a default")
        if any(name in vars(base) and hasattr(base, name) for base in bases):
            raise TypeError(f"its parameter '{name}' hides a member of its base class; rename it")


def _check_model(model: type[Model]) -> None:
    if not (isinstance(model.defaults, Mapping) and isinstance(model.presets, Mapping)):
        raise TypeError("its defaults and its presets must be dicts")
    if "x" in model.defaults:  # it could not give way to a user's k
        raise TypeError("its defaults hold x, which follows from k and T; give those")
    for presets in model.presets.values():
        if not isinstance(presets, Mapping):
            raise TypeError('its presets go by analysis, as in {"spreading": {"name": Preset(…)}}')
        check_presets(presets)
        if not all(isinstance(preset.values, Mapping) for preset in presets.values()):
            raise TypeError('the values of its presets must be dicts, as in {"k": 2}')
    if not (model.laws is None or isinstance(model.laws, type)):
        raise TypeError("its laws must be a subclass of ctm_tui.ModelLaws")
