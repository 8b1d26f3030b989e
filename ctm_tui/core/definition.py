"""All that defines a system, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ctm_tui.parts.drive import Drive
from ctm_tui.parts.keys import SystemKeys
from ctm_tui.parts.model import Model
from ctm_tui.parts.sequence import Steps
from ctm_tui.parts.space import Line
from ctm_tui.parts.start import Start


@dataclass(frozen=True)
class Length:
    """Of a run. None stands for no set length, and 0 `periods` for one that is to be chosen."""

    periods: int | None = None
    kicks: int | None = None

    @classmethod
    def by_usual_keys(cls, keys: Mapping[str, Any], T: int) -> "Length":
        """By `kicks`, `periods` or `times`."""
        periods, kicks, times = (keys.get(name) for name in ("periods", "kicks", "times"))
        if isinstance(kicks, int):
            return cls(-(-kicks // T), kicks or None)
        if isinstance(periods, int):
            return cls(periods, periods * T or None)
        if isinstance(times, tuple) and all(isinstance(time, int) for time in times):
            return cls(None, max(times, default=0) or None)
        return cls()


@dataclass(frozen=True)
class Definition:
    """`taken` names the keys that users can set here. `other_keys` are the analysis's own."""

    keys: SystemKeys
    model: Model
    steps: Steps  # without pulses
    start: Start
    taken: frozenset[str]
    other_keys: Mapping[str, Any] = field(default_factory=dict)
    length: Length = Length()
    space: type[Line] = Line
    drive: Drive | None = None  # in place of the one that the keys give
    from_format_1: bool = False  # it goes on with the method that `auto` chose then
    beta_offset: float = 0  # from which the key `beta` counts
