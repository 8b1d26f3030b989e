"""Joins the keys of an analysis and those of a model into one class of parameters."""

from copy import copy
from functools import lru_cache
from typing import Annotated, Any

from pydantic import TypeAdapter, ValidationError, create_model
from pydantic.fields import FieldInfo

from ctm_tui.analysis.model import Model
from ctm_tui.analysis.params import Params
from ctm_tui.errors import InputError


@lru_cache(256)
def with_models(base: type[Params], models: tuple[type[Model], ...]) -> type[Params]:
    """With one model, the class of its points. With several, it serves to read their keys."""
    fields: dict[str, Any] = {}
    for model in reversed(models):
        for key, field in model.model_fields.items():
            if key in base.model_fields or hasattr(base, key):
                raise InputError(
                    f"The model {model.name} has a key '{key}', and this analysis has its own of"
                    " that name. Rename it in the model.",
                    "model",
                )
            fields[key] = field.annotation, copy(field)
    if len(models) == 1:
        for key, value in {**models[0].defaults, "model": models[0].name}.items():
            if key in base.model_fields:
                field = copy(base.model_fields[key])
                field.default = _checked_default(models[0], key, field, value)
                field.json_schema_extra = None
                fields[key] = field.annotation, field
    joined = create_model(base.__name__, __base__=base, __module__=base.__module__, **fields)
    if len(models) == 1:
        joined._model_class = models[0]
    return joined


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
