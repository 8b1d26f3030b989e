"""Words a refusal of keys for the user. Inside, any check of keys simply raises ValueError."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pydantic import ValidationError

from ctm_tui import text
from ctm_tui.errors import InputError

_BOUNDS = {
    "greater_than": "above",
    "greater_than_equal": "at least",
    "less_than": "below",
    "less_than_equal": "at most",
}


@contextmanager
def refusals_for_users(units: Mapping[str, str] | None = None) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except ValidationError as error:
        raise refusal_of(error, units or {}, {}) from None
    except ValueError as error:
        raise InputError(_sentence(str(error))) from None


def refusal_of(
    error: ValidationError, units: Mapping[str, str], typed_names: Mapping[str, str]
) -> InputError:
    """Of its first fault. `typed_names` has what users type for a field, where that differs."""
    fault = next((e for e in error.errors() if e["type"] in _BOUNDS), error.errors()[0])
    field = str(fault["loc"][0]) if fault["loc"] else ""
    key, context = typed_names.get(field, field), fault.get("ctx", {})
    if fault["type"] in _BOUNDS:
        (bound,) = context.values()
        words = f"{key} must be {_BOUNDS[fault['type']]} {text.setting(_in(units.get(key), bound))}"
    elif fault["type"] in ("missing", "too_short"):
        words = f"{key} needs more values"
    elif fault["type"] == "too_long":
        words = f"{key} takes at most {context['max_length']} values"
    else:
        words = (f"{key}: " if key else "") + fault["msg"].removeprefix("Value error, ")
    return InputError(_sentence(words), key or None)


def _in(unit: str | None, bound: Any) -> Any:
    return text.Quantity(bound, unit) if unit and isinstance(bound, float) else bound


def _sentence(words: str) -> str:
    return f"{text.printable(words).rstrip('.')}."
