"""Named settings, which an analysis or a model may bring."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Preset:
    """Named settings, written as a user would give them.

    Attributes:
        description: One line on what it shows.
        values: The parameters, by key.
        sweep: The list or range of each swept key.
        where: A test that keeps only some points of the sweep, such as `k<=1`.
    """

    description: str
    values: Mapping[str, object] = field(default_factory=dict)
    sweep: Mapping[str, object] = field(default_factory=dict)
    where: str = ""
