"""Joins the keys of an analysis and those of a model into one class of parameters."""

from copy import copy
from functools import lru_cache
from typing import Annotated, Any

from pydantic import (
    Field,
    PlainSerializer,
    SkipValidation,
    TypeAdapter,
    ValidationError,
    create_model,
)
from pydantic.fields import FieldInfo

from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import Params
from ctm_tui.errors import InputError

# A model's own key of such a name would be taken for the product's, and act beside it.
_RESERVED = ("model", "k", "x", "T", "phases", "harmonics", "hbar", "Ntilde", "beta", "seed")


@lru_cache(256)
def with_models(base: type[Params], models: tuple[tuple[str, type[Model]], ...]) -> type[Params]:
    """With one model, the class of its points. With several, it serves to read their keys."""
    fields: dict[str, Any] = {}
    for _, model in reversed(models):
        for key, field in model.model_fields.items():
            fields[typed_name(base, model, key)] = _as_typed(model, key, field)
    if len(models) == 1:
        ((name, model),) = models
        for key, value in {**model.defaults, "model": name}.items():
            if key in base.model_fields and key not in model.model_fields:
                field = copy(base.model_fields[key])
                field.default = _checked_default(model, key, field, value)
                field.json_schema_extra = None
                fields[key] = field.annotation, field
    joined = create_model(base.__name__, __base__=base, __module__=base.__module__, **fields)
    if len(models) == 1:
        joined._model_name, joined._model_class = name, model
        joined._model_keys = {typed_name(base, model, key): key for key in model.model_fields}
    return joined


def typed_name(base: type[Params], model: type[Model], key: str) -> str:
    """What users type for a model's key: `model.KEY`, if the analysis has a use for the name."""
    if key in _RESERVED and key in base.model_fields:
        raise InputError(
            f"The model {model.name} has a key '{key}', and this analysis has its own of"
            " that name. Rename it in the model.",
            "model",
        )
    if key in base.model_fields or hasattr(base, key):
        return f"model.{key}"
    return key


def _as_typed(model: type[Model], key: str, field: FieldInfo) -> tuple[Any, Any]:
    """The type guides the reading of the text. Only the model validates, and so only once."""
    default = model.defaults.get(key, field.get_default(call_default_factory=True))
    unchecked: Any = SkipValidation
    kind: Any = Annotated[field.annotation, unchecked, PlainSerializer(lambda value: value)]
    return kind, Field(default, description=field.description, alias=field.alias)


def _checked_default(model: type[Model], key: str, field: FieldInfo, value: object) -> object:
    """As the key's own type. Pydantic takes defaults on trust."""
    try:
        kind: Any = Annotated[field.annotation, None, *field.metadata]
        return TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        raise InputError(
            f"The model {model.name} has the default {key}={value!r}: {error.errors()[0]['msg']}."
            " Mend its defaults.",
            "model",
        ) from None
