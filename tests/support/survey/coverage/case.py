"""What a module of cases is written in."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from ctm_tui import run


class Truth(NamedTuple):
    """`source` names an exact law, or gives the command of a much larger run, whose standard error
    is the `uncertainty`. A value of NaN says that there is no such thing, as with the critical
    point of a system that has no transition: a run that gives a number for it has missed.
    """

    value: float
    source: str
    uncertainty: float = 0


@dataclass(frozen=True)
class Case:
    """One setting, which is run with every seed. If it is `sound`, any warning is a false alarm.

    With a `sweep`, the `truths` are those of the summary's results.
    """

    analysis: str
    values: Mapping[str, object]
    truths: Mapping[str, Truth]
    _: KW_ONLY
    sound: bool
    sweep: Mapping[str, object] = field(default_factory=dict)

    @property
    def setting(self):
        """As it is typed on the command line."""
        words = [f"{key}={_as_typed(value)}" for key, value in self.values.items()]
        words += [f"--sweep {key}={_as_typed(values)}" for key, values in self.sweep.items()]
        return " ".join(words)

    def run(self, seed):
        return run(self.analysis, {**self.values, "seed": seed}, sweep=self.sweep, workers=1)


class Unchecked(NamedTuple):
    """Results that have no error bar, or no known true value."""

    analysis: str
    results: tuple[str, ...]
    reason: str


def _as_typed(value):
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_as_typed, value))}]"
    if isinstance(value, float):
        return f"{value:.8g}"
    return getattr(value, "name", str(value))
