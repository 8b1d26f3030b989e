"""Gives a model's laws the members of the older classes, which their `params` once were."""

from typing import Any

from ctm_tui.compat.joining import with_model
from ctm_tui.compat.map_params import EnsembleParams
from ctm_tui.compat.model_params import ModelParams
from ctm_tui.compat.start_params import StartParams
from ctm_tui.core.system import System
from ctm_tui.laws.key_view import KeyView


class _ClassicalParams(ModelParams, EnsembleParams):
    pass


def older_member(system: System, name: str) -> Any:
    base = StartParams if system.keys.hbar else _ClassicalParams
    if not hasattr(base, name):
        raise AttributeError(f"this run has no key {name}")
    kind = with_model(base, system.keys.model, type(system.model))
    values = {**dict(system.keys), **system.definition.other_keys}
    values |= {typed: getattr(system.model, key) for typed, key in kind.__model_keys__.items()}
    params = kind.model_construct(**{k: v for k, v in values.items() if k in kind.model_fields})
    params.__adopt__(system.model, system.definition.steps)
    return getattr(params, name)


KeyView.__older__ = older_member
