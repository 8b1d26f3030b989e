"""Named settings, which an analysis or a model may bring."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Preset:
    """Named settings. Values, sweeps and the `where` filter are as a user would give them."""

    description: str
    values: Mapping[str, object] = field(default_factory=dict)
    sweep: Mapping[str, object] = field(default_factory=dict)
    where: str = ""
