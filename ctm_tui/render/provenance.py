"""What goes into a file with its numbers: how they were made, and why they may mislead."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from ctm_tui import text
from ctm_tui.render.labels import plain
from ctm_tui.render.progress import percent
from ctm_tui.render.records import provenance
from ctm_tui.store.outcome import Outcome

_MOST_OF_POINTS = 100  # a figure's metadata must stay small


@dataclass(frozen=True)
class Provenance:
    """The `warnings` are those on the screen. They only count those `of_points` of a sweep."""

    command: str
    warnings: Sequence[str] = ()
    of_points: Sequence[str] = ()

    @property
    def all_warnings(self) -> list[str]:
        """Each is one line of plain text."""
        listed, others = self.of_points[:_MOST_OF_POINTS], self.of_points[_MOST_OF_POINTS:]
        lines = [plain(warning) for warning in (*self.warnings, *listed)]
        if others:
            lines.append(f"The points have {len(others)} more warnings, which a .json holds.")
        return lines

    @property
    def description(self) -> str:
        """One line, in which the warnings follow the command's comment sign."""
        parts = [text.printable(self.command), *(f"warning: {w}" for w in self.all_warnings)]
        return "; ".join(parts)

    @property
    def comments(self) -> str:
        """The warnings for a file of Python or TOML."""
        return "".join(f"# Warning: {warning}\n" for warning in self.all_warnings)

    def with_data(self, account: str) -> Self:
        return replace(self, command=self.command + account)


def provenance_of(outcomes: Sequence[Outcome], point: int | None = None) -> Provenance:
    """Of one session or an overlay. `point` is counted from 1."""
    commands, warnings, of_points = [], [], []
    for outcome in outcomes:
        made = provenance(outcome.description)
        commands.append(f"{made['command']} # {text.settings(made['versions'])}")
        whose = f"{outcome.name}: " if len(outcomes) > 1 else ""
        report = outcome.report_of(point)
        own = [*session_warnings(outcome), *report.warnings]
        warnings += [f"{whose}{warning}" for warning in own] if whose else own
        if report is outcome.summary:
            of_points += [f"{whose}{warning}" for warning in _of_points(outcome)]
    return Provenance("; ".join(commands), warnings, of_points)


def session_warnings(outcome: Outcome) -> list[str]:
    """Those that hold for every point."""
    if outcome.status.state == "done":
        return list(outcome.warnings)
    return [*outcome.warnings, f"The session is only {percent(outcome.status)} done."]


def _of_points(outcome: Outcome) -> list[str]:
    return [
        f"Point {number}: {warning}"
        for number, point in enumerate(outcome.points, 1)
        for warning in point.report.warnings
    ]
