"""Joins the keys of a class of parameters and those of a model into one class."""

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

from ctm_tui.core.assembly import RESERVED, bad_default, name_is_reserved
from ctm_tui.core.key_table import default_of, with_default
from ctm_tui.parts.model import Model


def with_model(base: Any, name: str, model: type[Model]) -> Any:
    return _joined(base, name, model, repr(model.defaults))


@lru_cache(256)
def _joined(base: type[Any], name: str, model: type[Model], _defaults_as_they_are: str) -> Any:
    typed = {_typed_name(base, model, key): key for key in model.model_fields}
    fields = {each: _as_typed(model, key) for each, key in typed.items()}
    for key, value in {**model.defaults, "model": name}.items():
        if key in base.model_fields and key not in model.model_fields:
            field = base.model_fields[key]
            fields[key] = field.annotation, with_default(field, _checked(model, key, field, value))
    joined: Any = create_model(base.__name__, __base__=base, __module__=base.__module__, **fields)
    joined.__model__, joined.__model_keys__ = (name, model), typed
    return joined


def _typed_name(base: type[Any], model: type[Model], key: str) -> str:
    """What users type for a model's key: `model.KEY`, if the analysis has a use for the name."""
    if key in RESERVED and key in base.model_fields:
        raise name_is_reserved("model", model.name, key)
    return f"model.{key}" if key in base.model_fields or hasattr(base, key) else key


def _as_typed(model: type[Model], key: str) -> Any:
    """The type guides the reading of the text. Only the model validates, and so only once."""
    field, unchecked = model.model_fields[key], SkipValidation
    kind: Any = Annotated[field.annotation, unchecked, PlainSerializer(lambda value: value)]
    default = model.defaults.get(key, default_of(field))
    return kind, Field(default, description=field.description, alias=field.alias)


def _checked(model: type[Model], key: str, field: FieldInfo, value: object) -> object:
    """As the key's own type. Pydantic takes defaults on trust."""
    try:
        kind: Any = Annotated[field.annotation, None, *field.metadata]
        return TypeAdapter(kind).validate_python(value)
    except ValidationError as error:
        raise bad_default(model.name, key, value, error) from None
