"""Acts on the remedy of a warning, such as `Try periods=2000.`"""

import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.analysis.summary import is_numbers
from ctm_tui.errors import CtmError
from ctm_tui.inputs.request import Request
from ctm_tui.inputs.values import read_value, write_value
from ctm_tui.results.caution import remedy_of
from ctm_tui.runner.growth import growing_keys
from ctm_tui.runner.workload import check_memory, measure
from ctm_tui.store.outcome import Outcome


@dataclass(frozen=True)
class Remedy:
    """Without a `clone`, the session itself can grow. An `obstacle` says why neither can be."""

    values: dict[str, Any]
    clone: Request | None = None
    obstacle: str = ""

    def __str__(self) -> str:
        return " ".join(self._words())

    @property
    def refusal(self) -> str:
        return f"{self} cannot be tried: {self.obstacle}"

    def command(self, name: str) -> str:
        if self.clone:
            return self.clone.command()
        return shlex.join(["ctm-tui", "resume", name, *self._words()])

    def _words(self) -> list[str]:
        return [f"{key}={write_value(value)}" for key, value in self.values.items()]


def names_a_remedy(outcome: Outcome) -> bool:
    return any(_named_remedies(outcome))


def remedies(outcome: Outcome, plugin: Plugin | None, *, remote: bool = False) -> list[Remedy]:
    """One for each set of keys that warnings name together. A key has the same value in all."""
    if not plugin:
        return []
    wishes = list(_readable_remedies(outcome, plugin))
    changes = {}
    for key in {key for wish in wishes for key in wish}:
        wanted = [wish[key] for wish in wishes if key in wish]
        present = [point.params[key] for point in outcome.points if key in point.params]
        # The largest number serves every warning at every point.
        value = max(wanted + present) if is_numbers(wanted + present) else wanted[0]
        if not present or any(old != value for old in present):
            changes[key] = value
    request = outcome.description.request_for(plugin)
    found: list[Remedy] = []
    for wish in wishes:
        values = {key: changes[key] for key in wish if key in changes}
        if values and all(values != remedy.values for remedy in found):
            found.append(_checked(values, request, plugin, remote))
    return found


def _named_remedies(outcome: Outcome) -> Iterator[Mapping[str, object]]:
    for point in outcome.points:
        yield from filter(None, map(remedy_of, point.report.warnings))


def _readable_remedies(outcome: Outcome, plugin: Plugin) -> Iterator[dict[str, Any]]:
    table = plugin.keys_of(point.params for point in outcome.points)
    for named in _named_remedies(outcome):
        if named.keys() <= table.fields.keys():
            with suppress(CtmError):
                yield {key: read_value(table, key, value) for key, value in named.items()}


def _checked(values: dict[str, Any], request: Request, plugin: Plugin, remote: bool) -> Remedy:
    """Makes the checks that applying it would."""
    remedy = Remedy(values)
    if swept := values.keys() & request.sweep.keys():
        return replace(remedy, obstacle=f"This session sweeps {min(swept)}; change the sweep.")
    try:
        changed = request.updated(plugin, values)
        check_memory(measure(plugin, changed.points(plugin)), remote=remote)
    except CtmError as error:
        return replace(remedy, obstacle=str(error))
    grows = values.keys() <= set(growing_keys(plugin))
    return remedy if grows else replace(remedy, clone=changed)
