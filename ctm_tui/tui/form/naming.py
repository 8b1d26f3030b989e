"""The fields that name a model, a start or observables: their choices, and their completion."""

import re
from dataclasses import dataclass

from textual.suggester import Suggester

from ctm_tui.analysis.discovery import Plugin
from ctm_tui.core.key_table import KeyTable
from ctm_tui.inputs.part_keys import naming_key

_USAGE = {
    "model": "To sweep: typical,harper",
    "start": "To sweep: rest,packet",
    "observable": "For several: entropy,ipr",
}


@dataclass(frozen=True)
class Choices:
    """A user's own come first among the `names`, so that a short line does not hide them."""

    kind: str
    names: list[str]

    @classmethod
    def of(cls, plugin: Plugin, table: KeyTable, key: str) -> "Choices | None":
        """None for a key that names no part."""
        for kind, registry in plugin.parts.of_kind.items():
            if key == naming_key(plugin, table, kind):
                parts = sorted(registry.loaded.values(), key=lambda part: part.origin.is_built_in)
                return cls(kind, [part.name for part in parts])
        return None

    @property
    def meaning(self) -> str:
        listed = ", ".join(self.names)
        return f"[θ,p], or {listed}" if self.kind == "start" else listed

    @property
    def usage(self) -> str:
        return f"→ completes a name. {_USAGE[self.kind]}"


class LastName(Suggester):
    """Completes the last name of a list."""

    def __init__(self, names: list[str]) -> None:
        super().__init__(case_sensitive=True)
        self._names = names

    async def get_suggestion(self, value: str) -> str | None:
        *earlier, begun = re.split(r"[\[,;\s]", value.lower())
        for name in self._names if begun else ():
            if name.startswith(begun) and name not in earlier:
                return value + name.removeprefix(begun)
        return None
