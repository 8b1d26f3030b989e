"""A goal for a result's error, as in D=0.5% or D=0.001."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from ctm_tui import text
from ctm_tui.errors import InputError
from ctm_tui.inputs.expression import parse_number
from ctm_tui.results.report import Value


@dataclass(frozen=True)
class Goal:
    result: str
    error: float
    relative: bool

    @classmethod
    def read(cls, given: object) -> Self:
        if isinstance(given, Mapping) and len(given) == 1:
            given = "=".join(map(str, *given.items()))
        result, _, written = (part.strip() for part in str(given).partition("="))
        if not (result and written):
            raise InputError(
                f"{text.quoted(given)} is not a goal; write RESULT=ERROR, as in D=0.5% or D=0.001.",
                "until",
            )
        if (error := float(parse_number(written.removesuffix("%")))) <= 0:
            raise InputError("The error to reach must be above zero.", "until")
        return cls(result, error, written.endswith("%"))

    def __str__(self) -> str:
        return f"{self.result}={self.error!r}".removesuffix(".0") + "%" * self.relative

    def allowed(self, value: Value) -> float:
        return self.error * abs(value.value) / 100 if self.relative else self.error

    def find(self, values: Mapping[str, Value]) -> Value:
        for name in (
            self.result,
            *(name for name in values if name.lower() == self.result.lower()),
        ):
            if name in values:
                return values[name]
        raise InputError(
            f"There is no result {text.quoted(self.result)} to reach a goal for."
            f" {text.suggestion(self.result, values)}",
            "until",
        )
