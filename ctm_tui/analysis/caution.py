"""A warning that the program can recognize and act on without reading its words."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np


class Caution(str):
    """The text of a warning, with its `kind` and the `remedy`: the keys and values to try.

    Caution("short-run", "The run is short.", periods=2000) reads
    "The run is short. Try periods=2000." The first sentence alone is its `cause`.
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


def _as_typed(value: object) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_as_typed, value))}]"
    return str(value).lower() if isinstance(value, bool | None) else str(value)
