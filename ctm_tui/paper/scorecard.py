"""Compares each number that the paper states with its measurement."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ctm_tui import text
from ctm_tui.analysis.report import Value
from ctm_tui.paper.exhibits import Exhibit
from ctm_tui.store.outcome import Outcome

RULE = (
    "A measurement agrees if it lies within three of its standard errors of the paper's number, "
    "or within 5% of it, or rounds to the digits printed. Otherwise it differs."
)
REDUCED = "This is a reduced run, with fewer realizations and points than were published."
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

    @property
    def row(self) -> list[str]:
        return [
            self.exhibit,
            self.quantity,
            self.stated,
            text.measurement(self.value, self.error),
            self.verdict,
        ]


def agrees(stated: str, measured: Value) -> bool:
    rounding = 0.5 * 10.0 ** -len(stated.partition(".")[2])
    return abs(measured.value - float(stated)) <= max(
        3 * (measured.error or 0), 0.05 * float(stated), rounding
    )


def scores(exhibits: Sequence[Exhibit], outcomes: Mapping[str, Outcome]) -> Iterator[Score]:
    for exhibit in exhibits:
        for claim in exhibit.claims:
            found = outcomes[exhibit.name].report.values.get(claim.result, Value(math.nan))
            verdict, why = (
                ("agrees", "")
                if agrees(claim.stated, found)
                else ("differs", claim.why or "No cause is known.")
            )
            yield Score(
                exhibit.name, claim.quantity, claim.stated, found.value, found.error, verdict, why
            )


def explanations(found: Sequence[Score]) -> list[str]:
    return list(
        dict.fromkeys(
            f"{score.exhibit}: {score.explanation}" for score in found if score.explanation
        )
    )


def markdown(found: Sequence[Score], outcomes: Mapping[str, Outcome], *, quick: bool) -> str:
    sizes = [[name, _size(outcome)] for name, outcome in outcomes.items()]
    parts = [
        "# Scorecard",
        REDUCED * quick,
        RULE,
        _table(COLUMNS, [score.row for score in found]),
        "\n".join(f"- {line}" for line in explanations(found)),
        "## Sizes",
        _table(("where", "run as"), sizes),
    ]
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
    return (
        f"`{request.analysis} {text.settings(shown)}`"
        + f"; {len(outcome.points)} points, {' and '.join(axes)}" * bool(request.sweep)
    )


def _table(columns: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (columns, ["---"] * len(columns), *rows))
