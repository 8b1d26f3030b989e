"""Reads one parameter's key and value, guided by the type that the plugin declared."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

import numpy as np
from pydantic.fields import FieldInfo

from ctm_tui import text
from ctm_tui.analysis.params import Params, is_auto
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.inputs.phase_file import read_phases

_BOOLEANS = {
    "true": True,
    "yes": True,
    "on": True,
    "1": True,
    "false": False,
    "no": False,
    "off": False,
    "0": False,
}


def find_key(model: type[Params], written: str) -> str:
    """The parameter that `written` means. Letter case counts only where it tells two apart."""
    key = written.strip()
    if key in model.model_fields:
        return key
    matches = [name for name in model.model_fields if name.lower() == key.lower().replace("-", "_")]
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise InputError(
            f"{text.quoted(key)} could be {' or '.join(matches)}; match the letter case."
        )
    raise InputError(
        f"There is no parameter {text.quoted(key)}. {text.suggestion(key, model.model_fields)}"
    )


def split_assignment(written: str) -> tuple[str, str]:
    key, equals, value = written.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{text.quoted(written)} is not of the form KEY=VALUE, as in k=0.2.")
    return key.strip(), value


def assignments(words: Iterable[str]) -> list[tuple[str, str]]:
    """KEY=VALUE pairs from a command line, also where the shell has split one at its spaces."""
    joined: list[str] = []
    for word in words:
        continues = joined and (
            word.startswith("=")
            or (joined[-1].endswith(("=", ",", ";")) and "=" not in word)
            or joined[-1].count("[") > joined[-1].count("]")
        )
        joined.append(joined.pop() + " " + word if continues else word)
    return [split_assignment(word) for word in joined]


def default_text(field: FieldInfo) -> str:
    default = field.get_default(call_default_factory=True)
    return "auto" if is_auto(field) else "none" if default is None else text.setting(default)


def kind_of(model: type[Params], key: str) -> Any:
    """The declared type, without `| None` and without bounds."""
    return _bare(model.model_fields[key].annotation)


def is_numeric(model: type[Params], key: str) -> bool:
    kind = kind_of(model, key)
    if _words_beside_numbers(kind):
        return True
    kinds = map(type, get_args(kind)) if get_origin(kind) is Literal else [kind]
    return set(kinds) <= {int, float}


def meaning(field: FieldInfo) -> str:
    """The help, with the choices unless it names them."""
    kind, about = _bare(field.annotation), field.description or ""
    choices = [str(c) for c in get_args(kind)] if get_origin(kind) is Literal else []
    return about if all(c in about for c in choices) else f"{about} ({', '.join(choices)})".strip()


def read_value(model: type[Params], key: str, given: object, folder: Path = Path()) -> Any:
    """`given` is text, or a value from TOML or Python. Files are looked for from `folder`."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    optional = NoneType in get_args(model.model_fields[key].annotation)
    if given is None or (optional and str(given).strip().lower() == "none"):
        return None
    try:
        kind = kind_of(model, key)
        if key == "phases" and get_origin(kind) in (Union, UnionType):
            return _phases(given, folder)
        return _convert(kind, given)
    except InputError as error:
        raise InputError(f"{key}: {error}", key) from None


def write_value(value: object) -> str:
    """Text that `read_value` reads back exactly."""
    if isinstance(value, list | tuple):
        items = (
            '"' + item.replace('"', '""') + '"' if isinstance(item, str) else write_value(item)
            for item in value
        )
        return f"[{','.join(items)}]"
    return str(value).lower() if isinstance(value, bool | None) else str(value)


def split_list(written: str) -> list[str]:
    """Items apart by commas or spaces, or by semicolons, which leave the comma to decimals."""
    inner = written.strip().removeprefix("[").removesuffix("]").strip().rstrip(",;")
    if ";" in inner:
        return inner.split(";")
    if re.search(r"[0-9],0[0-9]", inner):
        raise InputError(
            f"{text.quoted(written)} is ambiguous; write 1000 or 0.05 without a comma, or put ;"
            " between the items."
        )
    if "," in inner:
        return inner.split(",")
    return [inner] if re.search(r"[*/^]|[+-]\s", inner) else inner.split()


def _split_texts(written: str) -> list[str]:
    """Apart by commas. Double quotes keep a comma inside an item."""
    inner = written.strip().removeprefix("[").removesuffix("]")
    return next(csv.reader([text.printable(inner)], skipinitialspace=True))


def _bare(kind: Any) -> Any:
    if get_origin(kind) is Annotated:
        return _bare(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        options = [option for option in get_args(kind) if option is not NoneType]
        return _bare(options[0]) if len(options) == 1 else kind
    return kind


def _words_beside_numbers(kind: Any) -> list[str]:
    """The words of a type such as `float | Literal["random"]`."""
    options = [_bare(o) for o in get_args(kind)] if get_origin(kind) in (Union, UnionType) else []
    words = [
        word for option in options if get_origin(option) is Literal for word in get_args(option)
    ]
    others = {option for option in options if get_origin(option) is not Literal}
    return words if others == {float} and all(isinstance(word, str) for word in words) else []


def _convert(kind: Any, given: object) -> Any:
    if words := _words_beside_numbers(kind):
        if word := next((w for w in words if w.lower() == str(given).strip().lower()), None):
            return word
        try:
            return _number(float, given)
        except InputError as error:
            raise InputError(f"{error} Or give {' or '.join(words)}.") from None
    if kind in (int, float):
        return _number(kind, given)
    if get_origin(kind) in (tuple, list):
        items = given
        if isinstance(given, str):
            texts = _bare(get_args(kind)[0]) is str
            items = _split_texts(given) if texts else split_list(given)
        if not isinstance(items, list | tuple | range):
            items = [items]
        return [_convert(_bare(get_args(kind)[0]), item) for item in items]
    if not isinstance(given, str):
        return given
    if kind is bool or get_origin(kind) is Literal:
        choices = _BOOLEANS if kind is bool else {str(c).lower(): c for c in get_args(kind)}
        if given.strip().lower() not in choices:
            raise InputError(
                f"{text.quoted(given)} is not a choice. {text.suggestion(given, choices)}"
            )
        return choices[given.strip().lower()]
    return given.strip()


def _number(kind: type, given: object) -> float:
    if isinstance(given, bool) or not isinstance(given, str | int | float):
        raise InputError(f"{text.quoted(given)} is not a number.")
    value = parse_number(str(given))
    if kind is float:
        return float(value)
    if value != round(value):
        sweep = f" A sweep is written [{given}]." * ("," in str(given))
        raise InputError(f"{text.quoted(given)} is not a whole number.{sweep}")
    return round(value)


def _phases(given: object, folder: Path) -> object:
    if isinstance(given, str) and given.strip().lower() in ("random", "zero"):
        return given.strip().lower()
    if isinstance(given, Path) or (isinstance(given, str) and not given.lstrip().startswith("[")):
        return read_phases(str(given).strip(), folder)
    return _convert(list[float], given)
