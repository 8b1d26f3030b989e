"""Acts on a warning that ends in a remedy, such as `Try periods=2000.`"""

import re
import shlex
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.summary import is_numbers
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import read_value, write_value
from ctm_tui.runner.growth import growing_keys
from ctm_tui.store.outcome import Outcome

_REMEDY = re.compile(r"\b[Tt]ry (\w+)=(\S+)\.$")


@dataclass(frozen=True)
class Remedy:
    """Without a `clone`, the session itself can grow."""

    key: str
    value: Any
    clone: Request | None

    def __str__(self) -> str:
        return f"{self.key}={write_value(self.value)}"

    def command(self, name: str) -> str:
        return (
            self.clone.command()
            if self.clone
            else shlex.join(["ctm-tui", "resume", name, str(self)])
        )


def names_a_remedy(outcome: Outcome) -> bool:
    return any(_REMEDY.search(w) for point in outcome.points for w in point.report.warnings)


def remedies(outcome: Outcome, plugin: Plugin | None) -> list[Remedy]:
    """One for each key. Of several numbers the largest is taken, which serves all points."""
    if not plugin:
        return []
    model = plugin.analysis.params
    request = outcome.description.request_for(model)
    wanted: dict[str, list[Any]] = {}
    for warning in (warning for point in outcome.points for warning in point.report.warnings):
        if (match := _REMEDY.search(warning)) and match[
            1
        ] in model.model_fields.keys() - request.sweep.keys():
            with suppress(CtmError):
                value = read_value(model, match[1], match[2])
                wanted.setdefault(match[1], []).append(value)
    found = []
    for key, values in wanted.items():
        present = [point.params.get(key) for point in outcome.points]
        value = max(values + present) if is_numbers(values + present) else values[0]
        if present != [value] * len(present):
            grows = key in growing_keys(plugin)
            found.append(
                Remedy(key, value, None if grows else request.updated(plugin, {key: value}))
            )
    return found
