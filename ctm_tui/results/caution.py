"""A warning that the program can recognize and act on without reading its words."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

import numpy as np

_REMEDY_IN_PLAIN_TEXT = re.compile(r"\b[Tt]ry (\w+)=(\S+)\.$")


class Caution(str):
    """The text of a warning, which code can recognize and act on.

    `Caution("short-run", "The run is short.", periods=2000)` reads
    "The run is short. Try periods=2000."

    Attributes:
        kind: A name for code to test, which stays when the wording changes.
        cause: The text without its remedy.
        remedy: The keys and values to try.
    """

    kind: str
    cause: str
    remedy: dict[str, Any]

    def __new__(cls, kind: str, text: str, /, **remedy: Any) -> Self:
        plain = {key: np.asarray(value).tolist() for key, value in remedy.items()}
        settings = " ".join(f"{key}={_as_typed(value)}" for key, value in plain.items())
        caution = super().__new__(cls, f"{text} Try {settings}." if remedy else text)
        caution.kind, caution.cause, caution.remedy = kind, text, plain
        return caution

    def __reduce__(self) -> tuple[Callable[..., Self], tuple[str, str]]:
        return partial(type(self), **self.remedy), (self.kind, self.cause)


def cause_of(warning: str) -> str:
    """The warning without its remedy."""
    if isinstance(warning, Caution) and warning.remedy:
        return warning.cause
    if match := _REMEDY_IN_PLAIN_TEXT.search(warning):
        return warning[: match.start()].rstrip(" ,;:.") + "."
    return warning


def remedy_of(warning: str) -> Mapping[str, object]:
    """Plain text names one by ending in `Try KEY=VALUE.`"""
    if isinstance(warning, Caution) and warning.remedy:
        return warning.remedy
    match = _REMEDY_IN_PLAIN_TEXT.search(warning)
    return {match[1]: match[2]} if match else {}


def _as_typed(value: object) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    return str(value).lower() if isinstance(value, bool | None) else str(value)
