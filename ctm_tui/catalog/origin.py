"""Where a plugin's code comes from."""

import importlib
import re
from dataclasses import dataclass
from types import ModuleType

from ctm_tui.catalog import sources

_BUILT_IN_PACKAGE = "ctm_plugins."
_DECLARED_NAME = re.compile(rb"""^[ \t]+name\b[^=\n]*=\s*["']([\w-]+)["']""", re.MULTILINE)


@dataclass(frozen=True)
class Origin:
    """An installed module's name, or a file's path and contents. It can be sent to a cluster."""

    location: str
    code: bytes | None = None
    helpers: sources.Helpers = ()

    @property
    def is_built_in(self) -> bool:
        return self.location.startswith(_BUILT_IN_PACKAGE)

    def module(self) -> ModuleType:
        if self.code is None:
            return importlib.import_module(self.location)
        return sources.execute(self.location, self.code, self.helpers)

    def names_in_the_text(self) -> list[str]:
        """What a file that does not run was meant to provide."""
        if b"hookimpl" not in (self.code or b""):
            return []
        return [name.decode() for name in _DECLARED_NAME.findall(self.code or b"")]
