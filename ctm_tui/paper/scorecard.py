"""Compares each number that the paper states with its measurement."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ctm_tui import text
from ctm_tui.paper.exhibits import Claim, Exhibit
from ctm_tui.render.labels import plain
from ctm_tui.render.provenance import provenance_of
from ctm_tui.results.report import Value
from ctm_tui.store.outcome import Outcome

RULE = (
    "A measurement agrees if it lies within three of its standard errors of the paper's number, "
    "or within 5% of it, or rounds to the digits printed. Otherwise it differs. A mean"
    " whose ends differ agrees only on average, and a formula is not a measurement."
)
REDUCED = "This is a reduced run, with fewer realizations and points than were published."
WARNED = "A verdict with ! rests on a run that has warnings."
COLUMNS = ("where", "quantity", "paper", "measured", "verdict")


@dataclass(frozen=True)
class Score:
    exhibit: str
    quantity: str
    stated: str
    value: float
    error: float | None
    verdict: str
    explanation: str
    warned: bool

    @property
    def row(self) -> list[str]:
        if self.verdict == "formula":
            measured, verdict = "-", f"formula: {text.number(self.value)}"
        else:
            measured = text.measurement(self.value, self.error)
            verdict = f"{self.verdict} !" if self.warned else self.verdict
        return [self.exhibit, self.quantity, self.stated, measured, verdict]


def agrees(stated: str, measured: Value) -> bool:
    rounding = 0.5 * 10.0 ** -len(stated.partition(".")[2])
    return abs(measured.value - float(stated)) <= max(
        3 * (measured.error or 0), 0.05 * abs(float(stated)), rounding
    )


def scores(exhibits: Sequence[Exhibit], outcomes: Mapping[str, Outcome]) -> Iterator[Score]:
    for exhibit in exhibits:
        found = {claim.result: _measured(claim, outcomes[exhibit.name]) for claim in exhibit.claims}
        agreeing = {c.result: agrees(c.stated, found[c.result]) for c in exhibit.claims}
        warned = bool(provenance_of([outcomes[exhibit.name]]).warnings)
        for claim in exhibit.claims:
            value = found[claim.result]
            if value.formula:
                verdict, why = "formula", claim.why
            elif math.isnan(value.value):
                verdict, why = "not measured", "The data do not determine it."
            elif not agreeing[claim.result]:
                verdict, why = "differs", claim.why or "No cause is known."
            elif all(agreeing.get(f"{claim.result}_{end}", True) for end in ("low", "high")):
                verdict, why = "agrees", ""
            else:
                verdict, why = "on average", ""
            where = exhibit.name, claim.quantity, claim.stated
            yield Score(*where, value.value, value.error, verdict, why, warned)


def _measured(claim: Claim, outcome: Outcome) -> Value:
    if not claim.against:
        return outcome.report.values.get(claim.result, Value(math.nan))
    x = np.log([point.params[claim.against] for point in outcome.points])
    y = np.log([point.report.values[claim.result].value for point in outcome.points])
    (slope, _), covariance = np.polyfit(x, y, 1, cov=True)
    return Value(slope, math.sqrt(covariance[0, 0]))


def explanations(found: Sequence[Score]) -> list[str]:
    return list(
        dict.fromkeys(
            f"{score.exhibit}: {score.explanation}" for score in found if score.explanation
        )
    )


def warning_lines(outcomes: Mapping[str, Outcome]) -> list[str]:
    """By exhibit, as the screen of its session shows them."""
    return [
        f"{name}: {plain(warning)}"
        for name, outcome in outcomes.items()
        for warning in provenance_of([outcome]).warnings
    ]


def markdown(found: Sequence[Score], outcomes: Mapping[str, Outcome], *, quick: bool) -> str:
    sizes = [[name, _size(outcome)] for name, outcome in outcomes.items()]
    parts = [
        "# Scorecard",
        REDUCED * quick,
        RULE,
        _table(COLUMNS, [score.row for score in found]),
        "\n".join(f"- {line}" for line in explanations(found)),
    ]
    if warnings := warning_lines(outcomes):
        parts += ["## Warnings", WARNED, "\n".join(f"- {line}" for line in warnings)]
    parts += ["## Sizes", _table(("where", "run as"), sizes)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _size(outcome: Outcome) -> str:
    request = outcome.description.complete_request()
    shown = {
        key: value
        for key, value in request.values.items()
        if key in outcome.description.request.values or key in ("realizations", "orbits", "periods")
    }
    axes = (
        f"{key} from {text.setting(min(axis))} to {text.setting(max(axis))}"
        for key, axis in request.sweep.items()
    )
    command = f"`{request.analysis} {text.settings(shown)}`"
    if not request.sweep:
        return command
    return f"{command}; {len(outcome.points)} points, {' and '.join(axes)}"


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = (columns, ["---"] * len(columns), *rows)
    escaped = ([cell.replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in escaped)
